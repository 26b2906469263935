// Each helper has a quick way, which must agree with the built-in that it stands for.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hex, utf8Text } from '../../src/base/bytes.js';
import { byteSize, duration, quote } from '../../src/base/words.js';

test('hex', () => {
  const bytes = Uint8Array.from({ length: 200 }, (_, at) => 7 * at);
  for (let end = 1; end < 200; end++)
    expect(hex(bytes.subarray(1, end))).toBe(Buffer.from(bytes).toString('hex', 1, end));
});

test('utf8Text tells apart texts that begin, end and measure alike', () => {
  const texts = fc.array(fc.constantFrom(0x61, 0x62, 0xc3, 0xa9, 0xe9), { maxLength: 5 }).map((it) => Buffer.from(it));
  fc.assert(
    fc.property(texts, (it) => utf8Text(it, 0, it.length) === it.toString()),
    { numRuns: 5000 },
  );
});

test('quote', () => {
  const differing = Array.from({ length: 0x10000 }, (_, code) => `a${String.fromCharCode(code)}`).filter(
    (text) => quote(text) !== JSON.stringify(text),
  );
  expect(differing).toEqual([]);
});

test('one decimal is rounded as toFixed rounds it', () => {
  const counts = Array.from({ length: 20_000 }, (_, index) => 1000 + 25 * index);
  expect(counts.filter((count) => byteSize(count) !== `${(count / 1e3).toFixed(1)} kB`)).toEqual([]);
  expect(counts.filter((count) => duration(count / 1e3) !== `${(count / 1e3).toFixed(1)} ms`)).toEqual([]);
});
