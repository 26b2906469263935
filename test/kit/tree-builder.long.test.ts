import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/base/limits.js';
import { msgpack } from '../../src/kit/index.js';
import { Reader } from '../../src/kit/reader.js';
import { TreeBuilder } from '../../src/kit/tree-builder.js';

/** An item has four fields: itself, `id`, `body`, and the value in the body. */
const ITEMS = LIMITS.fieldsPerMessage / 4 + 20_000;
const bytes = Buffer.alloc(2 * ITEMS, 1);
bytes[bytes.length - 2] = 99;

function build(wanted, searched?) {
  const tree = new TreeBuilder(wanted, searched);
  const r = new Reader('big', tree);
  r.raw.reset(bytes, 0, bytes.length, bytes.length);
  r.list('items', ITEMS, () =>
    r.group('item', () => {
      r.u8('id');
      r.unpack(r.bytes('body', 1), msgpack);
    }),
  );
  tree.cover(bytes, 0, bytes.length, r.position, 'undecoded');
  return tree;
}

const flat = (fields) => fields.flatMap((field) => [field, ...flat(field.children ?? [])]);
const ids = (fields) => flat(fields).filter((field) => field.name === 'id');

describe('past fieldsPerMessage', () => {
  test('nothing is recorded that no filter names', () => {
    const tree = build('all');
    expect([flat(tree.roots).length, tree.overflowed, tree.searchable]).toEqual([LIMITS.fieldsPerMessage, true, null]);
  });

  test.each([
    ['all', new Set(['id'])],
    ['all', new Set(['items'])],
    ['all', 'all'],
  ])('filters see the fields that they name, and outputs do not: %s, %s', (wanted, searched) => {
    const tree = build(wanted, searched);
    expect(flat(tree.roots).length).toBe(LIMITS.fieldsPerMessage);
    const found = ids(tree.searchable);
    expect([found.length, found.at(-1).value, tree.searchOverflowed]).toEqual([ITEMS, 99, false]);
  });

  test('the same holds when only the filter wants fields', () => {
    const tree = build(new Set(['id']), new Set(['id']));
    expect([tree.roots.length, tree.searchable.length]).toEqual([LIMITS.fieldsPerMessage / 4, ITEMS]);
  });
});

test('the search for a field that was not recorded does not go through all its siblings', () => {
  const tree = new TreeBuilder('all');
  let looks = 0;
  for (let offset = 0; offset < 10_000; offset++) {
    const get = () => {
      looks++;
      return offset;
    };
    Object.defineProperty(tree.add('id', offset, 1), 'offset', { get });
  }
  expect(tree.siblingAt(20_000, 1)).toBeNull();
  expect(looks).toBeLessThan(200);
  expect(tree.siblingAt(3, 1)).toBe(tree.roots[3]);
});
