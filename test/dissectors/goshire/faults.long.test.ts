import { describe, expect, test } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { join, u16, u32 } from '../../support/packets.js';
import { alarms, codes } from '../../support/report.js';
import { treeFaults } from '../../support/tree.js';
import { afterHello, connection, hello, LAYOUTS, reportOn, request, response } from './wire.js';

/** The bytes with those at `before` bytes ahead of a text replaced. */
function patched(bytes: Buffer, text: string, before: number, patch: string): Buffer {
  const copy = Buffer.from(bytes);
  join(patch).copy(copy, bytes.indexOf(text) - before);
  return copy;
}

function seededBytes(seed: number) {
  let state = seed;
  const next = () => {
    state = (Math.imul(state, 1_103_515_245) + 12_345) | 0;
    return state >>> 24;
  };
  return (count: number) => Buffer.from(Array.from({ length: count }, next));
}

describe.each(LAYOUTS)('%s', (layout) => {
  // Nothing answers them, so each needs an id of its own.
  const [first, good, last] = ['first', 'good', 'last'].map((id) => request(layout, { id }));
  const broken = {
    'a method out of range': request(layout, { method: 9 }),
    'two enums out of range': request(layout, { accept: 0xff, label: 7 }),
    'an unknown param encoding': request(layout, { paramEncoding: 2 }),
    'params that are no JSON': request(layout, { params: '{"a":1,}' }),
    'params that are no map': request(layout, { params: '[1]' }),
    'params that are no msgpack': request(layout, { paramEncoding: 1, params: join('82a16101') }),
    'a negative length': patched(request(layout), '/ping', 2, 'fffb'),
    'a negative content length': join(request(layout).subarray(0, -4), 'ffffffff'),
    'a length that is a little too long': patched(request(layout), '/ping', 2, '0008'),
    'a length that is far too long': patched(request(layout), '/ping', 2, '7000'),
  };

  test.each(Object.entries(broken))('%s costs only its message', async (_, bytes) => {
    for (const before of [[], [first]]) {
      const { messages } = await afterHello(layout, [...before, bytes, good, last]);
      const [faulty, ...after] = messages.slice(1 + before.length);
      expect(faulty).toMatchObject({ type: 'REQUEST', length: bytes.length, values: { txn_id: '1' } });
      expect(codes(faulty)).toContain('malformed');
      expect(treeFaults(faulty)).toEqual([]);
      expect(after).toMatchObject(['good', 'last'].map((txn_id) => ({ values: { txn_id, layout }, findings: [] })));
    }
  });

  test('a broken request and a broken response still pair', async () => {
    const talk = connection()
      .send('client', join(hello(layout), request(layout, { method: 9 })))
      .send('server', response(layout, { txnStatus: 5 }));
    const { messages } = await reportOn(talk);
    expect(messages[2].response_to).toBe(2);
    expect(messages.map(codes)).toEqual([[], ['malformed'], ['malformed']]);
  });

  test('a pasted request with a wrong enum is recognised', () => {
    expect(decode(broken['a method out of range'])).toMatchObject([
      { values: { layout, uri: '/ping' }, findings: [{ code: 'malformed', field: 'method' }] },
    ]);
  });

  test.each([
    ['{"v":2}', 'goshire.incomplete_hello'],
    ['{"useragent":"golang","v":2', 'malformed'],
    ['not json', 'malformed'],
  ])('the hello %s leaves the stream goshire', async (text, code) => {
    const { messages } = await reportOn(connection().send('client', hello(layout, text)).send('client', good));
    expect(messages.map((message) => [message.type, ...codes(message)])).toEqual([['HELLO', code], ['REQUEST']]);
  });

  test('a second hello is an error', async () => {
    const { messages } = await afterHello(layout, [good, hello(layout), last]);
    expect(messages.map(codes)).toEqual([[], [], ['goshire.late_hello'], []]);
  });

  test('a stream may end at any byte', () => {
    for (const [from, bytes] of [
      ['client', request(layout, { content: 'abc' })],
      ['server', response(layout, { content: 'abc' })],
    ]) {
      const first = from === 'client' ? good : response(layout);
      for (let length = 1; length < bytes.length; length++) {
        const [, cut, ...rest] = decode(join(first, bytes.subarray(0, length)), { from });
        expect([cut.length, codes(cut), treeFaults(cut), rest], `${from}, ${length}`).toEqual([
          length,
          ['truncated'],
          [],
          [],
        ]);
      }
    }
  });

  test('damage anywhere loses no byte, and never fails the dissector', () => {
    const random = seededBytes(Number(process.env.FUZZ_SEED ?? 1));
    const until = Date.now() + Number(process.env.FUZZ_SECONDS ?? 0) * 250;
    const sides = {
      client: join(hello(layout), request(layout, { label: 2, content: '{"a":[1]}' }), good),
      server: join(response(layout, { label: 1, content: join('81a16101') }), response(layout)),
    };
    for (let round = 0; round < 300 || Date.now() < until; round++) {
      const from = round % 2 ? 'client' : 'server';
      const bytes = Buffer.from(sides[from]);
      for (const at of random(1 + (round % 3))) bytes[at % bytes.length] = random(1)[0] >> (round % 8);
      const findings = [];
      const messages = decode(bytes, { protocol: 'goshire', from, onFinding: (finding) => findings.push(finding) });
      const place = `${from} ${bytes.toString('hex')}`;
      expect([{ findings }, ...messages].flatMap(codes), place).not.toContain('dissector_failed');
      expect(messages.flatMap(treeFaults), place).toEqual([]);
      const shown = messages.reduce((sum, message) => sum + message.length, 0);
      expect(shown >= bytes.length || codes({ findings }).includes('tcp.gap'), place).toBe(true);
    }
  });
});

test.each([
  ['legacy', { skew: -3 }, 'header_length'],
  ['legacy', { shardSkew: 1 }, 'shard_header_length'],
  ['documented', { skew: 3 }, 'header_length'],
])('a %s request with %o is read by its fields', async (layout, skew, field) => {
  const { messages } = await afterHello(layout, [
    request(layout, { id: 'a' }),
    request(layout, skew),
    request(layout, { id: 'b' }),
  ]);
  expect(messages.map((message) => message.findings)).toMatchObject([
    [],
    [],
    [{ code: 'goshire.length_mismatch', field }],
    [],
  ]);
});

test('a msgpack hello is decoded', () => {
  const packed = join('82 a176 02 a9', Buffer.from('useragent'), 'a178');
  expect(decode(hello('current', packed, 1))).toMatchObject([
    { type: 'HELLO', values: { hello: { v: 2, useragent: 'x' } }, findings: [] },
  ]);
});

test('ids that are not UTF-8 are told apart', async () => {
  const [a, b] = [join('fe'), join('ff')];
  const talk = connection()
    .send('client', join(hello('current'), request('current', { id: a }), request('current', { id: b })))
    .send('server', response('current', { id: b }));
  const { messages } = await reportOn(talk);
  expect([messages[3].response_to, alarms(messages[3])]).toEqual([3, []]);
});

const random = seededBytes(7);
const repeated = (make: (index: number) => Buffer) => join(...Array.from({ length: 200 }, (_, index) => make(index)));
const name = (text: string) => join(u16(text.length), Buffer.from(text));
const sized = (body: Buffer) => join(u32(body.length), body);

test.each(
  Object.entries({
    HTTP: Buffer.from('GET /ping HTTP/1.1\r\nHost: a\r\n\r\n{"useragent":"golang","v":2}'.repeat(50)),
    'the JSON protocol': Buffer.from('{"strest":{"v":2,"txn":{"id":"1"},"uri":"/ping"}}\n'.repeat(50)),
    SSH: join(Buffer.from('SSH-2.0-OpenSSH_9.6\r\n'), sized(random(1000))),
    zeros: Buffer.alloc(20_000),
    'random bytes': random(100_000),
    'small numbers': Buffer.from(random(50_000).map((byte) => (byte < 170 ? 0 : byte % 16))),
    'Kafka requests': repeated((id) => sized(join('0003 0001', u32(id), name('client'), u32(1), name('topic')))),
    'Kafka responses': repeated((id) => sized(join(u32(id), u32(1), name('topic'), u32(id), Buffer.alloc(18)))),
    ZooKeeper: repeated((id) => sized(join(u32(id), u32(4), sized(Buffer.from('/node')), '00'))),
    'JSON after a type and a 16-bit length': repeated((id) => join('07', name(`{"v":2,"id":${id}}`))),
    'JSON after a 16-bit length': repeated((id) => name(`{"v":2,"id":${id}}`)),
    'JSON after a 32-bit length': repeated((id) => sized(Buffer.from(`{"v":2,"id":${id}}`))),
  }),
)('%s is not taken for goshire', async (_, bytes) => {
  for (const settings of [{}, { handshake: false }, { port: 8011 }, { port: 8011, handshake: false }]) {
    const { streams } = await reportOn(connection(settings).send('client', bytes).send('server', bytes));
    expect(streams[0].protocol, JSON.stringify(settings)).not.toBe('goshire');
  }
  expect(decode(bytes).filter((message) => message.protocol === 'goshire')).toEqual([]);
});

test('a lone hello without its keys counts only on the usual port', async () => {
  const bytes = name('{"id":1}');
  const protocolOn = async (port: number) =>
    (await reportOn(connection({ port }).send('client', bytes))).streams[0].protocol;
  expect([await protocolOn(4444), await protocolOn(8011)]).toEqual([null, 'goshire']);
});
