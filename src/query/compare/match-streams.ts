/** Finds which stream of one run is which of the other, by content alone. */
import { groupBy } from '../../base/group-by.js';
import type { Key } from './align.js';
import { chain } from './hash.js';
import type { Exchange } from './recording.js';

type Stream = readonly Exchange[];

export interface StreamPair {
  /** Empty if only the other run has the stream. */
  readonly baseline: Stream;
  readonly current: Stream;
  /** Another stream would have fitted as well. */
  readonly isAmbiguous: boolean;
}

/** A key that more kinds of stream share than this says little, and would take quadratic time. */
const MOST_HOLDERS = 32;
const MOST_CANDIDATES = 4;

/** `keys` go from the finest to the coarsest: the first has the ids, and the second is the content without them. */
export function matchStreams(
  baseline: readonly Stream[],
  current: readonly Stream[],
  keys: readonly Key<Exchange>[],
): StreamPair[] {
  const pairs: StreamPair[] = [];
  const matched = new Set<Stream>();
  const left = (streams: readonly Stream[]): Stream[] => streams.filter((stream) => !matched.has(stream));
  /** How many of each group are matched. One large group may be offered to very many others. */
  const taken = new Map<readonly Stream[], number>();
  /** Pairs two groups of streams in the order in which they began. */
  const pairUp = (a: readonly Stream[], b: readonly Stream[]): void => {
    let [i, j] = [taken.get(a) ?? 0, taken.get(b) ?? 0];
    for (; i < a.length && j < b.length; i++, j++) {
      pairs.push({ baseline: a[i], current: b[j], isAmbiguous: a.length > 1 || b.length > 1 });
      matched.add(a[i]).add(b[j]);
    }
    taken.set(a, i).set(b, j);
  };
  const pairEqual = (signature: (stream: Stream) => number | string): void => {
    const groups = groupBy(left(current), signature);
    for (const [key, streams] of groupBy(left(baseline), signature)) pairUp(streams, groups.get(key) ?? []);
  };
  const [exact, content] = keys.map(signatureBy);
  pairEqual(exact);
  pairEqual(content);
  const [alikeA, alikeB] = [baseline, current].map((streams) => [...groupBy(left(streams), exact).values()]);
  for (const [a, b] of bySimilarity(alikeA, alikeB, keys)) pairUp(a, b);
  pairEqual(signatureBy(keys[keys.length - 1]));
  pairEqual(([{ protocol }]) => protocol);
  for (const stream of left(baseline)) pairs.push({ baseline: stream, current: [], isAmbiguous: false });
  for (const stream of left(current)) pairs.push({ baseline: [], current: stream, isAmbiguous: false });
  const place = ({ baseline: [a], current: [b] }: StreamPair): number =>
    b?.stream ?? Number.MAX_SAFE_INTEGER / 2 + a.stream;
  return pairs.sort((a, b) => place(a) - place(b));
}

function signatureBy(key: Key<Exchange>): (stream: Stream) => number {
  return (stream) => stream.reduce((hash, exchange) => chain(hash, key(exchange)), 0);
}

/** Pairs of groups of equal streams, those with the largest share of keys in common first. */
function bySimilarity(
  baseline: Stream[][],
  current: Stream[][],
  keys: readonly Key<Exchange>[],
): [Stream[], Stream[]][] {
  if (baseline.length === 0 || current.length === 0) return [];
  if (baseline.length === 1 && current.length === 1)
    return baseline[0][0][0].protocol === current[0][0][0].protocol ? [[baseline[0], current[0]]] : [];
  const holders = new Map<number, number[]>();
  const sizes = baseline.map(([stream], index) => {
    const features = featuresOf(stream, keys);
    for (const feature of features) {
      const known = holders.get(feature);
      if (!known) holders.set(feature, [index]);
      else if (known.length <= MOST_HOLDERS) known.push(index);
    }
    return features.size;
  });
  const candidates = current.flatMap((group) => {
    const features = featuresOf(group[0], keys);
    const shared = new Map<number, number>();
    for (const feature of features) {
      const known = holders.get(feature) ?? [];
      if (known.length <= MOST_HOLDERS) for (const index of known) shared.set(index, (shared.get(index) ?? 0) + 1);
    }
    const scored = [...shared].map(([index, count]) => ({
      index,
      group,
      share: count / (sizes[index] + features.size - count),
    }));
    return scored.sort((a, b) => b.share - a.share || a.index - b.index).slice(0, MOST_CANDIDATES);
  });
  return candidates.sort((a, b) => b.share - a.share).map(({ index, group }) => [baseline[index], group]);
}

/** A long stream is judged by its beginning and its end. */
const SAMPLED_EXCHANGES = 200;

/** Every key of every exchange. A key that repeats counts each time. */
function featuresOf(stream: Stream, keys: readonly Key<Exchange>[]): Set<number> {
  const half = SAMPLED_EXCHANGES / 2;
  const sample = stream.length > SAMPLED_EXCHANGES ? [...stream.slice(0, half), ...stream.slice(-half)] : stream;
  const features = new Set<number>();
  for (const [level, key] of keys.entries()) {
    const seen = new Map<number, number>();
    for (const exchange of sample) {
      const value = key(exchange);
      const count = (seen.get(value) ?? 0) + 1;
      seen.set(value, count);
      features.add(chain(value, count * keys.length + level) | 0);
    }
  }
  return features;
}
