import { LIMITS } from '../../base/limits.js';
import { NumberSet } from '../../base/number-set.js';
import type { CaptureFinding } from '../../model/finding.js';
import type { Message } from '../../model/message.js';
import type { Collector } from './collector.js';

interface Counts {
  messages: number;
  client_bytes: number;
  server_bytes: number;
  errors: number;
}

export interface IoRow extends Readonly<Counts> {
  /** Seconds since the first packet. */
  readonly start: number;
}

export interface IoResult {
  /** In seconds. 0 is the whole capture. */
  readonly interval: number;
  /** The interval asked for gave too many rows. */
  readonly widened: boolean;
  /** Messages without a time, which are in no row. */
  readonly untimed: number;
  /** Only the intervals that have a message. */
  readonly rows: readonly IoRow[];
}

const FINEST_NANOSECONDS = 1000;
const AUTOMATIC_ROWS = 30;

function nanosecondsOf(seconds: number): number {
  return Math.round(seconds * 1e9);
}

/** `-z io`: messages and their bytes over time. */
export class Io implements Collector<IoResult> {
  private buckets = new Map<number, Counts>();
  /** The width is in whole nanoseconds, so that the bounds of an interval are exact. */
  private width: number;
  private earliest = Number.POSITIVE_INFINITY;
  private latest = Number.NEGATIVE_INFINITY;
  private untimed = 0;
  private widened = false;
  private readonly isAutomatic: boolean;
  /** The messages in the rows. A display filter hides the others, and their late errors with them. */
  private readonly counted = new NumberSet();

  /** Without `seconds` it picks a round interval that gives at most 30 rows. */
  constructor(seconds?: number) {
    this.isAutomatic = seconds === undefined;
    this.width = seconds === undefined ? FINEST_NANOSECONDS : nanosecondsOf(seconds);
  }

  message({ number, relativeTime, from, length, findings }: Message): void {
    if (relativeTime === null) {
      this.untimed++;
      return;
    }
    const time = nanosecondsOf(relativeTime);
    this.earliest = Math.min(this.earliest, time);
    this.latest = Math.max(this.latest, time);
    // The width grows by tens, because buckets of 10 can still be merged into 20 or 50 at the end.
    while (this.isAutomatic && this.rowsAt(this.width) > 10 * AUTOMATIC_ROWS) this.widen(10);
    const counts = this.countsAt(this.indexOf(time));
    this.counted.add(number);
    counts.messages++;
    if (from === 'client') counts.client_bytes += length;
    else counts.server_bytes += length;
    for (const { kind } of findings) if (kind.severity === 'error') counts.errors++;
    while (this.buckets.size > LIMITS.ioIntervals) {
      this.widened = true;
      this.widen(10);
    }
  }

  /** A late error counts at the time of its message. */
  finding({ kind, message }: CaptureFinding): void {
    if (kind.severity !== 'error' || !message || !this.counted.has(message.number)) return;
    this.countsAt(this.indexOf(nanosecondsOf(message.relativeTime as number))).errors++;
  }

  result(): IoResult {
    if (this.isAutomatic)
      this.widen([1, 2, 5, 10].find((factor) => this.rowsAt(this.width * factor) <= AUTOMATIC_ROWS) ?? 20);
    const { width, widened, untimed } = this;
    const rows = [...this.buckets]
      .sort(([a], [b]) => a - b)
      .map(([index, counts]) => ({ start: (index * width) / 1e9, ...counts }));
    return { interval: width / 1e9, widened, untimed, rows };
  }

  private indexOf(time: number): number {
    return this.width === 0 ? 0 : Math.floor(time / this.width);
  }

  private rowsAt(width: number): number {
    return Math.floor(this.latest / width) - Math.floor(this.earliest / width) + 1;
  }

  private countsAt(index: number): Counts {
    let counts = this.buckets.get(index);
    if (!counts) {
      counts = { messages: 0, client_bytes: 0, server_bytes: 0, errors: 0 };
      this.buckets.set(index, counts);
    }
    return counts;
  }

  private widen(factor: number): void {
    const narrow = this.buckets;
    this.buckets = new Map();
    this.width *= factor;
    for (const [index, part] of narrow) {
      const counts = this.countsAt(Math.floor(index / factor));
      counts.messages += part.messages;
      counts.client_bytes += part.client_bytes;
      counts.server_bytes += part.server_bytes;
      counts.errors += part.errors;
    }
  }
}
