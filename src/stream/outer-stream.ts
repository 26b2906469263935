import type { Endpoint, Side } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import type { Close, Downstream, Layer } from '../model/stream.js';
import type { Stamp, Time } from '../model/time.js';

const NONE: readonly never[] = [];

/** What the streams that come straight from an input have in common. Constants are getters, which take no memory. */
export abstract class OuterStream {
  readonly number: number;
  closes: readonly Close[] = NONE;
  endTime: Time | null = null;
  evicted = false;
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

  report(kind: FindingKind, text: string): void {
    this.downstream.report(kind, text, this.number);
  }

  protected noteClose(side: Side, how: Close['how'], stamp: Stamp): void {
    if (this.closes.some((close) => close.side === side && close.how === how)) return;
    this.closes = [...this.closes, { side, how, stamp }];
  }
}
