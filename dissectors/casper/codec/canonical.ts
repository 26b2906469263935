import type { Reader } from '../../../src/kit/index.js';

/**
 * Casper hashes a value's bytesrepr, even where it is stored as bincode. The two differ only in their prefixes and
 * tags, so this makes the one from the other by editing the bytes as they are read.
 */
export class Canonical {
  private readonly r: Reader;
  private buffer = Buffer.allocUnsafe(512);
  private length = 0;
  private from: number;

  constructor(r: Reader) {
    this.r = r;
    this.from = r.position;
  }

  /** Leaves out the last `length` bytes read, and puts a tag in their place if one is given. */
  replace(length: number, tag?: number): void {
    this.length = this.mark() - length;
    if (tag !== undefined) this.buffer[this.length++] = tag;
  }

  /** Takes in what has been read, and gives a place to hand to `moveToEnd`. */
  mark(): number {
    const read = this.r.raw.since(this.from);
    const length = this.length + read.length;
    if (length > this.buffer.length) this.buffer = Buffer.concat([this.buffer], 2 * length);
    this.buffer.set(read, this.length);
    this.from = this.r.position;
    this.length = length;
    return length;
  }

  moveToEnd(from: number, to: number): void {
    const end = this.mark();
    const moved = Buffer.from(this.buffer.subarray(from, to));
    this.buffer.copyWithin(from, to, end);
    this.buffer.set(moved, end - moved.length);
  }

  finish(): Uint8Array {
    const end = this.mark();
    return this.buffer.subarray(0, end);
  }
}
