/** Finds which exchange of one run is which of the other. */
import type { Aligner, Key, Pair } from './align.js';
import { Binding, type Evidence } from './binding.js';
import { matchStreams, type StreamPair } from './match-streams.js';
import { type AlignedStreams, findMoves } from './moves.js';
import type { Exchange, Recording } from './recording.js';

export interface Correspondence {
  /** Stream by stream. */
  readonly pairs: readonly Pair<Exchange>[];
  readonly binding: Binding;
  /** How many of the pairs were found on another connection. */
  readonly moved: number;
}

const KEYS: readonly Key<Exchange>[] = [
  ({ exact }) => exact,
  ({ content }) => content,
  ({ request }) => request,
  ({ gist }) => gist,
  ({ kind }) => kind,
];
const MOST_ROUNDS = 3;

/**
 * Aligning needs to know what the ids refer to, and that is learnt from the alignment. So the first round masks the
 * ids, and while any contradict each other, a further round aligns again with what the last one learnt.
 */
export function correspond(baseline: Recording, current: Recording, aligner: Aligner): Correspondence {
  let best: (Correspondence & { readonly cost: number }) | null = null;
  for (let round = 1; round <= MOST_ROUNDS; round++) {
    setExactKeys(baseline, best?.binding, true);
    setExactKeys(current, best?.binding, false);
    const { pairs, evidence, moved } = alignStreams(baseline, current, aligner);
    const binding = new Binding(baseline.ids, current.ids, evidence);
    const alike = evidence.filter((each) => each.baseline.content === each.current.content);
    const conflicts = alike.filter((each) => !binding.agrees(each.baseline, each.current)).length;
    const cost = pairs.length - alike.length + conflicts;
    if (best && cost >= best.cost) break;
    best = { pairs, binding, moved, cost };
    if (conflicts === 0) break;
  }
  return best as Correspondence;
}

function setExactKeys({ streams }: Recording, binding: Binding | undefined, isBaseline: boolean): void {
  for (const exchanges of streams.values())
    for (const exchange of exchanges) exchange.exact = binding?.exactKey(exchange, isBaseline) ?? exchange.content;
}

function alignStreams(
  baseline: Recording,
  current: Recording,
  aligner: Aligner,
): { pairs: Pair<Exchange>[]; evidence: Evidence[]; moved: number } {
  const pairs: Pair<Exchange>[] = [];
  const evidence: Evidence[] = [];
  const align = (streams: StreamPair): AlignedStreams => ({
    ...streams,
    pairs: aligner.align(streams.baseline, streams.current, KEYS),
  });
  const matched = matchStreams([...baseline.streams.values()], [...current.streams.values()], KEYS).map(align);
  const moves = findMoves(matched, baseline, current);
  const moved = new Set(moves.flat());
  const withoutMoves = (streams: AlignedStreams): AlignedStreams => {
    const [a, b] = [streams.baseline, streams.current].map((side) => side.filter((each) => !moved.has(each)));
    const isWhole = a.length === streams.baseline.length && b.length === streams.current.length;
    return isWhole ? streams : align({ ...streams, baseline: a, current: b });
  };
  for (const streams of moves.length > 0 ? matched.map(withoutMoves) : matched) {
    const aligned = streams.pairs;
    // An exchange that is left over could have stood in for any that looks the same.
    const leftOver = new Set(aligned.flatMap(([a, b]) => (a && b ? [] : ((a ?? b) as Exchange).exact)));
    for (const pair of aligned) {
      pairs.push(pair);
      const [a, b] = pair;
      if (a && b)
        evidence.push({
          baseline: a,
          current: b,
          isCertain: !streams.isAmbiguous && !leftOver.has(a.exact) && !leftOver.has(b.exact),
        });
    }
  }
  for (const move of moves) {
    pairs.push(move);
    evidence.push({ baseline: move[0], current: move[1], isCertain: false });
  }
  return { pairs, evidence: evidence.sort((a, b) => a.baseline.number - b.baseline.number), moved: moves.length };
}
