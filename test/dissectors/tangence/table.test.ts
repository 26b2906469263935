import { expect, test } from 'vitest';
import { SharedTables, Table } from '../../../dissectors/tangence/table.js';

const reader = { report: () => {} };
const grown = (table, entries) => entries.reduce((each, [key, value]) => each.with(reader, key, value), table);
const numbered = (count: number) => Array.from({ length: count }, (_, id) => [id, `Class${id}`]);

test('connections that learnt the same share a table, and none sees what another learns later', () => {
  const empty = new Table({ what: 'classes', shared: new SharedTables() });
  const [first, second] = [0, 1].map(() => grown(empty, numbered(3)));
  expect(second).toBe(first);
  const later = [3, 4].map((id) => grown(first, [[id, 'Late']]));
  expect([empty, first, ...later].map((table) => [table.get(0), table.get(3), table.get(4)])).toEqual([
    [undefined, undefined, undefined],
    ['Class0', undefined, undefined],
    ['Class0', 'Late', undefined],
    ['Class0', undefined, 'Late'],
  ]);
});

test.each([1, 8, 9, 100])('a table of %i entries replaces and deletes as a Map does', (count) => {
  const entries = [...numbered(count), [0, 'Again']];
  const table = grown(new Table({ what: 'objects' }), entries);
  const map = new Map(entries);
  for (const each of [table, map]) each.delete(1);
  expect(new Map(table.pairs())).toEqual(map);
  expect(table.used).toBe(map.size);
});
