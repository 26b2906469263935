import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Aligner } from '../../../src/query/compare/align.js';
import { random } from './simulation.js';

const KEYS = [(item: number) => item, (item: number) => item % 3];

function expectWhole(pairs, a: number[], b: number[]) {
  for (const [side, items] of [a, b].entries())
    expect(pairs.flatMap((pair) => pair[side] ?? []).join()).toBe(items.join());
  expect(pairs.filter(([x, y]) => x !== null && y !== null && x % 3 !== y % 3)).toEqual([]);
}

test('keeps every item in order, and pairs only those of one kind', () => {
  const items = fc.array(fc.nat(8), { maxLength: 30 });
  fc.assert(
    fc.property(items, items, (a, b) => expectWhole(new Aligner().align(a, b, KEYS), a, b)),
    { seed: 1 },
  );
});

test('gives up the exact search on long, unrelated sequences, and says so', () => {
  const [a, b] = [random(1), random(2)].map((next) => Array.from({ length: 5000 }, () => next(9)));
  const aligner = new Aligner();
  expectWhole(aligner.align(a, b, KEYS), a, b);
  expect(aligner.isRough).toBe(true);
});

test('finds a long block that was inserted', () => {
  const a = Array.from({ length: 5000 }, (_, index) => index);
  const b = [-3, ...a.toSpliced(2000, 0, ...Array(3000).fill(-6)), -3];
  expect(new Aligner().align(a, b, KEYS).filter(([x, y]) => x === y)).toHaveLength(5000);
});
