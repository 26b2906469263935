import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode } from '../../src/api/index.js';
import { appendTurn, errorReply } from '../support/cxdb.js';
import { join } from '../support/packets.js';
import { codes } from '../support/report.js';
import { allNodes, treeFaults } from '../support/tree.js';

function decoded(bytes: Buffer) {
  const [message] = decode(bytes);
  expect(treeFaults(message)).toEqual([]);
  return message;
}

describe('msgpack', () => {
  const payloadOf = (hex: string) => decoded(appendTurn(1, join(hex)));

  // From the format's specification.
  test.each([
    ['7f', 127],
    ['e0', -32],
    ['c0', null],
    ['c2', false],
    ['c3', true],
    ['cc ff', 255],
    ['cd 0100', 256],
    ['ce ffffffff', 4294967295],
    ['cf 001fffffffffffff', 2 ** 53 - 1],
    ['cf 0020000000000000', '9007199254740992'],
    ['cf ffffffffffffffff', '18446744073709551615'],
    ['d0 80', -128],
    ['d1 8000', -32768],
    ['d2 80000000', -(2 ** 31)],
    ['d3 ffffffffffffffff', -1],
    ['d3 8000000000000000', '-9223372036854775808'],
    ['ca 3fc00000', 1.5],
    ['cb 7ff8000000000000', 'NaN'],
    ['cb fff0000000000000', '-Infinity'],
    ['a2 c3a9', 'é'],
    ['d9 01 41', 'A'],
    ['da 0001 41', 'A'],
    ['db 00000001 41', 'A'],
    ['a1 ff', 'ff'],
    ['c4 02 0001', '0001'],
    ['c6 00000000', ''],
    ['90', []],
    ['dc 0002 01 90', [1, []]],
    ['dd 00000001 80', [{}]],
    ['de 0001 a1 61 01', { a: 1 }],
    ['82 01 02 a1 32 03', { 1: 2, 2: 3 }],
    ['82 a2 3031 01 c3 02', { '01': 1, true: 2 }],
    ['81 9101 02', { 9101: 2 }],
    ['82 01 02 01 03', { 1: [2, 3] }],
    ['d4 05 aa', { $ext: 5, data: 'aa' }],
    ['c7 03 7f 010203', { $ext: 127, data: '010203' }],
  ])('%s', (hex, value) => {
    const message = payloadOf(hex);
    expect([message.values.payload_bytes, message.findings]).toEqual([value, []]);
  });

  test('a timestamp is shown as a date', () => {
    expect(allNodes(payloadOf('d6 ff 5a4af6a5').tree).find(({ name }) => name === 'data').display).toBe(
      '2018-01-02T03:04:05.000Z',
    );
  });

  test('each item has its range', () => {
    const { tree } = payloadOf('82 a161 92 01 cd0100 a162 c0');
    const payload = tree.find(({ name }) => name === 'payload_bytes');
    const ranges = allNodes(payload.children).map(
      ({ name, offset, length }) => `${name} ${offset - payload.offset}+${length}`,
    );
    expect(ranges).toEqual(['msgpack 0+11', 'a 1+7', '[0] 4+1', '[1] 5+3', 'b 8+3']);
  });

  test('__proto__ is a key like any other', () => {
    const { values } = payloadOf(`81 a9 ${Buffer.from('__proto__').toString('hex')} 81 a161 01`);
    expect(JSON.stringify(values.payload_bytes)).toBe('{"__proto__":{"a":1}}');
  });

  test.each(['c1', '92 01', 'dd ffffffff 01', 'db ffffffff', '01 02'])(
    '%s is not one value, and its bytes are kept',
    (hex) => {
      const message = payloadOf(hex);
      expect([message.values.payload_bytes, codes(message)]).toEqual([hex.replaceAll(' ', ''), ['cxdb.not_msgpack']]);
    },
  );

  test('nesting and the number of fields have limits', () => {
    expect(codes(payloadOf(`${'91'.repeat(100_000)}01`))).toEqual(['limit_exceeded']);
    const [wide] = decode(appendTurn(1, join('dd 00100000', Buffer.alloc(2 ** 20))));
    expect([codes(wide), treeFaults(wide)]).toEqual([['limit_exceeded'], []]);
  });
});

describe('JSON', () => {
  const detailOf = (text: string | Buffer) => decoded(errorReply(1, text)).values.detail_bytes;

  test('reads what JSON.parse reads', () => {
    const property = fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.constantFrom(0, 2), (value, indent) => {
      const text = JSON.stringify([value], null, indent);
      fc.pre(!/\d{16}/.test(text));
      expect(JSON.stringify(detailOf(text))).toBe(JSON.stringify([value]));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('keeps wide integers exact', () => {
    expect(detailOf('[9007199254740991, 9007199254740993, 1e3, "\\u00e9"]')).toEqual([
      9007199254740991,
      '9007199254740993',
      1000,
      'é',
    ]);
  });

  test.each(['{"a":1,}', '[1 2]', '{"a"}', '["\\x"]', '[01]', '[tru]', '{"a":"b', '[1]x'])('%s stays text', (text) => {
    expect(detailOf(text)).toBe(text);
  });
});
