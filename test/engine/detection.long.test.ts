import { describe, expect, test } from 'vitest';
import { decode } from '../../src/api/index.js';
import { frame, getHead, headReply, le32, le64, noise, putBlob } from '../support/cxdb.js';
import { join, pcapFile } from '../support/packets.js';
import { alarms, codes, render, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';

const exchange = (options = {}, size = 1448) =>
  [1, 2].reduce(
    (talk, id) => talk.send('client', getHead(id), size).send('server', headReply(id), size),
    new Talk(options),
  );
const reportOf = (talk, options = {}) => report(pcapFile(talk.packets), options);
const outline = ({ messages }) => messages.map(({ from, type }) => `${from} ${type}`);
const TWO_EXCHANGES = ['client GET_HEAD', 'server GET_HEAD', 'client GET_HEAD', 'server GET_HEAD'];

describe('the protocol is found', () => {
  test.each([
    ['port', { port: 9009 }, {}],
    ['content', { port: 1234 }, {}],
    ['content', { port: 8011 }, {}],
    ['forced', { port: 1234 }, { ports: { 1234: 'cxdb' } }],
    ['forced', { port: 1234 }, { protocol: 'cxdb' }],
  ])('by %s with %j', async (how, talkOptions, options) => {
    for (const handshake of [true, false]) {
      for (const size of [1448, 5, 1]) {
        const result = await reportOf(exchange({ ...talkOptions, handshake }, size), options);
        expect(result.streams).toMatchObject([
          { protocol: 'cxdb', detected_by: how, server: `10.0.0.2:${talkOptions.port}` },
        ]);
        expect(outline(result)).toEqual(TWO_EXCHANGES);
        expect(result.messages.map((message) => message.response_to)).toEqual([null, 1, null, 3]);
        expect(result.findings).toEqual([]);
      }
    }
  });

  test('from one direction, where the server has the higher port', async () => {
    const talk = new Talk({ handshake: false, port: 60000, clientPort: 2000 }).send(
      'server',
      join(headReply(5), headReply(6)),
    );
    const result = await reportOf(talk);
    expect(outline(result)).toEqual(['server GET_HEAD', 'server GET_HEAD']);
    expect(result.findings).toEqual([]);
  });

  test.each([9009, 1234])('on port %i when the first frame is broken', async (port) => {
    const talk = new Talk({ port }).send('client', frame(77, 1, '0102')).send('client', getHead(2));
    expect((await reportOf(talk)).messages.map(codes)).toEqual([['unknown_type'], []]);
  });

  test('on its port from a lone broken frame', async () => {
    const result = await reportOf(new Talk().send('client', frame(4, 1, '010203')).close());
    expect(result.messages.map(codes)).toEqual([['malformed']]);
  });

  test('after a megabyte of a message whose start was missed', async () => {
    for (const port of [9009, 1234]) {
      const talk = new Talk({ handshake: false, port }).send('client', putBlob(1, noise(2 ** 20)).subarray(100));
      const result = await reportOf(talk.send('client', getHead(2)).send('server', headReply(2)));
      expect(outline(result)).toEqual(TWO_EXCHANGES.slice(2));
      expect(result.findings).toMatchObject([
        { code: 'tcp.gap', text: expect.stringContaining(`${2 ** 20 - 48} bytes`) },
      ]);
    }
  });
});

describe('no claim is made on', () => {
  const http = Buffer.from('POST /upload HTTP/1.1\r\nHost: example\r\nContent-Length: 48\r\n\r\n');
  const samples = {
    'HTTP that carries CXDB frames': [join(http, getHead(1), getHead(2)), Buffer.from('HTTP/1.1 200 OK\r\n\r\n')],
    SSH: [
      join(Buffer.from('SSH-2.0-OpenSSH_9.2\r\n'), '0000062c0a14', noise(1600)),
      Buffer.from('SSH-2.0-OpenSSH_9.6\r\n'),
    ],
    'random bytes': [noise(300_000, 'one way'), noise(300_000, 'the other')],
    zeros: [Buffer.alloc(50_000), Buffer.alloc(50_000)],
    'small integers': [
      join(...[...noise(20_000)].map((byte) => le64(byte % 24))),
      join(...[...noise(20_000)].map((byte) => Buffer.from([byte % 5, 0, 0, 0]))),
    ],
  };
  test.each(Object.entries(samples))('%s', async (name, [request, response]) => {
    for (const port of [9009, 8011, 7779, 1234]) {
      for (const handshake of name.startsWith('HTTP') ? [true] : [true, false]) {
        const result = await reportOf(
          new Talk({ port, handshake }).send('client', request).send('server', response).close(),
        );
        const expected = port === 1234 ? [] : ['undecoded_stream'];
        expect([port, handshake, result.streams[0].protocol, codes(result)]).toEqual([port, handshake, null, expected]);
        expect(alarms(result)).toEqual(/^(HTTP|SSH)/.test(name) ? [] : expected);
      }
    }
  });
});

describe('rows of small integers on the port', () => {
  const rows = (width: number, count: number, below: number, seed: string) => {
    const values = noise(count, seed);
    return Buffer.alloc(width * count).map((_, at) => (at % width === 0 ? values[at / width] % below : 0));
  };

  test.each([true, false])('are no messages, although some read as sure ones (handshake: %s)', async (handshake) => {
    // The integers hold a GET_HEAD, and a GET_BEFORE after it, but nothing that goes on from there.
    const chance = join(...[8, 4, 3, 0, 5, 15, 4, 7, 2, 0, 9, 3, 0, 1, 1].map(le32));
    const bytes = join(le32(0), le32(0), rows(4, 50_000, 16, 'before'), chance, rows(4, 50_000, 16, 'after'));
    const result = await reportOf(new Talk({ handshake }).send('client', bytes).close());
    expect([result.messages, codes(result)]).toEqual([[], ['undecoded_stream']]);
  });

  test('are no first message with a wrong length', async () => {
    for (let seed = 0; seed < 20; seed++) {
      const talk = new Talk().send('client', join('0100 0200', rows(2, 3000, 20, `seed ${seed}`)));
      expect((await reportOf(talk.close())).messages).toEqual([]);
    }
  });

  test('are passed over after a gap, up to the very next message', async () => {
    const blob = putBlob(3, rows(4, 100_000, 16, 'blob'));
    const talk = exchange();
    talk.withhold('client', blob.subarray(0, 1448));
    const result = await reportOf(
      talk.send('client', join(blob.subarray(1448), getHead(4))).send('server', headReply(4)),
    );
    expect(outline(result).slice(4)).toEqual(TWO_EXCHANGES.slice(2));
    expect(alarms(result)).toEqual(['tcp.gap']);
  });
});

test("a user's dissector that is never sure is given a first message that is cut short", async () => {
  const dissector = {
    name: 'sized',
    ports: [4000],
    byteOrder: 'little',
    frame: (head) => 4 + head.u32(),
    decode: (r) => r.bytes('body', r.u32('length')),
  };
  const talk = new Talk({ port: 4000 }).send('client', join(le32(100_000), noise(5000))).close();
  expect((await reportOf(talk, { dissectors: [dissector] })).messages.map(codes)).toEqual([['truncated']]);
});

test('the summary tells what was not decoded, and how to force it', async () => {
  const other = new Talk({ port: 5432, clientPort: 40000 }).send('client', Buffer.from('hello there'));
  const text = await render(pcapFile([...exchange().packets, ...other.packets]));
  expect(text).toMatch(/1 stream not decoded on port 5432.*-d tcp\.port==5432,PROTOCOL/);
});

describe('a dump', () => {
  test('shows its direction by its content', () => {
    expect(decode(getHead(1))).toMatchObject([{ from: 'client', role: 'request', findings: [] }]);
    expect(decode(headReply(1))).toMatchObject([{ from: 'server', role: 'response', response_to: null, findings: [] }]);
  });

  test('that reads both ways says so, unless --from names the sender', async () => {
    const attach = frame(10, 1, le64(3), noise(32)).toString('hex');
    expect(codes(await report(Buffer.from(attach)))).toContain('direction_assumed');
    expect(await report(Buffer.from(attach), { from: 'server' })).toMatchObject({
      messages: [{ from: 'server' }],
      findings: [],
    });
  });

  test('of unmarked lines may hold both directions', () => {
    const messages = decode(
      [getHead(1), headReply(1), getHead(2), headReply(2)].map((bytes) => bytes.toString('hex')).join('\n'),
    );
    expect(outline({ messages })).toEqual(TWO_EXCHANGES);
    expect(messages.map((message) => message.response_to)).toEqual([null, 1, null, 3]);
  });

  test.each([
    ['cut short', putBlob(1, noise(200)).subarray(0, 100), 'truncated'],
    ['with bytes too many', frame(4, 1, le64(1), 'ff'), 'trailing_bytes'],
    ['of an unknown type', frame(42, 1, 'ff'), 'unknown_type'],
  ])('of one message that is %s is still recognised', (_, bytes, code) => {
    expect(decode(bytes).map((message) => [message.protocol, alarms(message)])).toEqual([['cxdb', [code]]]);
  });

  test('that begins inside a message goes on at the next', async () => {
    const result = await report(
      Buffer.from(join(putBlob(1, noise(200)).subarray(90), getHead(2), getHead(3)).toString('hex')),
    );
    expect(result.messages.map((message) => message.offset)).toEqual([162, 186]);
    expect(alarms(result)).toEqual(['tcp.gap']);
  });
});
