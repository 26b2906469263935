import { describe, expect, test } from 'vitest';
import { knownProtocolOf } from '../../src/engine/undecoded/known-protocols.js';
import { LengthFieldFinder } from '../../src/engine/undecoded/length-field.js';
import { noise } from '../support/cxdb.js';
import { join, pcapFile, u8, u16, u32 } from '../support/packets.js';
import { report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { play, SAMPLES } from './protocols.js';

const HTTP = Buffer.from('GET /health HTTP/1.1\r\nHost: example\r\n\r\n');
const findingsOn = async (talk: Talk, options = {}) => (await report(pcapFile(talk.packets), options)).findings;

describe.each(SAMPLES.filter(({ port }) => port !== null))('on the port of $name', (sample) => {
  const beside = (bytes: Buffer) => {
    const talk = play(sample.open(), sample, 'Q1 A1');
    talk.packets.push(...new Talk({ port: sample.port, clientPort: 50001 }).send('client', bytes).close().packets);
    return findingsOn(talk);
  };

  test('a client that is not understood is a warning, with the reason', async () => {
    const findings = await beside(Buffer.from('{"op":"get"}\n'));
    expect(findings).toMatchObject([{ code: 'undecoded_stream', severity: 'warning', stream: 1 }]);
    expect(findings[0].text).toMatch(new RegExp(`^13 bytes on port ${sample.port} are not decoded: ${sample.name}: `));
  });

  test('a known other protocol is a note', async () => {
    expect(await beside(HTTP)).toMatchObject([
      { code: 'undecoded_stream', severity: 'note', text: expect.stringContaining(`are HTTP, not ${sample.name}`) },
    ]);
  });

  test('a connection with no data is nothing', async () => {
    expect(await beside(Buffer.alloc(0))).toEqual([]);
  });
});

test('a client that was given such a port is not taken for its server', async () => {
  for (const handshake of [true, false])
    expect(await findingsOn(new Talk({ port: 443, clientPort: 9009, handshake }).send('client', noise(99)))).toEqual(
      [],
    );
});

test('a known protocol is seen in a late capture, and in tiny segments', async () => {
  const late = new Talk({ handshake: false }).send('server', Buffer.from('the end of a body')).send('client', HTTP);
  for (const talk of [late, new Talk().send('client', HTTP, 1)])
    expect(await findingsOn(talk)).toMatchObject([{ code: 'undecoded_stream', severity: 'note' }]);
});

test('a mistake in the first message is named', async () => {
  const bigEndian = join(u32(8), u16(4), u16(0), u32(0), u32(1), u32(0), u32(7));
  expect(await findingsOn(new Talk().send('client', bigEndian).close())).toMatchObject([
    { code: 'undecoded_stream', severity: 'warning', cause: 'byte_order' },
  ]);
});

test.each([
  ['HTTP', Buffer.from('HTTP/1.1 400 Bad Request\r\n')],
  ['HTTP/2', Buffer.from('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n')],
  ['SSH', Buffer.from('SSH-2.0-OpenSSH_9.2\r\n')],
  ['SMTP or FTP', Buffer.from('220 mail.example ESMTP\r\n')],
  ['Redis', Buffer.from('*1\r\n$4\r\nPING\r\n')],
  ['PostgreSQL', join(u32(8), u32(80877103))],
  ['PostgreSQL', join(u32(20), u32(196608), Buffer.from('user\0alice\0\0'))],
  ['MySQL', join('4a000000 0a', Buffer.from('8.0.36\0'))],
  ['AMQP', join(Buffer.from('AMQP'), '00000901')],
  ['MQTT', join('100c 0004', Buffer.from('MQTT'), '0402003c0000')],
  [null, Buffer.from('GET me a coffee')],
])('%s is known by its opening', (name, bytes) => {
  expect(knownProtocolOf(bytes)).toBe(name);
});

describe('a length field', () => {
  const SIZES = [20, 7, 100, 41, 230, 5, 64, 18];
  function fieldIn(messages: Buffer[], size = Number.POSITIVE_INFINITY) {
    const finder = new LengthFieldFinder();
    for (const [index, bytes] of messages.entries())
      for (let at = 0; at < bytes.length; at += size) finder.data(index % 2 ? 1 : 0, bytes.subarray(at, at + size));
    return finder.result();
  }

  test.each<[string, (body: Buffer) => Buffer, object]>([
    ['u32 first', (body) => join(u32(body.length), body), { offset: 0, width: 4, byteOrder: 'big', adjustment: 4 }],
    [
      'u16 that counts its header',
      (body) => join('cafe01', u16(body.length + 5, true), body),
      { offset: 3, width: 2, byteOrder: 'little', adjustment: 0 },
    ],
    [
      'u32 before a checksum',
      (body) => join('4f5201', u32(body.length, true), body, 'a1b2c3d4'),
      { offset: 3, width: 4, byteOrder: 'little', adjustment: 11 },
    ],
    ['u8', (body) => join('7e', u8(body.length), body), { offset: 1, width: 1, adjustment: 2 }],
  ])('is found: %s', (_, frame, expected) => {
    const messages = SIZES.map((size) => frame(join('ff', noise(size, `body ${size}`))));
    expect(fieldIn(messages)).toMatchObject({ ...expected, messages: SIZES.length });
    expect(fieldIn([...messages, noise(3)])).toBeNull();
  });

  test('is found across segments, and in one long delivery', () => {
    const messages = SIZES.map((size) => join(u32(size), noise(size)));
    expect(fieldIn(messages, 3)).toMatchObject({ offset: 0, width: 4, adjustment: 4 });
    expect(fieldIn([join(...Array(2000).fill(join(...messages)))])).toMatchObject({ width: 4, messages: 16_000 });
  });

  test('is not made up for noise, text or zeros', () => {
    for (let seed = 0; seed < 20; seed++)
      expect(fieldIn(SIZES.map((size) => noise(size * 3, `seed ${seed} ${size}`)))).toBeNull();
    expect(fieldIn(SIZES.map((size) => Buffer.from(`say ${'la '.repeat(size)}\n`)))).toBeNull();
    expect(fieldIn([Buffer.alloc(4096), Buffer.alloc(512)])).toBeNull();
  });
});
