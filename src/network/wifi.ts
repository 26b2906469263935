import type { HeaderCursor } from './header-cursor.js';
import { CUT, LLC, MALFORMED, type Next, OPAQUE, WIFI } from './next.js';

const RADIOTAP_HAS_CLOCK = 0x01;
const RADIOTAP_HAS_FLAGS = 0x02;
const RADIOTAP_MORE_PRESENCE_WORDS = 0x80;
const RADIOTAP_FAILED_CHECK = 0x40;

/** What the radio says about an 802.11 frame. In monitor mode it also passes on those that arrived damaged. */
export function radiotap(cursor: HeaderCursor): Next {
  if (!cursor.has(8)) return CUT;
  const length = cursor.u16le(2);
  if (length < 8) return MALFORMED;
  if (!cursor.has(length)) return CUT;
  let flagsAt = 8;
  while (flagsAt + 4 <= length && cursor.u8(flagsAt - 1) & RADIOTAP_MORE_PRESENCE_WORDS) flagsAt += 4;
  // The clock comes first, aligned to its 8 bytes.
  if (cursor.u8(4) & RADIOTAP_HAS_CLOCK) flagsAt = ((flagsAt + 7) & ~7) + 8;
  const damaged = cursor.u8(4) & RADIOTAP_HAS_FLAGS && flagsAt < length && cursor.u8(flagsAt) & RADIOTAP_FAILED_CHECK;
  return cursor.pass(length, damaged ? OPAQUE : WIFI);
}

/** The bits of the frame control field, read as a little-endian number. */
const KIND = 0x004f;
const DATA = 0x0008;
const HAS_QOS = 0x0080;
const HAS_FOURTH_ADDRESS = 0x0300;
const ENCRYPTED = 0x4000;
const HAS_HT_CONTROL = 0x8000;
const QOS_AGGREGATED = 0x80;

/** Data frames of an open network, or ones that the driver has decrypted. */
export function wifi(cursor: HeaderCursor): Next {
  if (!cursor.has(24)) return OPAQUE;
  const control = cursor.u16le(0);
  if ((control & KIND) !== DATA || control & ENCRYPTED) return OPAQUE;
  let length = (control & HAS_FOURTH_ADDRESS) === HAS_FOURTH_ADDRESS ? 30 : 24;
  if (control & HAS_QOS) {
    if (cursor.has(length + 1) && cursor.u8(length) & QOS_AGGREGATED) return OPAQUE;
    length += control & HAS_HT_CONTROL ? 6 : 2;
  }
  // Some drivers pad the header to 32 bits.
  const padded = length % 4 === 2 && cursor.has(length + 4) && cursor.u16(length + 2) === 0xaaaa;
  return cursor.pass(padded ? length + 2 : length, LLC);
}

/** With or without a fourth address, QoS and HT control. */
const DATA_HEADER_LENGTHS = [24, 26, 28, 30, 32, 36];

/**
 * For bytes that may be anything: the length of an 802.11 data header that a SNAP header follows, or 0. Drivers and
 * controllers that have decrypted a frame may leave its Protected bit set, and some swap the first two bytes.
 */
export function clearWifiHeaderLength(cursor: HeaderCursor, maySwap = false): number {
  if (!cursor.has(2) || ((cursor.u8(0) & KIND) !== DATA && !(maySwap && (cursor.u8(1) & KIND) === DATA))) return 0;
  const isSnap = (at: number): boolean =>
    cursor.has(at + 8) && cursor.u16(at) === 0xaaaa && cursor.i32(at + 2) === 0x03000000;
  return DATA_HEADER_LENGTHS.find(isSnap) ?? 0;
}
