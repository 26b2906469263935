import { expect, test } from 'vitest';
import { RecentMap } from '../../src/base/recent-map.js';

const keysOf = (map) => [...map].map(([key]) => key);

test('holds at most its capacity, and at least the newest half of it', () => {
  const map = new RecentMap<number, number>(10);
  for (let key = 0; key < 100; key++) {
    map.set(key, -key);
    expect(map.size).toBeLessThanOrEqual(10);
    for (let recent = Math.max(0, key - 4); recent <= key; recent++) expect(map.get(recent)).toBe(-recent);
    expect(map.hasForgotten).toBe(!map.has(0));
  }
});

test('holds a key once, so that deleting it does not bring an older value back', () => {
  const map = new RecentMap<string, number | null>(4);
  for (const key of 'abc') map.set(key, 1);
  map.set('a', null);
  expect([keysOf(map), map.get('a')]).toEqual([['b', 'c', 'a'], null]);
  expect([map.delete('a'), map.delete('a'), map.get('a')]).toEqual([true, false, undefined]);
});

test('counts by weight, and a deleted entry gives its weight back', () => {
  const map = new RecentMap<number, string>(20, (text) => text.length);
  for (let key = 0; key < 50; key++) {
    map.set(key, 'x'.repeat(9));
    if (key > 0) map.delete(key);
  }
  expect([keysOf(map), map.hasForgotten]).toEqual([[0], false]);
  for (let key = 1; key < 5; key++) map.set(key, 'x'.repeat(10));
  expect(keysOf(map)).toEqual([3, 4]);
  expect([map.weight, map.delete(3), map.weight, map.delete(4), map.weight]).toEqual([20, true, 10, true, 0]);
});

test('as a cache, creates a value that stays in use only once', () => {
  const map = new RecentMap<number, number>(4);
  let created = 0;
  for (let key = 1; key < 50; key++) {
    map.getOrCreate(0, () => ++created);
    map.getOrCreate(key, () => 0);
  }
  expect(created).toBe(1);
});
