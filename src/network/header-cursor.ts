import { viewOf } from '../base/bytes.js';
import { CUT, type Next } from './next.js';
import { Segment } from './segment.js';

/** Reads one header, moves the cursor past it, and says what follows. */
export type ReadHeader = (cursor: HeaderCursor) => Next;

/** What an IP header says about the piece of a datagram that follows it. */
export interface FragmentHeader {
  id: number;
  offset: number;
  more: boolean;
  protocol: number;
}

const NO_CEILING = 0x7fffffff;

/** The unread part of a packet. One object serves every packet. Offsets count from the current header. */
export class HeaderCursor {
  bytes: Buffer = Buffer.alloc(0);
  private view: DataView = viewOf(this.bytes);
  at = 0;
  /** Where the captured bytes end. */
  end = 0;
  /** Where they would end had nothing been cut. */
  wireEnd = 0;
  /** No inner header's length can move `wireEnd` past this. */
  private ceiling = NO_CEILING;
  ipHeaders = 0;
  /** Filled in by the IP and TCP layers; in a tunnel, the innermost header overwrites the others. */
  readonly segment: Segment = new Segment();
  readonly fragment: FragmentHeader = { id: 0, offset: 0, more: false, protocol: 0 };

  load(bytes: Buffer, start: number, end: number, wireLength: number): void {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.view = viewOf(bytes);
    }
    this.at = start;
    this.end = end;
    this.wireEnd = Math.max(start + wireLength, end);
    this.ceiling = NO_CEILING;
  }

  has(length: number): boolean {
    return this.at + length <= this.end;
  }

  u8(offset: number): number {
    return this.view.getUint8(this.at + offset);
  }

  u16(offset: number): number {
    return this.view.getUint16(this.at + offset);
  }

  i32(offset: number): number {
    return this.view.getInt32(this.at + offset);
  }

  u16le(offset: number): number {
    return this.view.getUint16(this.at + offset, true);
  }

  /** Applies a header's own length: what lies past it is padding, and what the capture lacks of it is missing. */
  limit(length: number): void {
    this.wireEnd = Math.min(this.at + length, this.ceiling);
    if (this.wireEnd < this.end) this.end = this.wireEnd;
  }

  /** Like `limit`, for a link's length, which overrules a longer one inside it. */
  enclose(length: number): void {
    this.limit(length);
    this.ceiling = this.wireEnd;
  }

  /** Moves past a header of this length and returns `next`, or CUT if the header is not all there. */
  pass(length: number, next: Next): Next {
    if (!this.has(length)) return CUT;
    this.at += length;
    return next;
  }
}
