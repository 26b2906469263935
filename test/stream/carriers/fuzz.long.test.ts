// The harness checks the order of calls and that all memory is given back. Nothing may throw.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { client, frame, server, text, UPGRADE, unwrap, WRAPPERS } from './samples.js';
import { CLIENT, cut, SERVER } from './tls/harness.js';

const numRuns = Number(process.env.FUZZ_RUNS ?? 10_000);
const TALK = [client(text('\x07ping')), server(text('\x07pong')), client('00'.repeat(200))];
const FRAMES = [
  ...UPGRADE,
  frame(CLIENT, text('one'), 0x01),
  frame(CLIENT, text('ping'), 0x89),
  frame(CLIENT, text('two'), 0x80),
  server('41 03 f248cd', '80 04 c9c90700', 'c1 05 f200110000'),
  frame(SERVER, Buffer.of(3, 0xf3), 0x88),
];

const damage = fc.record({
  kind: fc.constantFrom('byte', 'lose', 'drop', 'repeat', 'swap side', 'stop'),
  piece: fc.nat(),
  at: fc.nat(),
  value: fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 5, 10, 13, 0x7e, 0x7f, 0x80, 0xff)),
});

test('damaged handshakes and frames never break the chain', () => {
  const scenario = fc.record({
    names: fc.array(fc.constantFrom(...Object.keys(WRAPPERS)), { maxLength: 3 }),
    inner: fc.constantFrom(TALK, FRAMES),
    size: fc.constantFrom(2, 7, 40, 1000),
    damages: fc.array(damage, { maxLength: 5 }),
    fromStart: fc.boolean(),
  });
  const property = fc.property(scenario, ({ names, inner, size, damages, fromStart }) => {
    const wrapped = names.reduceRight((segments, name) => WRAPPERS[name][1](segments), inner);
    const pieces = cut(wrapped, () => size).map((piece) => ({ ...piece, bytes: Buffer.from(piece.bytes) }));
    for (const { kind, piece, at, value } of damages) {
      const index = piece % pieces.length;
      const target = pieces[index];
      if (!target) break;
      if (kind === 'byte') target.bytes[at % target.bytes.length] = value;
      else if (kind === 'lose') target.missing = true;
      else if (kind === 'drop') pieces.splice(index, 1);
      else if (kind === 'repeat') pieces.splice(index, 0, target);
      else if (kind === 'stop') pieces.length = index;
      else target.side = target.side === CLIENT ? SERVER : CLIENT;
    }
    const { texts, inner: stream } = unwrap(pieces, { fromStart });
    expect(texts.join() + JSON.stringify(stream?.target)).not.toMatch(/hunter|undefined|NaN/);
  });
  fc.assert(property, { seed: 1, numRuns });
});

test('random bytes after a signature never break the chain', () => {
  const starts = [
    '',
    '0501',
    '0d0a0d0a000d0a515549540a',
    ...['PROXY TCP', 'CONNECT a:1 HTTP/1.1', 'GET /', 'HTTP/1.1 101'].map(text),
  ];
  const segments = fc.array(fc.tuple(fc.boolean(), fc.uint8Array({ minLength: 1, maxLength: 40 })), { maxLength: 6 });
  const property = fc.property(fc.constantFrom(...starts), fc.boolean(), segments, (start, upgraded, rest) => {
    const random = rest.map(([fromClient, bytes]) => (fromClient ? client(bytes) : server(bytes)));
    const opening = upgraded ? UPGRADE : start === '' ? [] : [client(start)];
    const { sides, layers } = unwrap([...opening, ...random], { fromStart: false });
    if (layers?.length === 0)
      expect(sides.join('').length).toBe([...opening, ...random].reduce((sum, { bytes }) => sum + bytes.length, 0));
  });
  fc.assert(property, { seed: 1, numRuns });
});
