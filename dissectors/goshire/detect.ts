import type { Cursor, Plausibility } from '../../src/kit/index.js';
import { CANDIDATES, type Candidate } from './candidates.js';
import { ALL_LAYOUTS, OLDER_LAYOUTS } from './layouts.js';
import { mayStartMessage } from './prefilter.js';
import type { GoshirePlace } from './protocol.js';
import { ODD, Scanner, SLIGHT, UNLIKELY } from './scanner.js';

type Purpose = 'probe' | 'frame' | 'decode';

/** The highest penalty of a candidate that is sure, that is plausible, and that is accepted once the layout is known. */
const SURE = SLIGHT;
const PLAUSIBLE = ODD + SLIGHT;
const TOLERABLE = UNLIKELY + SLIGHT;

/** The best of the candidates offered so far. */
class Best {
  candidate: Candidate | null = null;
  penalty = 0;
  /** The message's length, the bytes needed to go on, or the bytes that read well. */
  extent = 0;
  isConclusive = false;

  /** The lower penalty wins, and then the shorter extent, because a misread length is nearly always too long. */
  offer(candidate: Candidate, penalty: number, extent: number, isConclusive: boolean): void {
    if (this.candidate && (penalty > this.penalty || (penalty === this.penalty && extent >= this.extent))) return;
    this.candidate = candidate;
    this.penalty = penalty;
    this.extent = extent;
    this.isConclusive = isConclusive;
  }
}

// A search probes at every byte, so these objects are reused. They carry nothing from one call to the next.
const scanner = new Scanner();
const complete = new Best();
const incomplete = new Best();
const furthest = new Best();

/** Scans the bytes with every candidate, and leaves the results in `complete`, `incomplete` and `furthest`. */
function compare(head: Cursor, place: GoshirePlace, purpose: Purpose): void {
  const { from, state } = place;
  complete.candidate = incomplete.candidate = furthest.candidate = null;
  const isLenient = purpose === 'decode' || (purpose === 'frame' && state.expected !== ALL_LAYOUTS);
  const declared = head.remaining;
  for (const candidate of CANDIDATES[from]) {
    if (!(candidate.layouts & state.allowed)) continue;
    // The suffix of any request reads like a request without its shard.
    if (candidate.layout.lacksShard && (purpose === 'probe' || state.expected & OLDER_LAYOUTS)) continue;
    const isLateHello = candidate.type === 'HELLO' && state.clientHasSent;
    if (candidate.layouts & state.expected && !isLateHello)
      scanner.start(head, 0, isLenient ? TOLERABLE : PLAUSIBLE, isLenient);
    else if (purpose === 'probe' && (candidate.resemblesOlderSuffix || isLateHello)) continue;
    else scanner.start(head, SLIGHT, SURE, false);

    if (candidate.scan(scanner, candidate.layout, place)) {
      const hasOtherLength = Number.isFinite(declared) && scanner.at !== declared;
      if (!hasOtherLength) complete.offer(candidate, scanner.penalty, scanner.at, true);
      if (!hasOtherLength && scanner.penalty === 0) return;
    } else if (scanner.needed > 0 && scanner.needed <= declared) {
      incomplete.offer(candidate, scanner.penalty, scanner.needed, scanner.isConclusive);
    }
    if (purpose === 'decode' && candidate.layouts & state.expected && !isLateHello) {
      furthest.offer(candidate, -scanner.cleanBytes, 0, false);
    }
  }
}

/** Whether a candidate that lacks bytes may still win. A sure message is not held up for bytes that lie past its end. */
function isUndecided(): boolean {
  if (!incomplete.candidate || !complete.candidate) return incomplete.candidate !== null;
  if (incomplete.penalty > complete.penalty) return false;
  return incomplete.extent <= complete.extent || (complete.penalty > SURE && incomplete.penalty < complete.penalty);
}

/** Reading past the bytes at hand makes the engine ask again when they are there. */
function waitForMore(head: Cursor): void {
  head.peek(incomplete.extent - 1);
}

export function probe(head: Cursor, place: GoshirePlace): Plausibility {
  return place.atStart || mayStartMessage(head, place.from) ? probeByScanning(head, place) : 'no';
}

export function probeByScanning(head: Cursor, place: GoshirePlace): Plausibility {
  compare(head, place, 'probe');
  const { candidate, penalty, isConclusive } = isUndecided() ? incomplete : complete;
  if (!candidate) return 'no';
  if (!isConclusive) waitForMore(head);
  if (penalty <= SURE) return 'yes';
  // A doubtful hello proves little, because many protocols send JSON after a length.
  return candidate.type === 'HELLO' && (!place.atStart || penalty > ODD) ? 'no' : 'maybe';
}

export function frame(head: Cursor, place: GoshirePlace): number | null {
  compare(head, place, 'frame');
  if (isUndecided()) waitForMore(head);
  return complete.candidate ? complete.extent : null;
}

/** The candidate that `frame` chose. A truncated or broken message gets the one that best fits its beginning. */
export function candidateOf(message: Cursor, place: GoshirePlace): { candidate: Candidate; isSure: boolean } {
  compare(message, place, 'decode');
  const { candidate, penalty } =
    message.remaining === Number.POSITIVE_INFINITY || !complete.candidate ? incomplete : complete;
  const isSure = candidate !== null && candidate === complete.candidate && penalty <= SURE;
  return { candidate: candidate ?? complete.candidate ?? (furthest.candidate as Candidate), isSure };
}
