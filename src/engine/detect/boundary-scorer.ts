import { KIB, MIB } from '../../base/limits.js';
import type { Place, Plausibility } from '../../kit/dissector.js';
import { DISSECTOR_FAILED } from '../../kit/findings.js';
import type { Peer } from '../../model/endpoint.js';
import { FREE_SCAN_BYTES } from '../frame/rescan-budget.js';
import { type Protocol, TRIAL_BYTES } from '../protocol.js';
import type { ReceiveBuffer } from '../receive-buffer.js';
import { type Circumstances, Evidence, LONGEST_CHAIN, MESSAGE_POINTS } from './scoring.js';

/** At a known boundary, this many frames that fail the probe may come before those that pass. */
const MOST_BROKEN = 2;
/** A frame that fails the probe is not followed if it is longer than this. */
const LONGEST_BROKEN = 64 * KIB;
/** About the most that one segment holds. */
const SEGMENT_BYTES = 1460;
/**
 * A message whose length is still unknown after this much is not framed again for every segment. Nor is a shorter
 * one, once tiny segments have used up the trials' allowance.
 */
const LONG_SCAN_BYTES = 16 * KIB;
/** Trials may read this many times the bytes that came, which keeps noise that is full of near misses linear. */
const TRIAL_FACTOR = 8;
/** After so many chains that came to nothing, a search asks more of the next. */
const MANY_NEAR_MISSES = 8;

/** The guess that one peer's messages of a protocol start at some byte. */
export interface Hypothesis {
  readonly protocol: Protocol;
  /** What `probe` and `frame` see. Without it they see the state that the trials build. */
  readonly place?: Place<unknown, unknown>;
  readonly from: Peer;
  /** Something other than the content says that a message starts here, so a broken one counts too. */
  readonly anchored: boolean;
  readonly atStart: boolean;
  /** The chain is not followed beyond so many points. */
  readonly enough: number;
}

/** Gathers the evidence for a hypothesis, by probing, framing and decoding a chain of messages on trial. */
export class BoundaryScorer {
  /** How many more bytes the trials may read. */
  private allowance = MIB;
  private nearMisses = 0;
  private readonly messageLimit: number;

  constructor(messageLimit: number) {
    this.messageLimit = messageLimit;
  }

  /** Allows more trials, because so many bytes have come. */
  credit(bytes: number): void {
    this.allowance += TRIAL_FACTOR * bytes;
  }

  /** `final`: no more bytes will follow these. */
  evaluate(received: ReceiveBuffer, first: number, hypothesis: Hypothesis, final: boolean): Evidence {
    const evidence = this.followChain(received, first, hypothesis, final);
    if (evidence.contradicted && !hypothesis.anchored) this.nearMisses++;
    return evidence;
  }

  get isAmidNearMisses(): boolean {
    return this.nearMisses > MANY_NEAR_MISSES;
  }

  /** The circumstances of the chain that was evaluated from `first`. */
  circumstancesOf(
    received: ReceiveBuffer,
    first: number,
    chain: Evidence,
    hinted: boolean,
    final: boolean,
  ): Circumstances {
    const startsSegment = received.isDeliveryEdge(first);
    const endsSegment = chain.messages > 0 && received.isDeliveryEdge(chain.end);
    return { hinted, startsSegment, endsSegment, final, amidNearMisses: this.isAmidNearMisses };
  }

  private followChain(received: ReceiveBuffer, first: number, hypothesis: Hypothesis, final: boolean): Evidence {
    const { protocol, anchored } = hypothesis;
    const evidence = new Evidence();
    const draft = protocol.trialDraft(hypothesis.from);
    const place = hypothesis.place ?? draft;
    evidence.end = first;
    for (let broken = 0; evidence.messages < LONGEST_CHAIN; ) {
      const at = evidence.end;
      const start = received.start + at;
      draft.atStart = hypothesis.atStart && at === first;
      const plausibility = at < received.length ? protocol.probe(received.buffer, start, received.end, place) : 'no';
      const needed = at < received.length ? protocol.needed : 1;
      if (needed > 0) return waitFor(evidence, at + needed, final);
      if (plausibility === 'no' && !(anchored && broken++ < MOST_BROKEN)) return contradict(evidence);
      if (evidence.points >= hypothesis.enough && (anchored || (plausibility === 'yes' && !this.isAmidNearMisses)))
        break;

      const points = MESSAGE_POINTS[plausibility];
      // A user's probe may never say yes, so its maybe does not mean that something is amiss.
      const looksRight = plausibility === 'yes' || (plausibility === 'maybe' && protocol.isOwn);
      evidence.looksRight ||= looksRight;
      const length = protocol.frame(received.buffer, start, received.end, place);
      const wanted = length ?? protocol.needed;
      if (wanted === 0) evidence.points += anchored ? points.faulty : 0;
      if (wanted === 0 || (plausibility === 'no' && wanted > LONGEST_BROKEN)) return contradict(evidence);
      if (wanted > this.messageLimit && plausibility !== 'yes') return contradict(evidence);

      const present = Math.min(wanted, received.length - at);
      const isTried = plausibility !== 'no' && this.spend(present);
      const declared = length ?? Number.POSITIVE_INFINITY;
      const fault = isTried ? protocol.trialFault(received.buffer, start, present, declared, draft) : null;
      const clean = isTried && fault === null;
      if (fault?.kind === DISSECTOR_FAILED && plausibility === 'yes' && present === declared)
        evidence.failure ??= fault.text;
      if (!clean && !anchored) return contradict(evidence);
      // What only opens a connection cannot come after a gap, but the rest of such a message may read like one.
      if (clean && draft.opens && received.followsGap) return contradict(evidence);
      if (present < wanted) {
        if (final && !looksRight && isHopeless(plausibility, present, wanted)) return contradict(evidence);
        // A trial would read no more of the whole message than is there already.
        if (clean && present >= TRIAL_BYTES && plausibility === 'yes') evidence.points += points.clean;
        else if (plausibility === 'yes' || evidence.points === 0)
          evidence.points += clean ? points.unfinished : points.faulty;
        // The next trial waits for twice the bytes, so that all of them together stay linear.
        const next = Math.min(wanted, 2 * present + 16);
        const longestScan = this.allowance > 0 ? LONG_SCAN_BYTES : FREE_SCAN_BYTES;
        const isRescanCostly = length === null && present > longestScan;
        return waitFor(evidence, at + (isRescanCostly ? 2 * present : next), final);
      }
      // Small integers in a row fit many a loose probe, so a second broken frame adds nothing to the first.
      const isWeak = !clean && plausibility === 'maybe';
      if (!isWeak || evidence.points === 0) evidence.points += clean ? points.clean : points.faulty;
      if (isWeak && broken++ > MOST_BROKEN) return contradict(evidence);
      evidence.messages++;
      evidence.end += wanted;
      if (draft.endsClearText) break;
    }
    return evidence;
  }

  /** Returns whether a trial on so many bytes is allowed, and if so counts it. */
  private spend(present: number): boolean {
    if (this.allowance <= 0) return false;
    this.allowance -= Math.min(present, TRIAL_BYTES);
    return true;
  }
}

/**
 * Whether a doubtful frame whose rest will never come is taken for none. A sender that gets a length wrong soon falls silent, so
 * bytes that go on and still fall far short are something else.
 */
function isHopeless(plausibility: Plausibility, present: number, wanted: number): boolean {
  return plausibility === 'no' || (present > SEGMENT_BYTES && wanted > 2 * present);
}

function waitFor(evidence: Evidence, length: number, final: boolean): Evidence {
  evidence.wait = final ? 0 : length;
  return evidence;
}

function contradict(evidence: Evidence): Evidence {
  evidence.contradicted = true;
  return evidence;
}
