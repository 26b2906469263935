import { SIDES, type Side } from '../../model/endpoint.js';
import type { Report } from '../../model/finding.js';
import type { Stalls } from '../../model/time.js';
import { DELAYED_ACK } from './findings.js';

/** One stall is chance; the note is about a habit. */
const LEAST_STALLS = 2;

/** Raises one note if delayed ACKs held up most of a stream's responses, or took most of the time spent waiting. */
export function reportDelayedAcks(
  stalls: readonly [Stalls, Stalls],
  responses: { readonly count: number; readonly latencyMs: number },
  client: Side,
  report: Report,
): void {
  const count = stalls[0].delayedAcks + stalls[1].delayedAcks;
  const lostMs = stalls[0].delayedAck + stalls[1].delayedAck;
  // A latency counts from a request's last byte, so it lacks the time for which the request itself was held.
  const waitedMs = responses.latencyMs + stalls[client].delayedAck;
  if (responses.count === 0 || count < LEAST_STALLS) return;
  if (count * 2 <= responses.count && lostMs * 2 <= waitedMs) return;
  const writers = SIDES.filter((side) => stalls[side].delayedAcks * 4 >= count)
    .map((side) => (side === client ? 'the client' : 'the server'))
    .sort()
    .join(' and ');
  const fact = `${count} times, ${writers} held bytes back for about ${Math.round(lostMs / count)} ms until a delayed ACK came`;
  report(
    DELAYED_ACK,
    `${fact} (Nagle's algorithm); have ${writers} set TCP_NODELAY, or send each message in a single write`,
  );
}
