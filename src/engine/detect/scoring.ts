/**
 * How the engine decides that messages start at some byte, both to detect a protocol and to resume after a loss.
 *
 * `BoundaryScorer` follows a chain of messages from that byte. Each earns points, by what `probe` said of it and by how
 * its trial decoding went. The circumstances then add to the sum or take from it: a usual port, segment edges that
 * coincide with message edges, bytes that someone picked by hand. The boundary holds at `CONFIRMED` points.
 */

/** One message that `probe` is sure of reaches this, or three that merely fit. */
export const CONFIRMED = 6;

/** What one message earns, by the answer of `probe` and the outcome of its trial decoding. */
export const MESSAGE_POINTS = {
  yes: { clean: 6, unfinished: 4, faulty: 3 },
  maybe: { clean: 2, unfinished: 1, faulty: 1 },
  no: { clean: 0, unfinished: 0, faulty: 0 },
} as const;

/** Senders mostly write whole messages. This is for each end of the chain that is the edge of a segment. */
const SEGMENT_EDGE = 2;
/** Among megabytes of something else, one sure message may be chance. */
const UNHINTED_SEARCH_PENALTY = 2;
/** At the start of a connection to a usual port, any point at all confirms. */
const USUAL_PORT = CONFIRMED - 1;
/** Someone picked the bytes to be decoded, so one sure message confirms even if it is faulty. */
const EXCERPT = CONFIRMED - MESSAGE_POINTS.yes.faulty;
/** If the chain also ends exactly where the picked bytes do, any point at all confirms. */
const EXCERPT_FILLED = CONFIRMED - 1;
/** Among protocols that fit picked bytes, the hinted one wins. */
const EXCERPT_HINTED = 2;

/** The most messages that are followed from one boundary. */
export const LONGEST_CHAIN = 8;

/** What a chain of messages tells by its content. */
export class Evidence {
  points = 0;
  messages = 0;
  /** One of them, whole or not, got the answer that `probe` gives to a healthy message. */
  looksRight = false;
  /** Where the last whole message ends, counted from the first unconsumed byte. */
  end = 0;
  /** The number of unconsumed bytes at which to look again, or 0 if more bytes would change nothing. */
  wait = 0;
  /** What follows the messages is no message. */
  contradicted = false;
  /** How the dissector failed on trial, on a message that its probe was sure of. */
  failure: string | null = null;
}

/** Where a chain of messages lies. */
export interface Circumstances {
  readonly hinted: boolean;
  /** The chain begins where a segment does. */
  readonly startsSegment: boolean;
  /** The chain has a whole message, and ends where a segment does. */
  readonly endsSegment: boolean;
  /** No more bytes will follow. */
  readonly final: boolean;
  /** The search has met many chains that came to nothing, so these bytes often look like messages. */
  readonly amidNearMisses: boolean;
}

/** The score of a chain at the first byte of a connection. */
export function scoreConnectionStart({ points, looksRight, contradicted }: Evidence, where: Circumstances): number {
  const isTelling = looksRight && points >= MESSAGE_POINTS.yes.faulty;
  const suitsHint = isTelling || (!contradicted && (where.endsSegment || where.final));
  return points > 0 && where.hinted && suitsHint ? points + USUAL_PORT : points;
}

/** The score of a chain at the first of `length` bytes that someone picked, as for a hex dump. */
export function scoreExcerptStart({ points, end }: Evidence, where: Circumstances, length: number): number {
  if (points === 0 || !where.final) return points;
  return points + (end === length ? EXCERPT_FILLED : EXCERPT) + (where.hinted ? EXCERPT_HINTED : 0);
}

/** The score of a chain that a search came upon in a stream of unknown protocol. */
export function scoreSearchHit(evidence: Evidence, where: Circumstances): number {
  const { points } = evidence;
  if (points === 0 || mayBeChance(evidence, where)) return 0;
  const fillsSegments = where.startsSegment && where.endsSegment;
  if (where.hinted) return points + (fillsSegments ? 2 * SEGMENT_EDGE : 0);
  return points - (fillsSegments ? 0 : UNHINTED_SEARCH_PENALTY);
}

/** The score of a chain after a loss, in a stream whose protocol is known. */
export function scoreResumption(evidence: Evidence, where: Circumstances): number {
  if (mayBeChance(evidence, where)) return 0;
  const { startsSegment, endsSegment, final } = where;
  const forStart = startsSegment && (endsSegment || final) ? SEGMENT_EDGE : 0;
  return evidence.points + forStart + (endsSegment ? SEGMENT_EDGE : 0);
}

/**
 * A lone message with something else after it may be the content of a larger one. Rows of small integers give even sure
 * messages by chance, so amid near misses a short chain must be unbroken, and have two more signs in its favour.
 */
function mayBeChance({ contradicted, messages, points }: Evidence, where: Circumstances): boolean {
  if (!where.amidNearMisses) return contradicted && messages < 2;
  const signs = [where.startsSegment, where.endsSegment, where.final, points >= 2 * CONFIRMED];
  return messages < LONGEST_CHAIN && (contradicted || signs.filter(Boolean).length < 2);
}
