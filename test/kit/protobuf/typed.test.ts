// The messages and descriptor sets in fixtures/protobuf are protoc's. The other bytes follow the encoding's specification.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decode, loadProto } from '../../../src/api/index.js';
import { fixture } from '../../support/cli.js';
import { join } from '../../support/packets.js';
import { codes } from '../../support/report.js';
import { allNodes } from '../../support/tree.js';
import { decoded, delimited, encoded, nested, SOURCES, schemaOf } from './support.js';

const proto = await loadProto(SOURCES);
const order = (bytes) => decoded(bytes, 'Order', proto);
const node = ({ tree }, name: string) => allNodes(tree).find((each) => each.name === name);

const EXPECTED = {
  Numbers: {
    i32: -2147483648,
    i64: '-9223372036854775808',
    u32: 4294967295,
    u64: '18446744073709551615',
    s32: -2147483648,
    s64: '9223372036854775807',
    f32: 4294967295,
    f64: '9007199254740993',
    sf32: -1,
    sf64: '-9007199254740993',
    single: '-Infinity',
    wide: 0.1,
    yes: true,
    blob: '00ff',
  },
  Order: {
    id: 'née-1',
    state: 'PAID',
    total: { currency: 'EUR', cents: '-250' },
    deltas: [1, -2, 300],
    stamps: ['7'],
    fees: { post: { cents: '90' } },
    states: { '-5': 'LOST' },
    cash: {},
    priority: 0,
    placed: { seconds: '1700000000', nanos: 120000 },
    wait: { seconds: '-1', nanos: -500000000 },
    detail: { type_url: 'type.googleapis.com/acme.common.Money', value: { currency: 'CHF' } },
    extra: { fields: { gift: { bool_value: true } } },
    limit: { value: '5' },
    parts: [{ id: 'a' }, { id: 'b', state: 'PAID' }],
  },
  Legacy: {
    id: 7,
    name: 'old',
    lineitem: [{ sku: 'A', note: { text: 'fragile' } }, { sku: 'B' }],
    colours: ['GREEN', 'RED'],
    weight: '-3',
    labels: ['x'],
    '[acme.orders.Plugin.name]': { on: true },
  },
  Edition: { id: 1, level: 'HIGH', part: { size: 9 }, loose: [1, 2], text: 't', parts: { true: { size: 2 } } },
};

describe.each([
  ['.proto files', SOURCES],
  ['a folder', ['schema', 'edition.proto'].map((path) => fixture(`protobuf/${path}`))],
  ['descriptor sets', ['schema.binpb', 'edition.binpb'].map((path) => fixture(`protobuf/${path}`))],
  [
    'a set without the well-known files',
    ['no-imports.binpb', 'edition.binpb'].map((path) => fixture(`protobuf/${path}`)),
  ],
  ['both a set and its sources', [fixture('protobuf/schema.binpb'), ...SOURCES]],
])('with %s', async (_, paths) => {
  const loaded = await loadProto(paths);

  test.each(Object.entries(EXPECTED))("protoc's %s", (name, expected) => {
    const message = decoded(encoded(name), name, loaded);
    expect(message.value).toEqual(expected);
    expect(message.findings).toEqual([]);
    expect(message.tree).toEqual(decoded(encoded(name), name, proto).tree);
  });

  test.each([
    ['Legacy', '1201 41', ['protobuf.missing_required']],
    ['Legacy', '0801 1b 1c', ['protobuf.missing_required']],
    ['Legacy', '0801 1201 ff', []],
    ['Order', '0a01 ff', ['protobuf.invalid_text']],
    ['Order', '3203 0a01 ff', ['protobuf.invalid_text']],
    ['Edition', '1001', ['protobuf.missing_required']],
    ['Edition', '0801 3201 ff', []],
    ['Edition', '0801 3a01 ff', ['protobuf.invalid_text']],
    ['Edition', '0801 2200', ['protobuf.wrong_wire_type']],
  ])('%s %s raises %j', (name, hex, expected) => {
    expect(codes(decoded(hex, name, loaded))).toEqual(expected);
  });
});

test("a descriptor set is itself a message of protoc's", () => {
  const { value, findings } = decoded(readFileSync(fixture('protobuf/no-imports.binpb')), 'FileDescriptorSet', proto);
  expect(value.file[0]).toMatchObject({ name: 'acme/common/money.proto', message_type: [{ name: 'Money' }] });
  expect(findings).toEqual([]);
});

test('each field has its number and its bytes, tag included', () => {
  const message = order('0a01 41  2203 02 d804  1a02 1003');
  const ranges = allNodes(message.tree).flatMap(({ name, key, offset, length }) =>
    offset === undefined ? [] : [[name, key, offset, length]],
  );
  expect(ranges).toEqual([
    ['protobuf', undefined, 0, 12],
    ['id', 1, 0, 3],
    ['deltas', 4, 3, 5],
    ['[0]', undefined, 5, 1],
    ['[1]', undefined, 6, 2],
    ['total', 3, 8, 4],
    ['cents', 2, 10, 2],
  ]);
  expect(message.info).toBe('id="A" deltas=[2 items] total={…}');
});

test("a time and a duration read as in protobuf's JSON", () => {
  const message = order(encoded('Order'));
  expect(node(message, 'placed').display).toBe('2023-11-14T22:13:20.000120Z');
  expect(node(message, 'wait').display).toBe('-1.500s');
  expect(node(order('5a00'), 'placed').display).toBe('1970-01-01T00:00:00Z');
});

describe('values are what a parser makes of the bytes', () => {
  test.each([
    [
      'a repeated field is packed or not, anywhere',
      '2002 0a0141 2202 0406 2008',
      { deltas: [1, 2, 3, 4], id: 'A' },
      [],
    ],
    ['messages merge', '1a02 1002 1001 1a03 0a0141', { total: { cents: '1', currency: 'A' }, state: 'PAID' }, []],
    ['a map entry may lack its key and value', '3a00 3200', { states: { 0: 'NEW' }, fees: { '': {} } }, []],
    ['a key may follow its value', '3a04 1001 0802', { states: { 2: 'PAID' } }, []],
    ['a wide varint is cut to 32 bits', '50 8580808010', { priority: 5 }, []],
    ['the last value counts', '0a0141 0a0142', { id: 'B' }, ['overwritten']],
    ['the last key counts', '3a04 0802 1001 3a02 0802', { states: { 2: 'NEW' } }, ['overwritten']],
    [
      'a oneof starts afresh',
      '4a02 1002 420141 4a03 0a0142',
      { cash: { currency: 'B' } },
      ['overwritten', 'overwritten'],
    ],
    ['an enum may have any number', '1009', { state: 9 }, ['unknown_enum']],
    ['an unknown field is guessed', 'a201 02 0801', { 20: { 1: 1 } }, ['unknown_field']],
    ['so is one of the wrong wire type', '0805 0a0141', { 1: 5, id: 'A' }, ['wrong_wire_type']],
    ['so is an Any of an unknown type', '6a07 0a0178 1202 0801', { detail: { type_url: 'x', value: { 1: 1 } } }, []],
  ])('%s', (_, hex, value, findings) => {
    const message = order(hex);
    expect(message.value).toEqual(value);
    expect(codes(message)).toEqual(findings.map((code) => `protobuf.${code}`));
  });

  test('a key named __proto__ is a key', () => {
    const { value } = order(delimited(6, delimited(1, Buffer.from('__proto__'))));
    expect(Object.keys(value.fees)).toEqual(['__proto__']);
  });
});

describe('filters', () => {
  const matches = (bytes, filter: string) => decode(join(bytes), { as: 'Order', proto, filter }).length === 1;

  test.each([
    'protobuf.total.cents == -250',
    'protobuf.state == "PAID" && protobuf.deltas == 300',
    'protobuf.fees.post.cents == 90',
    'protobuf.parts.[1].id == "b"',
    'protobuf.detail.value.currency == "CHF"',
    'msg.type == "acme.orders.Order"',
  ])('%s', (filter) => expect(matches(encoded('Order'), filter)).toBe(true));

  test('see a default, but neither an absent optional field nor an overwritten value', () => {
    expect(matches('0a0141', 'protobuf.state == "NEW"')).toBe(true);
    expect(matches('0a0141', 'protobuf.priority || protobuf.voucher || protobuf.total')).toBe(false);
    expect(matches('0a0141 0a0142', 'protobuf.id == "A"')).toBe(false);
  });

  test('reach an unknown field by its number', () => {
    expect(matches('a001 07', 'protobuf.protobuf.20 == 7 && finding.code == "protobuf.unknown_field"')).toBe(true);
  });

  test('refuse a name that the type cannot hold', () => {
    expect(() => matches('0a0141', 'protobuf.totl')).toThrow(/protobuf.total/);
    expect(() => matches('0a0141', 'protobuf.sku')).toThrow(/not a field/);
    expect(() => matches('0a0141', 'protobuf.state == "PAYD"')).toThrow(/PAID/);
  });
});

describe('broken messages', () => {
  test.each([
    ['0a05 41', 'acme.orders.Order.id at offset 0 needs 5 bytes, but has 1'],
    ['1001 10', 'acme.orders.Order.state at offset 2 runs past the end of its message'],
    ['10 ffffffffffffffffff7f', 'acme.orders.Order.state at offset 0 has a varint of more than 64 bits'],
    ['1001 00', 'the field at offset 2 has no valid field number'],
    ['fe01', 'field 31 at offset 0 has a wire type that does not exist'],
    ['fb01 0c', 'field 31 at offset 0 has the end of a group that is not open'],
    ['2202 01 80', 'an item of acme.orders.Order.deltas at offset 3 is cut short'],
  ])('%s', (hex, text) => {
    expect(order(hex).findings).toMatchObject([{ code: 'malformed', text }]);
  });

  test('a fault in an inner message costs only the rest of that', () => {
    const message = order('1a04 1002 0a09 0a0141');
    expect(message.value).toEqual({ total: { cents: '1', undecoded: '0a09' }, id: 'A' });
    expect(codes(message)).toEqual(['malformed']);
  });

  test('a message that is cut short shows what there is, with one finding', () => {
    const message = order('0a0141 8201 20 1001 1a10 0a03 45');
    expect(message.value).toEqual({ id: 'A', parts: [{ state: 'PAID', total: { undecoded: '0a0345' } }] });
    expect(codes(message)).toEqual(['malformed']);
  });

  test('a fault that repeats is said once', () => {
    expect(codes(order('8201 02 1009'.repeat(2000)))).toEqual(['protobuf.unknown_enum']);
  });

  test('defaults do not crowd out what was sent', async () => {
    const fields = Array.from({ length: 300 }, (_, index) => `int32 f${index} = ${index + 2};`).join('');
    const wide = await schemaOf(`syntax = "proto3"; message Row { repeated Row rows = 1; ${fields} }`);
    const message = decoded('0a00'.repeat(1000), 'Row', wide);
    expect(message.value.rows).toHaveLength(1000);
    expect(message.findings).toMatchObject([{ code: 'protobuf.defaults_left_out', severity: 'note' }]);
  });

  test('nesting is bounded', () => {
    expect(codes(order(nested(90, 16, join('1001'))))).toEqual([]);
    expect(codes(order(nested(2000, 16, join('1001'))))).toEqual(['limit_exceeded']);
    expect(codes(order('fb01'.repeat(50_000)))).toEqual(['limit_exceeded']);
  });
});
