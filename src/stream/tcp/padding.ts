import type { TcpStamp } from '../../model/time.js';
import { PSH, RST } from '../../network/segment.js';
import type { Payload } from './payload.js';

/** Ethernet pads a bare ACK by at most this much. A single byte is left alone, since it may be a keep-alive. */
const MOST_PADDING = 6;
const MOST_KEPT = 64;

export const ZEROS: Buffer = Buffer.alloc(MOST_PADDING);

/** Some network cards count Ethernet's padding into the IP length, and offload can leave that length at 0. */
export function looksLikePadding({ flags, bytes, start, end, missing }: Payload): boolean {
  const length = end - start;
  if (length < 2 || length > MOST_PADDING || missing > 0 || flags & (PSH | RST)) return false;
  return bytes.compare(ZEROS, 0, length, start, end) === 0;
}

/** One side's runs of zeros that may be padding. They are data if other numbers point exactly at their end. */
export class PossiblePadding {
  private readonly byEnd = new Map<number, TcpStamp>();

  add(stamp: TcpStamp): void {
    if (this.byEnd.size >= MOST_KEPT) this.byEnd.delete(this.byEnd.keys().next().value as number);
    this.byEnd.set(stamp.end, stamp);
  }

  /** Removes the run that ends at this offset, unless other bytes have taken its place before `next`. */
  confirm(end: number, next: number): TcpStamp | null {
    const stamp = this.byEnd.get(end);
    this.byEnd.delete(end);
    return stamp && stamp.offset >= next ? stamp : null;
  }
}
