import type { Cursor } from '../../src/kit/index.js';
import { isSpace } from './leads.js';

/** How much a thing speaks against a reading: it only breaks ties, it may happen once, or it is hardly ever seen. */
export const SLIGHT = 1;
export const ODD = 2;
export const UNLIKELY = 4;

/** So much of a text is looked at, which keeps a walk's time constant. */
const TEXT_SAMPLE = 64;

/**
 * Steps over a message's fields in one layout, and adds up what speaks against that reading. It never reads past the
 * bytes at hand, so a wrong layout cannot make the engine wait. Each step returns whether the walk goes on.
 */
export class Walk {
  /** The offset of the next field. After a whole walk, the message's length. */
  at = 0;
  /** The integer last read. */
  value = 0;
  doubts = 0;
  /** How far it came before anything was odd. */
  reach = 0;
  /** If it ran out of bytes, how many it takes to go on; otherwise 0. */
  needed = 0;
  /** Enough has been seen to judge the reading without the rest of the header. */
  isTelling = false;
  private head!: Cursor;
  private available = 0;
  private isFaulty = false;
  private tolerance = 0;
  private isLenient = false;

  /** `isLenient`: doubts past the tolerance end the walk only if the protocol rules out something in it. */
  start(head: Cursor, doubts: number, tolerance: number, isLenient: boolean): void {
    this.head = head;
    this.available = head.available;
    this.doubts = doubts;
    this.tolerance = tolerance;
    this.isLenient = isLenient;
    this.at = this.reach = this.needed = 0;
    this.isFaulty = this.isTelling = false;
  }

  /** The protocol allows this, but real peers don't write it. */
  doubt(weight: number): boolean {
    this.doubts += weight;
    return this.doubts <= this.tolerance || (this.isLenient && !this.isFaulty);
  }

  /** The protocol rules this out. */
  fault(weight: number): boolean {
    this.isFaulty = true;
    return this.doubt(weight);
  }

  /** Whether so many bytes of the next field are there. */
  has(count: number): boolean {
    if (this.at + count <= this.available) return true;
    this.needed = this.at + count;
    return false;
  }

  /** A byte of the next field, once `has` has allowed it. */
  byte(index: number): number {
    return this.head.peek(this.at + index);
  }

  skip(count: number): true {
    if (this.doubts < ODD) this.reach = this.at;
    this.at += count;
    return true;
  }

  /** Reads a signed integer into `value`. */
  integer(size: number): boolean {
    if (!this.has(size)) return false;
    let value = (this.byte(0) << 24) >> 24;
    for (let index = 1; index < size; index++) value = (value << 8) | this.byte(index);
    this.value = value;
    return this.skip(size);
  }

  length(size: number): boolean {
    return this.integer(size) && this.value >= 0;
  }

  /** Steps over text whose length was just read. */
  text(): boolean {
    const length = this.value;
    const sample = Math.min(length, TEXT_SAMPLE);
    const present = Math.min(sample, this.available - this.at);
    for (let index = 0; index < present; index++) {
      const byte = this.byte(index);
      if (byte < 0x20 && !isSpace(byte)) return this.doubt(length > sample ? UNLIKELY : ODD) && this.skip(length);
    }
    return this.has(sample) && this.skip(length);
  }

  /** Whether the next `length` bytes, which are there, hold these. */
  includes(part: Uint8Array, length: number): boolean {
    for (let start = 0; start + part.length <= length; start++) {
      let matched = 0;
      while (matched < part.length && this.byte(start + matched) === part[matched]) matched++;
      if (matched === part.length) return true;
    }
    return false;
  }
}
