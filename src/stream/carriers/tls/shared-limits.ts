import { KIB, LIMITS } from '../../../base/limits.js';

/** A stream that holds bytes until it can decrypt them. */
export interface Holder {
  retry(): void;
  /** A live input is quiet, so no packet will come to end the wait. */
  idle(): void;
  /** Decides with the secrets known so far, and frees the held bytes. */
  stopWaiting(): void;
}

/** Setting up a cipher and failing takes about as long as decrypting this much. */
const TRIAL_BYTES = 16 * KIB;
/** The trials that each record pays for, which keeps the time linear. */
const TRIALS_PER_RECORD = 16;

/** The memory and time that all the TLS streams of a run share. */
export class SharedLimits {
  /** Oldest first. */
  private readonly holders = new Map<Holder, number>();
  private heldBytes = 0;
  private searchBytes: number = LIMITS.tlsSearchBytes;

  /** Notes how much the stream holds now. When all hold too much, the oldest stop waiting. */
  hold(holder: Holder, bytes: number): void {
    this.heldBytes += bytes - (this.holders.get(holder) ?? 0);
    if (bytes === 0) {
      this.holders.delete(holder);
      return;
    }
    this.holders.set(holder, bytes);
    if (this.heldBytes <= LIMITS.tlsHeldBytes) return;
    for (const oldest of this.holders.keys()) {
      oldest.stopWaiting();
      if (this.heldBytes <= LIMITS.tlsHeldBytes * 0.9) break;
    }
  }

  retry(): void {
    for (const holder of this.holders.keys()) holder.retry();
  }

  idle(): void {
    for (const holder of this.holders.keys()) holder.idle();
  }

  earnTrials(record: Buffer): void {
    const earned = TRIALS_PER_RECORD * (record.length + TRIAL_BYTES);
    this.searchBytes = Math.min(this.searchBytes + earned, LIMITS.tlsSearchBytes);
  }

  /** Whether the record may be tried with one more key or sequence number. */
  spendTrial(record: Buffer): boolean {
    const cost = record.length + TRIAL_BYTES;
    if (cost > this.searchBytes) return false;
    this.searchBytes -= cost;
    return true;
  }
}
