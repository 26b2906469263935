import { LIMITS } from '../base/limits.js';
import type { HeaderCursor } from './header-cursor.js';
import { CUT, FRAGMENT, ipProtocol, MALFORMED, type Next, TOO_DEEP } from './next.js';

const IPV6_HEADER_LENGTH = 40;
/** Indexes into `Segment.addresses`. */
const SOURCE = 0;
const DESTINATION = 4;

export function ip(cursor: HeaderCursor): Next {
  if (!cursor.has(20)) return CUT;
  if (cursor.ipHeaders++ > LIMITS.tunnelDepth) return TOO_DEEP;
  const version = cursor.u8(0) >> 4;
  if (version === 4) return ipv4(cursor);
  return version === 6 ? ipv6(cursor) : MALFORMED;
}

function ipv4(cursor: HeaderCursor): Next {
  const headerLength = (cursor.u8(0) & 0xf) * 4;
  const totalLength = cursor.u16(2);
  if (headerLength < 20) return MALFORMED;
  // Segmentation offload leaves the length at 0 for the network card to fill in.
  if (totalLength !== 0) {
    if (totalLength < headerLength) return MALFORMED;
    cursor.limit(totalLength);
  }
  const { segment } = cursor;
  if (segment.ipVersion === 6) segment.addresses.fill(0);
  segment.ipVersion = 4;
  segment.addresses[SOURCE] = cursor.i32(12);
  segment.addresses[DESTINATION] = cursor.i32(16);

  const fragmentBits = cursor.u16(6) & 0x3fff;
  if (fragmentBits === 0) return cursor.pass(headerLength, ipProtocol(cursor.u8(9)));
  const { fragment } = cursor;
  fragment.id = cursor.u16(4);
  fragment.offset = (fragmentBits & 0x1fff) * 8;
  fragment.more = (fragmentBits & 0x2000) !== 0;
  fragment.protocol = cursor.u8(9);
  return cursor.pass(headerLength, FRAGMENT);
}

function ipv6(cursor: HeaderCursor): Next {
  if (!cursor.has(IPV6_HEADER_LENGTH)) return CUT;
  const payloadLength = cursor.u16(4) || jumboLength(cursor);
  if (payloadLength !== 0) cursor.limit(IPV6_HEADER_LENGTH + payloadLength);
  cursor.segment.ipVersion = 6;
  readAddress(cursor, 8, SOURCE);
  readAddress(cursor, 24, DESTINATION);
  return cursor.pass(IPV6_HEADER_LENGTH, ipProtocol(cursor.u8(6)));
}

/** From a leading jumbo option, as Linux writes it. With 0, as after offload, the packet runs to the frame's end. */
function jumboLength(cursor: HeaderCursor): number {
  const isJumbo = cursor.u8(6) === 0 && cursor.has(48) && cursor.u16(42) === 0xc204;
  return isJumbo ? Math.min(cursor.i32(44) >>> 0, cursor.wireEnd - cursor.at - IPV6_HEADER_LENGTH) : 0;
}

function readAddress(cursor: HeaderCursor, offset: number, index: number): void {
  const { addresses } = cursor.segment;
  for (let word = 0; word < 4; word++) addresses[index + word] = cursor.i32(offset + 4 * word);
}

/** Hop-by-hop and destination options. */
export function ipv6Options(cursor: HeaderCursor): Next {
  return cursor.has(2) ? cursor.pass(8 + 8 * cursor.u8(1), ipProtocol(cursor.u8(0))) : CUT;
}

/** The connection is with the route's last stop, not with the next hop that the IPv6 header names. */
export function ipv6Routing(cursor: HeaderCursor): Next {
  if (!cursor.has(8)) return CUT;
  const length = 8 + 8 * cursor.u8(1);
  const type = cursor.u8(2);
  const segmentsLeft = cursor.u8(3);
  if (segmentsLeft > 0 && length >= 24 && cursor.has(length) && cursor.segment.ipVersion === 6) {
    if (type === 0 || type === 2) readAddress(cursor, length - 16, DESTINATION);
    // Segment routing lists its stops backwards.
    else if (type === 4) readAddress(cursor, 8, DESTINATION);
  }
  return cursor.pass(length, ipProtocol(cursor.u8(0)));
}

export function ipv6Fragment(cursor: HeaderCursor): Next {
  if (!cursor.has(8)) return CUT;
  const { fragment } = cursor;
  fragment.id = cursor.i32(4);
  fragment.offset = cursor.u16(2) & 0xfff8;
  fragment.more = (cursor.u8(3) & 1) === 1;
  fragment.protocol = cursor.u8(0);
  return cursor.pass(8, fragment.more || fragment.offset > 0 ? FRAGMENT : ipProtocol(fragment.protocol));
}

/** IPsec's AH signs what follows but does not hide it. */
export function authenticationHeader(cursor: HeaderCursor): Next {
  return cursor.has(2) ? cursor.pass(8 + 4 * cursor.u8(1), ipProtocol(cursor.u8(0))) : CUT;
}
