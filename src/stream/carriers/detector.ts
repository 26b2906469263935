import { KIB } from '../../base/limits.js';
import type { MemoryBudget } from '../../base/memory-budget.js';
import type { Side } from '../../model/endpoint.js';
import type { OpenStream, Stream, StreamSink } from '../../model/stream.js';
import type { Stamp } from '../../model/time.js';
import { Backlog } from './backlog.js';
import { type Carrier, EMPTY, type Entry, type Unwrap } from './carrier.js';

const MOST_EXAMINED_BYTES = 64 * KIB;
/** This includes what each event costs, so that tiny segments count too. */
const MOST_HELD_BYTES = 512 * KIB;

export interface Chain {
  readonly carriers: readonly Carrier[];
  readonly memory: MemoryBudget;
  unwrap(unwrap: Unwrap, stream: Stream, last: OpenStream): StreamSink;
}

/** What is needed only until the stream is known. */
interface Trial {
  readonly stream: Stream;
  readonly chain: Chain;
  readonly last: OpenStream;
  candidates: readonly Carrier[];
  bytes: [Buffer, Buffer] | null;
  first: Side;
  hadGap: boolean;
  charged: number;
}

/** Holds a stream's first bytes until they show a carrier or rule all of them out, and then only forwards. */
export class CarrierDetector extends Backlog {
  private trial: Trial | null;

  constructor(stream: Stream, chain: Chain, last: OpenStream) {
    super();
    this.trial = { stream, chain, last, candidates: chain.carriers, bytes: null, first: 0, hadGap: false, charged: 0 };
  }

  override data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (this.trial) this.examine(this.trial, side, bytes.subarray(start, Math.min(end, start + MOST_EXAMINED_BYTES)));
    super.data(side, bytes, start, end, stamp);
    // The bytes are held twice: in the backlog, and for the carriers to examine.
    if (this.trial) charge(this.trial, 2 * this.size);
  }

  override gap(side: Side, length: number, stamp: Stamp): void {
    if (this.trial) this.trial.hadGap = true;
    if (this.trial && this.size > MOST_HELD_BYTES) this.decide(this.trial, null);
    super.gap(side, length, stamp);
  }

  override close(): void {
    if (this.trial) this.decide(this.trial, null);
    super.close();
  }

  private examine(trial: Trial, latest: Side, added: Buffer): void {
    if (!trial.bytes) trial.first = latest;
    const bytes = trial.bytes ?? [EMPTY, EMPTY];
    const isFull = bytes[0].length + bytes[1].length > MOST_EXAMINED_BYTES || this.size > MOST_HELD_BYTES;
    const isBorrowed = bytes[latest].length === 0;
    bytes[latest] = isBorrowed ? added : Buffer.concat([bytes[latest], added]);
    const opening = { bytes, first: trial.first, latest, entry: entryOf(trial, latest) };
    const undecided: Carrier[] = [];
    for (const carrier of isFull ? [] : trial.candidates) {
      const verdict = carrier(opening);
      if (verdict === 'maybe') undecided.push(carrier);
      else if (verdict !== 'no') {
        this.decide(trial, verdict);
        return;
      }
    }
    trial.candidates = undecided;
    trial.bytes = bytes;
    if (undecided.length === 0) this.decide(trial, null);
    else if (isBorrowed) bytes[latest] = Buffer.from(added);
  }

  private decide(trial: Trial, unwrap: Unwrap | null): void {
    const { stream, chain, last } = trial;
    charge(trial, 0);
    this.trial = null;
    this.release(unwrap ? chain.unwrap(unwrap, stream, last) : last(stream));
  }
}

function charge(trial: Trial, bytes: number): void {
  trial.chain.memory.charge(bytes - trial.charged);
  trial.charged = bytes;
}

function entryOf({ stream, hadGap }: Trial, side: Side): Entry {
  if (!hadGap && stream.seenFromStart(side)) return 'start';
  return stream.tells.boundaries ? 'write' : 'anywhere';
}
