import { describe, expect, test } from 'vitest';
import { decode } from '../../src/api/index.js';
import * as kit from '../../src/kit/index.js';
import { Reader } from '../../src/kit/reader.js';
import { TreeBuilder } from '../../src/kit/tree-builder.js';
import { treeFaults } from '../support/tree.js';

const { bool, bytes, checked, declaredAs, either, fieldsOf, ifBytesRemain, inline, list, option, rest, sized } = kit;
const { struct, switchOn, tag, text, textBytes, u8, u16, u32, u64, variant, when } = kit;

/** Decodes the bytes as one message of this layout. */
function read(members, hex: string, context?) {
  const input = Buffer.from(hex.replaceAll(' ', ''), 'hex');
  const layout = struct(members);
  const dissector = kit.defineDissector({
    name: 'own',
    byteOrder: 'big',
    fields: () => fieldsOf(layout),
    probe: () => 'yes',
    frame: () => input.length,
    decode(r, message) {
      message.info = layout.show(layout.fill(r, context));
    },
  });
  const [message] = decode(input, { dissectors: [dissector], protocol: 'own', from: 'client' });
  expect(treeFaults(message)).toEqual([]);
  return { ...message, faults: message.findings.map(({ code, text }) => `${code}: ${text}`) };
}

describe('a size', () => {
  test.each([
    ['fixed', { body: bytes(2) }, 'aabb'],
    ['an earlier member', { length: u8, body: bytes('length') }, '02 aabb'],
    ['an earlier member of 64 bits', { length: u64, body: bytes('length') }, '0000000000000002 aabb'],
    ['a function of earlier members', { length: u8, body: bytes((it) => it.length - 1) }, '03 aabb'],
    ['a prefix', { body: bytes(u16) }, '0002 aabb'],
    ['the rest', { first: u8, body: bytes(rest) }, '01 aabb'],
  ])('may be %s', (_what, members, hex) => {
    expect(read(members, hex)).toMatchObject({ values: { body: 'aabb' }, faults: [] });
  });

  test.each([['width'], [(it) => it.width]])('may be a member of an enclosing struct: %s', (size) => {
    const members = { width: u8, rows: list('row', struct({ id: u8, cell: text(size) }), null) };
    expect(read(members, '02 01 6162 02 6364').values.rows).toEqual([
      { id: 1, cell: 'ab' },
      { id: 2, cell: 'cd' },
    ]);
  });

  test('that is a prefix lies inside its field', () => {
    expect(read({ id: u8, name: text(u16) }, '07 0002 6162').tree[1]).toMatchObject({
      offset: 1,
      length: 4,
      value: 'ab',
    });
  });

  test.each([
    ['too long', { body: bytes(u8) }, 'malformed: body at offset 1 needs 5 bytes, but has 1'],
    ['negative', { n: u8, body: bytes((it) => it.n - 9) }, 'malformed: body has the length -4'],
    ['a negative count', { n: u8, items: list('item', u8, (it) => it.n - 9) }, 'malformed: items has the count -4'],
    ['a misspelt name', { n: u8, body: bytes('m') }, 'refers to "m", but no earlier member has that name'],
    ['no number', { n: u8, body: bytes((it) => it.m) }, 'the size of body must be a whole number, not undefined'],
  ])('is a fault when it is %s', (_what, members, fault) => {
    expect(read(members, '05 aa').faults).toEqual([expect.stringContaining(fault)]);
  });
});

describe('a choice', () => {
  const arms = { Get: {}, Put: { value: u8 } };

  test('by a tag gives the arm by name, beside its members', () => {
    expect(read({ action: variant('kind', arms) }, '01 09')).toMatchObject({
      values: { action: { kind: 'Put', value: 9 } },
      info: 'Put 9',
    });
    const wide = inline(variant('kind', arms, { tag: tag(u16, { 7: 'Get', 300: 'Put' }), terse: true }));
    expect(read({ action: wide }, '012c 09')).toMatchObject({ values: { kind: 'Put', value: 9 }, info: '9' });
  });

  test('by an earlier member or by the context', () => {
    const members = { kind: u8, value: switchOn('kind', { 1: u16, 2: text(rest) }, bytes(rest)) };
    expect(['01', '02', '03'].map((kind) => read(members, `${kind} 6162`).values.value)).toEqual([
      0x6162,
      'ab',
      '6162',
    ]);
    const byContext = { value: either((_r, isText) => isText, text(2), u16) };
    expect([true, false].map((isText) => read(byContext, '6162', isText).values.value)).toEqual(['ab', 0x6162]);
  });

  test.each([[{ action: inline(variant('kind', arms)) }], [{ kind: u8, value: switchOn('kind', { 1: u8 }) }]])(
    'that is not known keeps the rest as bytes',
    (members) => {
      expect(read(members, '05 aabb')).toMatchObject({
        values: { kind: 5, undecoded: 'aabb' },
        faults: ['unknown_type: kind 5 is not known'],
      });
    },
  );

  test('may leave a member out', () => {
    const members = { a: option(u8), has_b: bool, b: when('has_b', u8), c: ifBytesRemain(u8) };
    expect(read(members, '01 05 01 06 07').values).toEqual({ a: 5, has_b: true, b: 6, c: 7 });
    expect(read(members, '00 00').values).toEqual({ a: null, has_b: false });
    expect(read(members, '02 00').faults).toEqual([expect.stringContaining('only 0 or 1')]);
  });
});

test('a fault in a sized value costs only its bytes', () => {
  const { values, faults } = read({ inner: sized(u8, u32, 'inner_length'), after: u8 }, '02 aabb 07');
  expect([values, faults]).toEqual([{ undecoded: 'aabb', after: 7 }, [expect.stringContaining('malformed')]]);
});

test('a list of items without bytes ends at the limit', () => {
  const r = new Reader('big', new TreeBuilder('none'));
  r.raw.reset(Buffer.from('ffffffff', 'hex'), 0, 4, 4);
  const layout = struct({ items: list('item', inline(struct({})), u32) });
  expect(() => layout.fill(r)).toThrow(expect.objectContaining({ kind: kit.LIMIT_EXCEEDED }));
});

test('a check gets the value and the context, and can add to its group', () => {
  const point = checked(struct({ x: u8 }), (it, r, scale) => r.computed('scaled', it.x * scale));
  const odd = checked(u8, (value, r) => value % 2 || r.report(kit.MALFORMED, 'it is even'));
  expect(read({ point, odd }, '03 04', 10)).toMatchObject({
    values: { point: { x: 3, scaled: 30 }, odd: 4 },
    faults: ['malformed: it is even'],
  });
});

test('the names for filters follow from the layouts', () => {
  const first = struct({ mode: u8.named(['off', 'on']), keys: list('key', text(u8), u8), id: u8 });
  const second = variant('kind', { A: { id: bytes(4) }, B: { meta: declaredAs('data', textBytes(rest)) } });
  expect(fieldsOf(first, second)).toEqual({
    ...{ mode: ['off', 'on'], keys: 'group', key: 'text' },
    ...{ id: 'any', kind: ['A', 'B'], meta: 'data' },
  });
});

test('a struct refuses what is no layout, and names that JavaScript would reorder', () => {
  expect(() => struct({ body: bytes })).toThrow('the member body is not a layout');
  expect(() => struct({ first: u8, 2: u8 })).toThrow('not a number');
});

test.each([
  [2, '1b e4', [0, 1, 2, 3, 3, 2, 1, 0]],
  [3, 'a7', [5, 1]],
])('a list of %i-bit items goes on to the end of the last byte', (count, hex, items) => {
  const { values, faults } = read({ items: list('item', kit.bits(count), null) }, hex);
  expect({ values, faults }).toEqual({ values: { items }, faults: [] });
});
