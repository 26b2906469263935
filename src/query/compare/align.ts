/** Aligns two sequences, so that one item that was inserted is one difference. */
import { diffArrays } from 'diff';

/** An item of each sequence, or of only one. */
export type Pair<T> = readonly [baseline: T | null, current: T | null];
export type Key<T> = (item: T) => number;
type Match = readonly [baseline: number, current: number];
type AlignGap<T> = (baseline: readonly T[], current: readonly T[]) => Pair<T>[];

/** The search takes the square of the number of edits. These bound one search, and all of a comparison. */
const MOST_EDITS = 1000;
const MOST_STEPS = 12_000_000;
/** When the steps are used up, a search may still find so many edits, and a scan looks so far ahead. */
const FEW_EDITS = 16;

export class Aligner {
  /** A search was given up, so more items may be left unmatched than need be. */
  isRough = false;
  private steps = MOST_STEPS;

  /** Items with the same first key are equal. Those with the same last key may be paired. The rest lie between. */
  align<T>(baseline: readonly T[], current: readonly T[], keys: readonly Key<T>[]): Pair<T>[] {
    const [exact] = keys;
    const cost = (pairs: readonly Pair<T>[]): number =>
      pairs.filter(([a, b]) => a === null || b === null || exact(a) !== exact(b)).length;
    // Items that repeat, such as a poll, can match in the wrong place and tear apart the changed items around them.
    const cheaper: AlignGap<T> = (a, b) => {
      const finestFirst = this.refine(a, b, keys);
      if (a.length === 0 || b.length === 0 || cost(finestFirst) <= 1) return finestFirst;
      const coarsest = this.refine(a, b, keys.slice(-1));
      return cost(coarsest) < cost(finestFirst) ? coarsest : finestFirst;
    };
    const [a, b] = [baseline.map(exact), current.map(exact)];
    return around(baseline, current, commonEnds(a, b), (restA, restB) =>
      around(restA, restB, this.matches(restA.map(exact), restB.map(exact), true), cheaper),
    );
  }

  private refine<T>(baseline: readonly T[], current: readonly T[], keys: readonly Key<T>[]): Pair<T>[] {
    if (keys.length === 0 || baseline.length === 0 || current.length === 0)
      return [...baseline.map((item): Pair<T> => [item, null]), ...current.map((item): Pair<T> => [null, item])];
    const [key, ...coarser] = keys;
    const matches = this.matches(baseline.map(key), current.map(key), false);
    return around(baseline, current, matches, (a, b) => this.refine(a, b, coarser));
  }

  /** A longest common subsequence. With `uniqueOnly` it has only keys that each side has once. */
  private matches(a: readonly number[], b: readonly number[], uniqueOnly: boolean): Match[] {
    if (a.length === 1 && b.length === 1) return a[0] === b[0] ? [[0, 0]] : [];
    const [inA, inB] = [countKeys(a), countKeys(b)];
    const isShared = (key: number): boolean =>
      uniqueOnly ? inA.get(key) === 1 && inB.get(key) === 1 : inA.has(key) && inB.has(key);
    const [placesA, placesB] = [a, b].map((keys) =>
      keys.map((key, index) => (isShared(key) ? index : -1)).filter((index) => index >= 0),
    );
    const found = this.search(
      placesA.map((index) => a[index]),
      placesB.map((index) => b[index]),
    );
    return found.map(([i, j]) => [placesA[i], placesB[j]]);
  }

  private search(a: number[], b: number[]): Match[] {
    const maxEditLength = Math.min(MOST_EDITS, Math.max(FEW_EDITS, Math.floor(Math.sqrt(Math.max(0, this.steps)))));
    const runs = diffArrays(a, b, { maxEditLength });
    if (!runs) {
      this.steps -= maxEditLength ** 2;
      this.isRough = true;
      return scan(a, b);
    }
    const matches: Match[] = [];
    let [i, j] = [0, 0];
    for (const { added, removed, count } of runs) {
      if (!added && !removed) for (let n = 0; n < count; n++) matches.push([i + n, j + n]);
      if (!added) i += count;
      if (!removed) j += count;
    }
    this.steps -= (a.length + b.length - 2 * matches.length) ** 2;
    return matches;
  }
}

function countKeys(keys: readonly number[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

/** Pairs the matches, and leaves what lies between them to `alignGap`. */
function around<T>(a: readonly T[], b: readonly T[], matches: readonly Match[], alignGap: AlignGap<T>): Pair<T>[] {
  const pairs: Pair<T>[] = [];
  let [i, j] = [0, 0];
  const fillTo = (endA: number, endB: number): void => {
    if (i < endA || j < endB) for (const pair of alignGap(a.slice(i, endA), b.slice(j, endB))) pairs.push(pair);
  };
  for (const [x, y] of matches) {
    fillTo(x, y);
    pairs.push([a[x], b[y]]);
    i = x + 1;
    j = y + 1;
  }
  fillTo(a.length, b.length);
  return pairs;
}

function commonEnds(a: readonly number[], b: readonly number[]): Match[] {
  const most = Math.min(a.length, b.length);
  const matches: Match[] = [];
  while (matches.length < most && a[matches.length] === b[matches.length])
    matches.push([matches.length, matches.length]);
  let tail = 0;
  while (matches.length + tail < most && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  for (; tail > 0; tail--) matches.push([a.length - tail, b.length - tail]);
  return matches;
}

/** Matches in linear time, by going on from the nearest pair of equal keys. */
function scan(a: readonly number[], b: readonly number[]): Match[] {
  const matches: Match[] = [];
  const nearest = (i: number, j: number): Match | null => {
    for (let skipped = 0; skipped <= FEW_EDITS; skipped++)
      for (let inA = 0; inA <= skipped && i + inA < a.length; inA++)
        if (a[i + inA] === b[j + skipped - inA]) return [i + inA, j + skipped - inA];
    return null;
  };
  for (let i = 0, j = 0; i < a.length && j < b.length; i++, j++) {
    const match = nearest(i, j);
    if (!match) continue;
    matches.push(match);
    [i, j] = match;
  }
  return matches;
}
