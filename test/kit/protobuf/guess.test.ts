import { expect, test, vi } from 'vitest';
import { RecordScanner } from '../../../src/kit/encodings/protobuf/wire.js';
import { join } from '../../support/packets.js';
import { codes } from '../../support/report.js';
import { allNodes } from '../../support/tree.js';
import { decoded, delimited, encoded, nested } from './support.js';

const text = (value: string) => delimited(1, Buffer.from(value));

test.each([
  // The first four are the examples of the encoding's specification.
  ['08 9601', { 1: 150 }],
  ['12 07 74657374696e67', { 2: 'testing' }],
  ['1a 03 089601', { 3: { 1: 150 } }],
  ['22 05 68656c6c6f 2801 2802 2803', { 4: 'hello', 5: [1, 2, 3] }],
  ['0801 1002 0803', { 1: [1, 3], 2: 2 }],
  ['08 ffffffffffffffffff01', { 1: '18446744073709551615' }],
  ['0d 01000000 11 0200000000000000', { 1: 1, 2: 2 }],
  ['0b 1001 0c', { 1: { 2: 1 } }],
  ['0a00', { 1: '' }],
  ['0a03 00ff80', { 1: '00ff80' }],
  ['0a03 eda080', { 1: 'eda080' }],
  [text('hi'), { 1: 'hi' }],
  [text('naïve 日本\n'), { 1: 'naïve 日本\n' }],
  [delimited(1, text('x'.repeat(40))), { 1: { 1: 'x'.repeat(40) } }],
])('guesses %s', (bytes, expected) => {
  const message = decoded(bytes);
  expect(message.value).toEqual({ $guessed: true, ...expected });
  expect(message.findings).toEqual([]);
});

test('it finds the structure of a message of protoc', () => {
  expect(decoded(encoded('Order')).value).toMatchObject({
    1: 'née-1',
    3: { 1: 'EUR', 2: 499 },
    6: { 1: 'post', 2: { 2: 180 } },
    13: { 1: 'type.googleapis.com/acme.common.Money', 2: { 1: 'CHF' } },
    16: [{ 1: 'a' }, { 1: 'b', 2: 1 }],
  });
});

test('it says that it guesses, and gives the other readings of a number', () => {
  const { info, tree } = decoded('0a02 0801 10 feffffffffffffffff01 1d 0000c03f 21 000000000000f83f');
  expect(info).toMatch(/^guessed: 1={…} 2=18446744073709551614 /);
  expect(allNodes(tree).flatMap(({ display }) => display ?? [])).toEqual([
    'no schema, so the types are guesses',
    'guessed message',
    'or int64 -2',
    'fixed32, or float 1.5',
    'fixed64, or double 1.5',
  ]);
});

test('bytes that are no message are malformed, after the fields before them', () => {
  const message = decoded('0801 1205 41');
  expect(message.value).toMatchObject({ 1: 1 });
  expect(codes(message)).toEqual(['malformed']);
});

test('content that lies too deep stays bytes, with no finding', () => {
  const message = decoded(nested(3000, 1, join('0801')));
  expect(allNodes(message.tree).at(-1).length).toBeGreaterThan(5000);
  expect(message.findings).toEqual([]);
});

test.each([
  ['text that ends in a control character', (levels) => nested(levels, 4, join(Buffer.alloc(4000, 'a'), '00'))],
  ['fields that end in a fault', (levels) => nested(levels, 1, join('0801'.repeat(2000), '07'))],
  ['groups', (levels) => join('0b'.repeat(levels), '0801'.repeat(2000), '0c'.repeat(levels))],
  ['groups that never end', (levels) => nested(1, 1, join('0b'.repeat(levels), '0801'.repeat(2000)))],
])('the work does not grow with the depth of %s', (_, make) => {
  const reads = vi.spyOn(RecordScanner.prototype, 'byteAt');
  const [shallow, deep] = [3, 40].map((levels) => {
    reads.mockClear();
    decoded(make(levels));
    return reads.mock.calls.length;
  });
  expect(shallow).toBeGreaterThan(4000);
  expect(deep).toBeLessThan(1.5 * shallow);
});
