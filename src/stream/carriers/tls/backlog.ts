import type { Side } from '../../../model/endpoint.js';
import type { StreamSink } from '../../../model/stream.js';
import type { Stamp } from '../../../model/time.js';

/** What it takes to keep an entry, beyond its bytes. */
export const ENTRY_BYTES = 200;

/** Keeps what a stream delivers until it is known where that should go. */
export class Backlog {
  size = 0;
  private readonly entries: ((sink: StreamSink) => void)[] = [];

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    const copy = Buffer.copyBytesFrom(bytes, start, end - start);
    this.add(copy.length, (sink) => sink.data(side, copy, 0, copy.length, stamp));
  }

  gap(side: Side, length: number, stamp: Stamp): void {
    this.add(0, (sink) => sink.gap(side, length, stamp));
  }

  end(side: Side): void {
    this.add(0, (sink) => sink.end(side));
  }

  replay(sink: StreamSink): void {
    for (const entry of this.entries) entry(sink);
  }

  private add(length: number, entry: (sink: StreamSink) => void): void {
    this.size += length + ENTRY_BYTES;
    this.entries.push(entry);
  }
}
