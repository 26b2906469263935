import type { HeaderCursor } from './header-cursor.js';
import { CUT, MALFORMED, type Next, SEGMENT } from './next.js';
import { SYN } from './segment.js';

/** Up to and including the flags: all that reassembly needs, so a snaplen may cut the rest. */
const NEEDED_LENGTH = 14;

const END_OF_OPTIONS = 0;
const NO_OPERATION = 1;
const MSS = 2;
const WINDOW_SCALE = 3;
const LARGEST_SCALE = 14;

export function tcp(cursor: HeaderCursor): Next {
  if (!cursor.has(NEEDED_LENGTH)) return CUT;
  const headerLength = (cursor.u8(12) >> 4) * 4;
  const start = cursor.at + headerLength;
  if (headerLength < 20 || start > cursor.wireEnd) return MALFORMED;
  const { segment } = cursor;
  segment.sourcePort = cursor.u16(0);
  segment.destinationPort = cursor.u16(2);
  segment.sequence = cursor.i32(4) >>> 0;
  segment.acknowledgment = cursor.i32(8) >>> 0;
  segment.flags = cursor.u8(13);
  segment.window = cursor.has(16) ? cursor.u16(14) : 0xffff;
  if (segment.flags & SYN) readOptions(cursor, headerLength);
  segment.padding = 0;
  segment.bytes = cursor.bytes;
  segment.start = Math.min(start, cursor.end);
  segment.end = cursor.end;
  segment.missing = cursor.wireEnd - Math.max(start, cursor.end);
  return SEGMENT;
}

function readOptions(cursor: HeaderCursor, headerLength: number): void {
  const { segment } = cursor;
  segment.mss = 0;
  // Where a snaplen cut the options, the window may be as large as any.
  segment.windowScale = cursor.has(headerLength) ? 0 : LARGEST_SCALE;
  const end = Math.min(headerLength, cursor.end - cursor.at);
  for (let at = 20; at + 3 <= end && cursor.u8(at) !== END_OF_OPTIONS; ) {
    const kind = cursor.u8(at);
    if (kind === MSS && at + 4 <= end) segment.mss = cursor.u16(at + 2);
    else if (kind === WINDOW_SCALE) segment.windowScale = Math.min(cursor.u8(at + 2), LARGEST_SCALE);
    at += kind === NO_OPERATION ? 1 : Math.max(2, cursor.u8(at + 1));
  }
}
