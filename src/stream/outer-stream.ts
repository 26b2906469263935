import type { Endpoint, Side } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import type { Close, Downstream, Layer } from '../model/stream.js';
import type { Stamp, Time } from '../model/time.js';
import type { RecencyList } from './recency-list.js';

/** What would be lost with a stream, from the least to the most: a lone SYN, a handshake, unknown bytes, messages. */
export const WORTH = { unanswered: 0, empty: 1, undecoded: 2, decoded: 3 } as const;

const NONE: readonly never[] = [];

/** What the streams that come straight from an input have in common. Constants are getters, which take no memory. */
export abstract class OuterStream {
  readonly number: number;
  closes: readonly Close[] = NONE;
  endTime: Time | null = null;
  evicted = false;
  worth: number = WORTH.unanswered;
  /** The second of its latest use, and its place among the open streams. */
  usedAt = 0;
  list: RecencyList<OuterStream> | null = null;
  older: OuterStream | null = null;
  newer: OuterStream | null = null;
  protected readonly downstream: Downstream;

  constructor(number: number, downstream: Downstream) {
    this.number = number;
    this.downstream = downstream;
  }

  get layers(): readonly Layer[] {
    return NONE;
  }

  get encrypted(): boolean {
    return false;
  }

  get originalClient(): Endpoint | null {
    return null;
  }

  get target(): Endpoint | null {
    return null;
  }

  promote(worth: number): void {
    if (worth > this.worth) this.worth = worth;
  }

  claim(): void {
    this.promote(WORTH.decoded);
  }

  report(kind: FindingKind, text: string): void {
    this.downstream.report(kind, text, this.number);
  }

  protected noteClose(side: Side, how: Close['how'], stamp: Stamp): void {
    if (this.closes.some((close) => close.side === side && close.how === how)) return;
    // A close that acknowledges this one came after it, whatever the order of the capture says.
    const later = this.closes.findIndex(
      (close) => close.side !== side && (close.stamp.acknowledged ?? -1) > (stamp.end ?? 0),
    );
    this.closes = this.closes.toSpliced(how === 'fin' && later >= 0 ? later : this.closes.length, 0, {
      side,
      how,
      stamp,
    });
  }
}
