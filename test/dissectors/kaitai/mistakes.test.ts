import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, InputError, loadKaitai } from '../../../src/api/index.js';
import { cli, scratchFolder } from '../../support/cli.js';

/** The lines of a case start at line 5. */
const HEAD = 'meta: { id: t }\nenums: { e: { 1: one }, f: { 1: uno } }\nseq:\n  - { id: count, type: u1, enum: e }\n';

test.each([
  ['  - id: x\n    tpye: u1', '6: the key tpye is not known here; did you mean type?'],
  ['  - id: x\n    type: u2', '6: u2 has no byte order; write u2be or u2le, or put endian in meta'],
  ['  - id: x\n    type: u32', '6: the type u32 is not known; integers are u1, u2, u4, u8'],
  ['  - id: x\n    size: cuont', '6: t has no member cuont; did you mean count?'],
  ['  - { id: x, size: y }\n  - { id: y, type: u1 }', '5: y comes after x, and so has not been read yet'],
  ['  - id: x\n    size: count +', '6: in "count +", expected a value at the end'],
  ['  - id: x\n    size: 1\n    if: count', '7: count is the enum e, but must be a boolean'],
  ['  - id: x\n    size: 1\n    if: true && false', '7: in "true && false", write and for &&'],
  ['  - id: x\n    size: 1\n    if: count == e::on', '7: the enum e has no on; did you mean one?'],
  ['  - id: x\n    size: 1\n    if: count == f::uno', '7: the enum e cannot be compared with the enum f'],
  ['  - id: x\n    size: true ? 1 : 2', '6: this is not valid YAML'],
  ['  - id: x', '5: x needs one of type, size, size-eos, terminator and contents'],
  ['  - { id: x, type: str, size: 1 }', '5: x needs an encoding, here or in meta'],
  ['  - { id: x, type: strz, encoding: UTF-9 }', '5: the encoding "UTF-9" is not known'],
  ['  - { id: x, size: 1, process: aes }', '5: the process aes is not known'],
  ['  - { id: x, size: 1, repeat-expr: 2 }', '5: repeat-expr needs repeat: expr'],
  ['  - { id: count, size: 1 }', '5: t already has a member named count'],
  ['  - { id: X, size: 1 }', '5: the name "X" must begin with a lower-case letter'],
  ['  - { id: x, type: u1, -binproto-as: msgpack }', '5: -binproto-as needs the bytes of x to end by size'],
  [
    '  - { id: x, size: 1, -binproto_as: msgpack }',
    '5: the key -binproto_as is not known here; did you mean -binproto-as?',
  ],
  ['  - { id: x, type: sub(1) }\ntypes: { sub: {} }', '5: sub takes 0 arguments, but is given 1'],
  [
    '  - { id: x, type: sub }\ntypes:\n  sub: { seq: [{ size: count }] }',
    '7: sub has no member count; did you mean _parent.count?',
  ],
  [`  - { id: x, size: ${'('.repeat(300)}1${')'.repeat(300)} }`, '5: in "(((('],
  ['types: &loop\n  a: { types: *loop }', '6: the file is too large or too deep'],
])('%j', async (lines, message) => {
  const error = await loadKaitai('t.ksy', { text: HEAD + lines }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message.slice(0, message.length + 6)).toBe(`t.ksy:${message}`);
});

test.each([
  ['id: tcp', 'the id cannot name a protocol'],
  ['id: t, -binproto: { port: 1 }', 'the key port is not known here; did you mean ports?'],
  ['id: t, -binproto: { ports: [70000] }', '70000 is no port number'],
  ['id: t, -binproto: { key: nothing }', 't has no member nothing'],
  ['id: t, -binproto: { client: request }', 'the type request is not known'],
  ['id: t, imports: [absent]', 'there is no absent.ksy in .'],
])('meta with %s', async (meta, message) => {
  await expect(loadKaitai('t.ksy', { text: `doc: A test.\nmeta: { ${meta} }` })).rejects.toThrow(`t.ksy:2: ${message}`);
});

test('an unknown type of -binproto-as is named with its line when the run starts', async () => {
  const dissector = await loadKaitai('t.ksy', { text: `${HEAD}  - { id: x, size: 1, -binproto-as: shop.Order }` });
  expect(() => decode('0102', { dissectors: [dissector] })).toThrow(/^t.ksy:5: unknown type "shop.Order"/);
});

test('imports are found beside the file and above it, may form a circle, and have lines of their own', async () => {
  const folder = scratchFolder();
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  for (const name of ['common', 'network']) mkdirSync(join(folder, name));
  write('network/a.ksy', 'meta: { id: a, imports: [b] }\nseq: [{ id: b, type: b }]\nenums: { e: { 7: seven } }');
  write(
    'network/b.ksy',
    'meta: { id: b, imports: [a, /common/c] }\nseq: [{ id: c, type: c }, { id: y, type: u1, enum: "a::e" }]',
  );
  write('common/c.ksy', 'meta: { id: c }\nseq: [{ id: x, type: u1 }]');
  const path = join(folder, 'network/a.ksy');
  expect(decode('0507', { dissectors: [await loadKaitai(path)], as: 'a' })[0].values).toEqual({
    b: { c: { x: 5 }, y: 'seven' },
  });
  write('common/c.ksy', 'meta: { id: c }\nseq: [{ id: x, type: u3 }]');
  await expect(loadKaitai(path)).rejects.toThrow(`${join(folder, 'common/c.ksy')}:2: the type u3 is not known`);
});

test('no output may replace a file that a description imports, at any remove', () => {
  const cwd = scratchFolder();
  const texts = {
    'a.ksy': 'meta: { id: a, imports: [b] }\nseq: [{ id: b, type: b }]',
    'b.ksy': 'meta: { id: b, ks-opaque-types: true }\nseq: [{ id: c, type: c }]',
    'c.ksy': 'meta: { id: c }\nseq: [{ id: x, type: u1 }]',
  };
  for (const [name, text] of Object.entries(texts)) writeFileSync(join(cwd, name), text);
  for (const name of ['b.ksy', 'c.ksy']) {
    const { status, stderr } = cli(['--dissector', 'a.ksy', '--as', 'a', '--report', `json=${name}`], {
      cwd,
      input: '07',
    });
    expect([status, stderr]).toEqual([2, expect.stringContaining(`cannot write ${name}: it is a description`)]);
    expect(readFileSync(join(cwd, name), 'utf8')).toBe(texts[name]);
  }
});
