import type { HeaderCursor } from './header-cursor.js';
import { CUT, MALFORMED, type Next, SEGMENT } from './next.js';

/** Up to and including the flags: all that reassembly needs, so a snaplen may cut the rest. */
const NEEDED_LENGTH = 14;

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
  segment.bytes = cursor.bytes;
  segment.start = Math.min(start, cursor.end);
  segment.end = cursor.end;
  segment.missing = cursor.wireEnd - Math.max(start, cursor.end);
  return SEGMENT;
}
