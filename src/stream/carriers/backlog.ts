import type { Side } from '../../model/endpoint.js';
import type { StreamSink } from '../../model/stream.js';
import type { Stamp } from '../../model/time.js';

/** Roughly what keeping an event costs besides its bytes. */
export const ENTRY_BYTES = 200;

/** Holds a stream's events until it is known where they go, replays them there, and from then on forwards. */
export class Backlog implements StreamSink {
  /** The memory held. */
  size = 0;
  successor: StreamSink | null = null;
  private events: ((sink: StreamSink) => void)[] | null = null;

  get isReleased(): boolean {
    return this.successor !== null;
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (this.successor) this.successor.data(side, bytes, start, end, stamp);
    else this.holdData(side, Buffer.copyBytesFrom(bytes, start, end - start), stamp);
  }

  gap(side: Side, length: number, stamp: Stamp): void {
    this.pass(0, (sink) => sink.gap(side, length, stamp));
  }

  end(side: Side): void {
    this.pass(0, (sink) => sink.end(side));
  }

  close(): void {
    this.pass(0, (sink) => sink.close());
  }

  release(sink: StreamSink): void {
    const events = this.events ?? [];
    this.successor = sink;
    this.events = null;
    this.size = 0;
    for (const event of events) event(sink);
  }

  private holdData(side: Side, copy: Buffer, stamp: Stamp): void {
    this.pass(copy.length, (sink) => sink.data(side, copy, 0, copy.length, stamp));
  }

  private pass(length: number, event: (sink: StreamSink) => void): void {
    if (this.successor) {
      event(this.successor);
      return;
    }
    this.size += length + ENTRY_BYTES;
    this.events ??= [];
    this.events.push(event);
  }
}
