// Expected values follow Kaitai Struct's user guide, or are Node's own encodings of the same data.
import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { join } from '../../support/packets.js';
import { allNodes, treeFaults } from '../../support/tree.js';
import { read, SAMPLER, SAMPLES } from './support.js';

const seq = (...members: string[]) => `seq: [${members.map((member) => `{ ${member} }`).join(', ')}]\n`;

describe('a member', () => {
  test.each([
    ['type: u2', '0102', 258],
    ['type: u2le', '0102', 513],
    ['type: s4', 'fffffffe', -2],
    ['type: u8', 'ffffffffffffffff', '18446744073709551615'],
    ['type: s8le', '0100000000000000', '1'],
    ['type: f4', '3fc00000', 1.5],
    ['type: f8le', '000000000000f83f', 1.5],
    ['type: b12', 'abc0', 0xabc],
    ['type: b12le', 'bc0a', 0xabc],
    ['type: b1', '80', true],
    ['type: b64', '8000000000000001', '9223372036854775809'],
    ['size: 2', 'aabb', 'aabb'],
    ['size-eos: true', 'aabb', 'aabb'],
    ['contents: [0xca, fe]', 'ca6665', 'ca6665'],
    ['terminator: 0x2c', 'aa2c', 'aa'],
    ['terminator: 0x2c, include: true', 'aa2c', 'aa2c'],
    ['terminator: 0x2c, eos-error: false', 'aabb', 'aabb'],
    ['size: 4, pad-right: 0x20', 'aa20bb20', 'aa20bb'],
    ['type: strz, size: 4', '6100ffff', 'a'],
    ['type: strz, encoding: UTF-16LE', '6100 0001 0000', 'aĀ'],
    ['type: str, size: 2, encoding: Shift_JIS', '82a0', 'あ'],
    ['type: str, size: 1, encoding: ISO-8859-1', '80', '\x80'],
    ['type: str, size: 1, encoding: IBM437', 'e1', 'ß'],
    ['type: str, size: 4, encoding: UTF-32BE', '0001f600', '😀'],
    ['type: str, size: 2', 'c328', 'c328'],
    ['type: u1, repeat: eos', '010203', [1, 2, 3]],
    ['size: _index + 1, repeat: expr, repeat-expr: 2', '010203', ['01', '0203']],
    ['type: s1, repeat: until, repeat-until: _ < 0', '01ff', [1, -1]],
    ['size: 2, process: "xor([1, 2])"', '0000', '0102'],
    ['size: 1, process: rol(3)', '81', '0c'],
    ['size: 1, process: ror(1)', '81', 'c0'],
    ['type: str, size-eos: true, process: zlib', deflateSync('hello'), 'hello'],
    ['type: str, size-eos: true, process: gzip', gzipSync('hello'), 'hello'],
  ])('with %s', async (keys, bytes, value) => {
    const message = await read(seq(`id: x, ${keys}`), bytes);
    expect(message).toMatchObject({ values: { x: value }, faults: [] });
    expect(treeFaults(message)).toEqual([]);
  });

  test('that is absent or has no id is not in values', async () => {
    const { values } = await read(seq('type: u1', 'id: a, type: u1', 'id: b, type: u1, if: a > 2'), '0102');
    expect(values).toEqual({ a: 2 });
  });

  test('takes its byte order from the bytes, also in the types inside', async () => {
    const text = `${seq('id: mark, size: 1', 'id: body, type: body')}
types:
  body:
    meta: { endian: { switch-on: _parent.mark, cases: { '[0x49]': le, '[0x4d]': be } } }
    seq: [{ id: inner, type: inner }]
    types: { inner: { seq: [{ id: x, type: u2 }] } }`;
    expect((await read(text, '49 0100')).values.body.inner.x).toBe(1);
    expect((await read(text, '4d 0100')).values.body.inner.x).toBe(256);
    expect((await read(text, '00 0100')).faults[0]).toMatch(/^malformed: no case gives the byte order of body/);
  });

  test('whose enum is wider than a number is named exactly', async () => {
    const text = `${seq('id: x, type: u8, enum: e, repeat: eos')}enums: { e: { 0xffffffffffffffff: last } }`;
    expect((await read(text, 'ffffffffffffffff fffffffffffffffe')).values.x).toEqual(['last', '18446744073709551614']);
  });

  test('may go through a process that the program supplies', async () => {
    const processes = { add: (bytes, amount) => bytes.map((byte) => byte + amount) };
    expect((await read(seq('id: x, size: 2, process: add(2)'), '0102', { processes })).values.x).toBe('0304');
  });

  test('holds a value of another format with -binproto-as', async () => {
    const text = `${seq('id: a, terminator: 0xff, -binproto-as: msgpack', 'id: b, size: 1, -binproto-as: t.one')}
types: { one: { seq: [{ id: x, type: u1 }] } }`;
    const message = await read(text, '81a16101 ff 07');
    expect(message.values).toEqual({ a: { a: 1 }, b: { x: 7 } });
    expect(treeFaults(message)).toEqual([]);
  });
});

describe('an expression', () => {
  const evaluate = async (expression: string) => {
    const text = `${seq('id: a, type: u1, enum: e', 'id: list, type: u1, repeat: eos')}
enums: { e: { 7: seven } }
instances: { x: { value: ${JSON.stringify(expression)} } }`;
    return (await read(text, '07 030901')).values.x;
  };

  test.each([
    ['1 + 2 * 3 - -4', 11],
    ['-7 / 2', -4],
    ['-7 % 3', 2],
    ['7 / 2.0', 3.5],
    ['0xffff_ffff + 0b1 + 0o7', 2 ** 32 + 7],
    ['1 << 63', '9223372036854775808'],
    ['0xffffffffffffffff >> 60', 15],
    ['0x1_0000_0001 & 0x1_0000_0003 | 4 ^ 12', 2 ** 32 + 9],
    ['9007199254740991 + 2', '9007199254740993'],
    ['~5', -6],
    ['not 1 == 2 and (false or 2 >= 2)', true],
    ['a == e::seven ? "yes" : \'no\'', 'yes'],
    ['a', 'seven'],
    ['a.to_i.to_s + "\\u0021"', '7!'],
    ['f"{a} has {list.size}"', 'seven has 3'],
    ['"-ff".to_i(16)', -255],
    ['"binary".substring(1, 4).reverse', 'ani'],
    ['[0x68, 0x69].to_s("ASCII").length', 2],
    ['[1, 2] < [1, 3]', true],
    ['[list.min, list.max, list.first, list.last, list[1] * 100]', [1, 9, 3, 1, 900]],
    ['(-2.7).to_i + true.to_i', -1],
    ['_io.size * 10 + _root._io.pos', 44],
    ['sizeof<u4> + bitsizeof<b3> + a._sizeof', 8],
  ])('%s', async (expression, value) => {
    expect(await evaluate(expression)).toEqual(value);
  });

  test.each(['1 / (list[0] - 3)', 'list[3]', '"1x".to_i', 'x + 1'])(
    '%s has no value, which is no fault',
    async (it) => {
      expect(await evaluate(it)).toBeNull();
    },
  );
});

test('types take arguments, recurse, and may lie in processed bytes', async () => {
  const [tree, names, table] = await Promise.all(SAMPLES.map((sample) => read(SAMPLER, sample)));
  const leaf = (depth: number) => ({ depth, count: 0, children: [] });
  expect(tree.values.body.children).toEqual([{ depth: 1, count: 1, children: [leaf(2)] }, leaf(1)]);
  expect(names.values).toMatchObject({ body: { items: ['a', 'bc'] }, secret: { items: ['a', 'b'] }, first: 'a' });
  expect(names.tree.find(({ name }) => name === 'body').display).toBe('2 names');
  expect(table.values.body.offsets.map(({ target }) => target?.offset)).toEqual([0, 0, undefined]);
  expect([tree, names, table].flatMap(({ faults }) => faults)).toEqual([]);
});

test('bit fields have their masks and ranges', async () => {
  const { tree } = await read(SAMPLER, SAMPLES[1]);
  expect(tree.filter(({ mask }) => mask).map(({ mask, offset, length }) => [mask, offset, length])).toEqual([
    ['0010 ....', 2, 1],
    ['.... 1...', 2, 1],
    ['.... .001', 2, 1],
  ]);
});

test('instances out of the order of the bytes leave only true gaps undecoded', async () => {
  const { tree } = await read('instances: { b: { pos: 3, type: u1 }, a: { pos: 0, type: u2 } }', '01020304');
  expect(tree.map(({ name, offset, length }) => `${name} ${offset}+${length}`)).toEqual([
    'undecoded 2+1',
    'b 3+1',
    'a 0+2',
  ]);
});

describe('a fault', () => {
  test.each([
    ['contents: AB', '4143', 'x is 4143, but must be 4142'],
    ['type: u1, valid: 2', '01', 'x is 1, but must be 2'],
    ['type: u1, valid: { min: 2, max: 4 }', '05', 'x is 5, but must be at most 4'],
    ['type: str, size: 1, valid: { any-of: [\'"a"\', \'"b"\'] }', '63', 'x is "c", but must be one of "a", "b"'],
    ['type: u1, enum: e, valid: { in-enum: true }', '02', 'x is 2, but must be in the enum e'],
    [
      'type: u1, repeat: expr, repeat-expr: 2, valid: { expr: _ % 2 == 0 }',
      '0203',
      'x is 3, but must satisfy _ % 2 == 0',
    ],
    ['size: 2, type: wide', '0102', 'w at offset 0 needs 4 bytes, but has 2'],
  ])('in a member with %s costs nothing after it', async (keys, bytes, text) => {
    const description = `${seq(`id: x, ${keys}`, 'id: after, type: u1')}
enums: { e: { 1: one } }
types: { wide: { seq: [{ id: w, type: u4 }] } }`;
    expect(await read(description, `${bytes} 09`)).toMatchObject({
      values: { after: 9 },
      faults: [`malformed: ${text}`],
    });
  });

  test.each([
    ['type: u4', 'x at offset 1 needs 4 bytes, but has 2'],
    ['size: n - 2', 'x has the size -1'],
    ['type: strz', 'x at offset 1 has no terminator'],
    ['size: 2 / (n - 1)', /^malformed: a division by zero \(t.ksy:\d+\)$/],
    ['size: 2, process: zlib', 'zlib fails on x: incorrect header check'],
  ])('that hides the end of a member with %s keeps what came before', async (keys, text) => {
    const { values, faults } = await read(seq('id: n, type: u1', `id: x, ${keys}`), '01 6162');
    expect(values).toEqual({ n: 1, undecoded: '6162' });
    expect(faults).toEqual([expect.stringMatching(text)]);
  });

  test('is not raised for bytes that a type leaves unread, which are shown', async () => {
    const message = await read(
      `${seq('id: x, size: 3, type: one')}types: { one: { seq: [{ id: a, type: u1 }] } }`,
      '010203',
    );
    expect(message).toMatchObject({ values: { x: { a: 1 } }, faults: [] });
    expect(allNodes(message.tree).at(-1)).toMatchObject({ name: 'undecoded', value: '0203' });
  });
});

test('recursion that reads nothing ends at the limit', async () => {
  expect((await read(seq('id: x, type: t'), '00')).faults[0]).toMatch(
    /^limit_exceeded: .* deeper than the limit of 200/,
  );
});

test('an instance that leads back to itself is shown once', async () => {
  const { values, faults } = await read(
    `${seq('id: n, type: u1')}instances: { next: { pos: n, type: t } }`,
    join('0100'),
  );
  expect({ values, faults }).toEqual({ values: { n: 1, next: { n: 0, next: null } }, faults: [] });
});
