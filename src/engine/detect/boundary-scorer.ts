import { KIB, MIB } from '../../base/limits.js';
import type { Place } from '../../kit/dissector.js';
import type { MessageDraft } from '../draft.js';
import { type Protocol, TRIAL_BYTES } from '../protocol.js';
import type { ReceiveBuffer } from '../receive-buffer.js';

/** The points that confirm a boundary: one sure message, or three that merely fit. */
export const CONFIRMED = 6;
export const POINTS = {
  yes: { clean: 6, unfinished: 4, faulty: 3 },
  maybe: { clean: 2, unfinished: 1, faulty: 1 },
  no: { clean: 0, unfinished: 0, faulty: 0 },
} as const;
export const LONGEST_CHAIN = 8;
/** At a known boundary, this many frames that fail the probe may come before those that pass. */
const MOST_BROKEN = 2;

export interface Claim {
  readonly protocol: Protocol;
  /** What `probe` and `frame` see. Without it they see the state that the trials build. */
  readonly known?: Place<unknown, unknown>;
  readonly from: 'client' | 'server';
  /** Something other than the content says that a message starts here, so a broken one counts too. */
  readonly anchored: boolean;
  readonly atStart: boolean;
  /** Stop at so many points. */
  readonly enough: number;
}

export class Evidence {
  points = 0;
  messages = 0;
  /** Where the last whole message ends, from the start of the inbox. */
  end = 0;
  /** The inbox length at which to look again, or 0 if more bytes would change nothing. */
  wait = 0;
  /** What follows the messages is no message. */
  contradicted = false;
}

/** Weighs the claim that a row of messages starts somewhere, by probing, framing and decoding them on trial. */
export class BoundaryScorer {
  /** Trials may read a few times the bytes that came, which keeps noise that is full of near misses linear. */
  private allowance = MIB;
  private readonly messageLimit: number;

  constructor(messageLimit: number) {
    this.messageLimit = messageLimit;
  }

  credit(bytes: number): void {
    this.allowance += 8 * bytes;
  }

  /** `final`: no more bytes will follow these. */
  weigh(inbox: ReceiveBuffer, from: number, claim: Claim, final: boolean): Evidence {
    const { protocol } = claim;
    const evidence = new Evidence();
    const draft = protocol.scratch(claim.from);
    const place = claim.known ?? draft;
    evidence.end = from;
    for (let broken = 0; evidence.messages < LONGEST_CHAIN; ) {
      const at = evidence.end;
      const start = inbox.start + at;
      draft.atStart = claim.atStart && at === from;
      const plausibility = at < inbox.length ? protocol.probe(inbox.buffer, start, inbox.end, place) : 'no';
      const needed = at < inbox.length ? protocol.needed : 1;
      if (needed > 0) return this.waitFor(evidence, at + needed, final);
      if (plausibility === 'no' && !(claim.anchored && broken++ < MOST_BROKEN)) return contradict(evidence);
      if (evidence.points >= claim.enough && (claim.anchored || plausibility === 'yes')) break;

      const length = protocol.frame(inbox.buffer, start, inbox.end, place);
      const wanted = length ?? protocol.needed;
      if (wanted === 0) evidence.points += claim.anchored ? POINTS[plausibility].faulty : 0;
      if (wanted === 0 || (plausibility === 'no' && wanted > 64 * KIB)) return contradict(evidence);
      if (wanted > this.messageLimit && plausibility !== 'yes') return contradict(evidence);

      const present = Math.min(wanted, inbox.length - at);
      const clean = plausibility !== 'no' && this.tryOut(protocol, inbox, at, present, length, draft);
      if (!clean && !claim.anchored) return contradict(evidence);
      // What only opens a connection cannot come after a gap, but the rest of such a message may read like one.
      if (clean && draft.opens && inbox.followsGap) return contradict(evidence);
      if (present < wanted) {
        // So long a beginning is as good as a whole message.
        const isAmple = present >= TRIAL_BYTES && plausibility === 'yes';
        if (clean && isAmple) evidence.points += POINTS.yes.clean;
        else if (plausibility === 'yes' || evidence.points === 0)
          evidence.points += POINTS[plausibility][clean ? 'unfinished' : 'faulty'];
        return this.waitFor(evidence, at + Math.min(wanted, 2 * present + 16), final);
      }
      // Small integers in a row fit many a loose probe, so a second broken frame adds nothing to the first.
      const isFeeble = !clean && plausibility === 'maybe';
      if (!isFeeble || evidence.points === 0) evidence.points += POINTS[plausibility][clean ? 'clean' : 'faulty'];
      if (isFeeble && broken++ > MOST_BROKEN) return contradict(evidence);
      evidence.messages++;
      evidence.end += wanted;
    }
    return evidence;
  }

  private tryOut(
    protocol: Protocol,
    inbox: ReceiveBuffer,
    at: number,
    present: number,
    length: number | null,
    draft: MessageDraft,
  ): boolean {
    if (this.allowance <= 0) return false;
    this.allowance -= Math.min(present, TRIAL_BYTES);
    return protocol.decodesCleanly(inbox.buffer, inbox.start + at, present, length ?? Number.POSITIVE_INFINITY, draft);
  }

  private waitFor(evidence: Evidence, length: number, final: boolean): Evidence {
    evidence.wait = final ? 0 : length;
    return evidence;
  }
}

function contradict(evidence: Evidence): Evidence {
  evidence.contradicted = true;
  return evidence;
}
