import { byteSize, LIMITS } from '../../../src/kit/index.js';
import { Failure } from './failure.js';

/** All values of a message are held until it ends, also those past what the tree shows. */
const MOST_VALUES = 4 * LIMITS.fieldsPerMessage;
/** Items without bytes never run into the end of the message. A message may have so many, and one more for each byte. */
const MOST_EMPTY_ITEMS = 10_000;
/** Instances can read and copy the same bytes again and again. This is on top of `LIMITS.decompressedBytes`. */
const WORK_PER_BYTE = 8;

/** One reading of one message, and the bounds on it. */
export class Run {
  /** Only the message's length is wanted, so a part of known size is skipped unless an expression needs it. */
  readonly isFraming: boolean;
  /** The engine is trying whether the message makes sense with its numbers in the other byte order. */
  readonly isSwapped: boolean;
  /** The member being read, for the text of a failure. */
  member = '';
  /** A `contents` or `valid` did not hold. */
  isInvalid = false;
  private values = 0;
  private depth = 0;
  private work: number;
  private emptyItemsLeft: number;

  constructor(length: number, isFraming: boolean, isSwapped: boolean) {
    this.isSwapped = isSwapped;
    this.isFraming = isFraming;
    this.emptyItemsLeft = MOST_EMPTY_ITEMS + length;
    this.work = LIMITS.decompressedBytes + WORK_PER_BYTE * length;
  }

  countValue(): void {
    if (++this.values > MOST_VALUES) throw new Failure('limit', `it has more than the limit of ${MOST_VALUES} values`);
  }

  countEmptyItem(name: string): void {
    if (--this.emptyItemsLeft < 0) throw new Failure('limit', `${name} has too many items that take no bytes`);
  }

  /** Counts bytes that are searched, compared or made. */
  spend(bytes: number): void {
    this.work -= bytes;
    if (this.work >= 0) return;
    throw new Failure(
      'limit',
      `${this.member} takes it past the limit of ${byteSize(LIMITS.decompressedBytes)} of copies`,
    );
  }

  /** Each call is followed by one of `leave`, unless it throws. */
  enter(): void {
    if (this.depth >= LIMITS.nestingDepth) {
      throw new Failure('limit', `${this.member} is nested deeper than the limit of ${LIMITS.nestingDepth} levels`);
    }
    this.depth++;
  }

  leave(): void {
    this.depth--;
  }
}
