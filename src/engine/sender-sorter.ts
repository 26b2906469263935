import { MIB } from '../base/limits.js';
import type { Side } from '../model/endpoint.js';

/** Past this, bytes go to the sender of the last message that began. */
const MOST_HELD_BYTES = 4 * MIB;

/**
 * Gives the bytes of a dump with no direction marks to the sides that their messages were found to come from, so that
 * exports and byte counts agree with the list. Such a dump has all its bytes on side 0.
 */
export class SenderSorter {
  /** How many bytes of side 0 belong to side 1. */
  moved = 0;
  private readonly pass: ((side: Side, bytes: Uint8Array) => void) | undefined;
  private held: Buffer[] = [];
  private received = 0;
  private sorted = 0;
  private sender: Side = 0;

  /** With no `pass`, bytes are only counted. */
  constructor(pass: SenderSorter['pass']) {
    this.pass = pass;
  }

  data(side: Side, bytes: Buffer): void {
    if (side === 1 || this.received - this.sorted > MOST_HELD_BYTES) this.flush();
    if (side === 1) this.pass?.(side, bytes);
    else {
      this.received += bytes.length;
      if (this.pass) this.held.push(Buffer.from(bytes));
    }
  }

  /** A message begins at this offset of side 0, so the bytes before it belong to the one before. */
  begin(offset: number, sender: Side): void {
    this.flush(Math.min(offset, this.received));
    this.sender = sender;
  }

  flush(offset = this.received): void {
    let left = offset - this.sorted;
    if (left <= 0) return;
    this.sorted = offset;
    if (this.sender === 1) this.moved += left;
    let used = 0;
    while (left > 0 && used < this.held.length) {
      const piece = this.held[used];
      this.pass?.(this.sender, piece.subarray(0, left));
      if (left < piece.length) this.held[used] = piece.subarray(left);
      else used++;
      left -= piece.length;
    }
    this.held = this.held.slice(used);
  }
}
