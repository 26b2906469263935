import { copyBytes } from '../base/bytes.js';
import { KIB } from '../base/limits.js';
import type { StreamSink } from '../model/stream.js';
import type { Stamp } from '../model/time.js';
import type { Context } from './context.js';
import type { Holder } from './held-memory.js';

/** Where one delivery of bytes ends in the stream, and when it came. */
export interface Mark {
  end: number;
  stamp: Stamp;
  /** Orders the deliveries of both sides. */
  readonly order: number;
}

const EMPTY: Buffer = Buffer.alloc(0);
/** Nothing is ever added to it. */
const NO_MARKS: Mark[] = [];
const MOST_MARKS = 65_536;
/** What a buffer takes besides its bytes, with its first mark. */
const BUFFER_BYTES = 600;
/** What each further mark takes with its stamp. With tiny segments that is far more than the bytes. */
const MARK_BYTES = 170;
const SMALLEST_BYTES = 256;
const LARGE_BYTES = 16 * KIB;
const LARGEST_SPARE = 256 * KIB;
/** By the power of two of their size. Most streams need a buffer only for a moment, so a few serve them all. */
const spares: Buffer[][] = Array.from({ length: Math.log2(LARGEST_SPARE) + 1 }, () => []);
const SPARE_BYTES_OF_A_SIZE = 256 * KIB;
let deliveryCount = 0;

/** The bytes of one side that have arrived and are not yet consumed: `buffer[start..end)`. */
export class ReceiveBuffer {
  buffer: Buffer = EMPTY;
  start = 0;
  end = 0;
  /** The stream offset of `start`. */
  offset = 0;
  /** Bytes of the stream are missing somewhere before `start`. */
  followsGap = false;
  /** Whether a segment, or a line of a dump, began at `start`. */
  atDeliveryStart = true;
  private marks = NO_MARKS;
  private firstMark = 0;
  private borrowed = false;
  private readonly context: Context;
  private readonly holder: Holder;

  /** `holder` is asked to empty the buffer, if it is large when memory runs short. */
  constructor(context: Context, holder: Holder) {
    this.holder = holder;
    this.context = context;
  }

  get length(): number {
    return this.end - this.start;
  }

  /**
   * An empty buffer only borrows the bytes: call `keep` before they go. `expected` is the length that it will
   * have to reach, if that is known; such bytes need no mark of their own.
   */
  append(bytes: Buffer, start: number, end: number, stamp: Stamp, expected = 0): void {
    const { length, marks } = this;
    if (length === 0) {
      this.buffer = bytes;
      this.start = start;
      this.end = end;
      this.borrowed = true;
      this.marks = [{ end: this.offset + end - start, stamp, order: deliveryCount++ }];
      return;
    }
    if (this.end + end - start > this.buffer.length) this.move(length + end - start, expected);
    copyBytes(bytes, start, end, this.buffer, this.end);
    this.end += end - start;
    if (length < expected || marks.length - this.firstMark >= MOST_MARKS) {
      const last = marks[marks.length - 1];
      last.end = this.offset + this.length;
      last.stamp = stamp;
      return;
    }
    marks.push({ end: this.offset + this.length, stamp, order: deliveryCount++ });
    this.context.memory.charge(MARK_BYTES);
  }

  keep(): void {
    if (this.borrowed) this.move(this.length, 0);
  }

  consume(count: number): void {
    if (count === 0) return;
    this.start += count;
    this.offset += count;
    if (this.start === this.end) {
      this.release();
      this.context.memory.charge(-MARK_BYTES * (this.marks.length - 1));
      this.buffer = EMPTY;
      this.marks = NO_MARKS;
      this.firstMark = this.start = this.end = 0;
      this.atDeliveryStart = true;
      return;
    }
    this.atDeliveryStart = false;
    while (this.marks[this.firstMark].end <= this.offset) {
      this.atDeliveryStart = this.marks[this.firstMark++].end === this.offset;
    }
    if (this.firstMark > 32 && this.firstMark * 2 > this.marks.length) {
      this.context.memory.charge(-MARK_BYTES * this.firstMark);
      this.marks = this.marks.slice(this.firstMark);
      this.firstMark = 0;
    }
  }

  /** The delivery that brought the last of the first `count` bytes. */
  markAt(count: number): Mark {
    const { marks } = this;
    let low = this.firstMark;
    for (let high = marks.length - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (marks[middle].end >= this.offset + count) high = middle;
      else low = middle + 1;
    }
    return marks[low];
  }

  /** Where the delivery that brought the byte at this position ends. */
  deliveryEnd(position: number): number {
    return this.markAt(position + 1).end - this.offset;
  }

  /** Whether a delivery begins or ends after the first `count` bytes. */
  isDeliveryEdge(count: number): boolean {
    return count === 0 ? this.atDeliveryStart : this.markAt(count).end === this.offset + count;
  }

  /** The size follows the bytes that have come. A declared length only caps it, because it may be wrong. */
  private move(needed: number, expected: number): void {
    let size = SMALLEST_BYTES;
    while (size < needed * 1.25) size *= 2;
    if (size > LARGEST_SPARE && expected >= needed) size = Math.min(size, expected + 128 * KIB);
    const buffer = sparesOf(size)?.pop() ?? Buffer.allocUnsafeSlow(size);
    copyBytes(this.buffer, this.start, this.end, buffer, 0);
    this.release();
    this.context.memory.charge(size + BUFFER_BYTES);
    if (size >= LARGE_BYTES) this.context.largeBuffers.add(this.holder);
    this.buffer = buffer;
    this.end -= this.start;
    this.start = 0;
  }

  private release(): void {
    const { buffer } = this;
    if (!this.borrowed) {
      const size = buffer.length;
      this.context.memory.charge(-size - BUFFER_BYTES);
      if (size >= LARGE_BYTES) this.context.largeBuffers.delete(this.holder);
      const others = sparesOf(size);
      if (others && others.length * size < SPARE_BYTES_OF_A_SIZE) others.push(buffer);
    }
    this.borrowed = false;
  }
}

function sparesOf(size: number): Buffer[] | null {
  const isSpareSize = size >= SMALLEST_BYTES && size <= LARGEST_SPARE && (size & (size - 1)) === 0;
  return isSpareSize ? spares[31 - Math.clz32(size)] : null;
}

/** Empties the buffers of both sides into `take`, delivery by delivery, in the order in which they came. */
export function drain(buffers: readonly (ReceiveBuffer | undefined)[], take: StreamSink['data']): void {
  for (;;) {
    const side = nextOrder(buffers[1]) < nextOrder(buffers[0]) ? 1 : 0;
    const received = buffers[side];
    if (!received?.length) return;
    const length = received.deliveryEnd(0);
    take(side, received.buffer, received.start, received.start + length, received.markAt(1).stamp);
    received.consume(length);
  }
}

function nextOrder(received: ReceiveBuffer | undefined): number {
  return received?.length ? received.markAt(1).order : Number.POSITIVE_INFINITY;
}
