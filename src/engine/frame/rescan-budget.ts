import { KIB } from '../../base/limits.js';

/** A scan of up to this much is always repeated. */
export const FREE_SCAN_BYTES = 512;
/** So is one of up to `SHORT_SCAN_BYTES`, until tiny segments have made those of a message read this much together. */
const SHORT_SCANS_BYTES = 256 * KIB;
const SHORT_SCAN_BYTES = 8 * KIB;
/** The scans of a message may together read this many times its length. */
const FACTOR = 4;

/**
 * A `frame` that cannot resume reads a message from its start each time, which would take quadratic time on a long one.
 * So it is called again only as the bytes that have come pay for it, and preferably when the message seems complete.
 */
export class RescanBudget {
  /** How many bytes the next scan would read. */
  private cost: number;
  private credit: number;
  private longestDelivery = 0;
  private shortScans = 0;

  constructor(cost: number) {
    this.cost = cost;
    this.credit = FACTOR * cost;
  }

  /** The last scan read so many bytes that the next one will read again. */
  noteScan(cost: number): void {
    this.cost = cost;
  }

  /** Takes note of more bytes, and returns whether to scan now. `isEnough`: `frame` has all that it asked for. */
  add(length: number, isEnough: boolean): boolean {
    // A message mostly ends in a segment that is not full. Other scans leave credit for that one.
    const seemsLast = length < this.longestDelivery;
    const isFree = this.cost <= SHORT_SCAN_BYTES && this.shortScans < SHORT_SCANS_BYTES;
    if (isFree && isEnough) this.shortScans += this.cost;
    this.longestDelivery = Math.max(this.longestDelivery, length);
    this.cost += length;
    this.credit += FACTOR * length;
    return isEnough && (isFree || ((seemsLast || this.credit >= 2 * this.cost) && this.spend()));
  }

  /** Returns whether a scan can be paid for, and if so pays. */
  spend(): boolean {
    if (this.credit < this.cost) return false;
    this.credit -= this.cost;
    return true;
  }
}
