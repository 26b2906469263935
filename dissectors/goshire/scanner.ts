import type { Cursor } from '../../src/kit/index.js';
import { isControl } from './first-bytes.js';

/** Penalties. A slight one only breaks ties, one odd one is tolerated, and an unlikely one rules a probe out. */
export const SLIGHT = 1;
export const ODD = 2;
export const UNLIKELY = 4;

/** Only this much of a text is checked, so that a scan takes constant time. */
const TEXT_SAMPLE = 64;

/**
 * Steps over a message's fields in one layout, and adds up penalties for what does not fit. It never reads past the
 * available bytes, so a wrong layout cannot make the engine wait. Each step returns whether the scan goes on.
 */
export class Scanner {
  /** The offset of the next field. After a complete scan it is the message's length. */
  at = 0;
  /** The integer last read. */
  value = 0;
  penalty = 0;
  /** How many bytes were scanned before the first odd value. */
  cleanBytes = 0;
  /** How many bytes the scan needs if it ran out of them; otherwise 0. */
  needed = 0;
  /** Enough has been seen to judge the candidate without the rest of the header. */
  isConclusive = false;
  private head!: Cursor;
  private available = 0;
  private isInvalid = false;
  private tolerance = 0;
  private isLenient = false;

  /** A lenient scan goes on past its tolerance, unless it has met an invalid value. */
  start(head: Cursor, penalty: number, tolerance: number, isLenient: boolean): void {
    this.head = head;
    this.available = head.available;
    this.penalty = penalty;
    this.tolerance = tolerance;
    this.isLenient = isLenient;
    this.at = this.cleanBytes = this.needed = 0;
    this.isInvalid = this.isConclusive = false;
  }

  /** Penalises a value that the protocol allows, but that real peers don't write. */
  unusual(weight: number): boolean {
    this.penalty += weight;
    return this.penalty <= this.tolerance || (this.isLenient && !this.isInvalid);
  }

  /** Penalises a value that the protocol rules out. */
  invalid(weight: number): boolean {
    this.isInvalid = true;
    return this.unusual(weight);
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
    if (this.penalty < ODD) this.cleanBytes = this.at;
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
      if (isControl(this.byte(index))) return this.unusual(length > sample ? UNLIKELY : ODD) && this.skip(length);
    }
    return this.has(sample) && this.skip(length);
  }

  /** Whether `part` occurs in the next `length` bytes, which must be available. */
  includes(part: Uint8Array, length: number): boolean {
    for (let start = 0; start + part.length <= length; start++) {
      let matched = 0;
      while (matched < part.length && this.byte(start + matched) === part[matched]) matched++;
      if (matched === part.length) return true;
    }
    return false;
  }
}
