/** A pool spreads its requests over connections by timing, so an equal exchange on another connection is no change. */
import type { Pair } from './align.js';
import type { StreamPair } from './match-streams.js';
import type { Exchange, Recording } from './recording.js';

export type Move = readonly [baseline: Exchange, current: Exchange];

export interface AlignedStreams extends StreamPair {
  readonly pairs: readonly Pair<Exchange>[];
}

/** Matches the requests that have no equal in their own pair of streams with those of other streams to the same server. */
export function findMoves(aligned: readonly AlignedStreams[], baseline: Recording, current: Recording): Move[] {
  if (aligned.length < 2) return [];
  const servers = matchServers(aligned, baseline, current);
  // Runs that have little in common must not cost a list for each exchange.
  const wanted = new Set(aligned.flatMap((streams) => unequalled(streams, 1).map(({ exact }) => exact)));
  // By server and content. The earliest comes last, so that it is taken first.
  const waiting = new Map<string | null, Map<number, Exchange[]>>();
  for (const streams of aligned.toReversed()) {
    for (const exchange of unequalled(streams, 0).reverse()) {
      if (!wanted.has(exchange.exact)) continue;
      const server = baseline.servers.get(exchange.stream) ?? null;
      const byContent = waiting.get(server) ?? new Map<number, Exchange[]>();
      waiting.set(server, byContent);
      if (byContent.has(exchange.exact)) byContent.get(exchange.exact)?.push(exchange);
      else byContent.set(exchange.exact, [exchange]);
    }
  }
  const moves: Move[] = [];
  for (const streams of aligned) {
    for (const exchange of unequalled(streams, 1)) {
      const server = servers.get(current.servers.get(exchange.stream) ?? null);
      const equal = server === undefined ? undefined : waiting.get(server)?.get(exchange.exact);
      const earlier = equal?.at(-1);
      // On one connection, the order is the client's own doing.
      if (!earlier || earlier.stream === streams.baseline[0]?.stream) continue;
      equal?.pop();
      moves.push([earlier, exchange]);
    }
  }
  return moves;
}

/** What the client began, on one side, that was not aligned with an equal exchange. */
function unequalled({ pairs }: AlignedStreams, side: 0 | 1): Exchange[] {
  return pairs.flatMap((pair) => (pair[side]?.isFromClient && pair[0]?.exact !== pair[1]?.exact ? pair[side] : []));
}

/** Which of the baseline's servers each of the current run's stands for. Addresses may differ between runs. */
function matchServers(
  aligned: readonly AlignedStreams[],
  baseline: Recording,
  current: Recording,
): Map<string | null, string | null> {
  const servers = new Map<string | null, string | null>();
  for (const streams of aligned) {
    const [[a], [b]] = [streams.baseline, streams.current];
    const server = b && (current.servers.get(b.stream) ?? null);
    if (a && b && !servers.has(server)) servers.set(server, baseline.servers.get(a.stream) ?? null);
  }
  return servers;
}
