import type { HeaderCursor } from './header-cursor.js';

const SEARCHED_BYTES = 128;
const TCP_PROTOCOL = 6;
/** After an IPv6 packet, a wrapper may have only a checksum or a short trailer. */
const MOST_TRAILER_BYTES = 16;

/** Whether the unread bytes hold an IP packet with TCP payload behind some unknown header. */
export function holdsWrappedTcp(cursor: HeaderCursor): boolean {
  const last = Math.min(SEARCHED_BYTES, cursor.end - cursor.at - 40);
  for (let at = 0; at <= last; at++) {
    const first = cursor.u8(at);
    if (first === 0x45 && cursor.u8(at + 9) === TCP_PROTOCOL && hasIpv4Checksum(cursor, at)) {
      if (hasPayload(cursor, at + 20, at + cursor.u16(at + 2), Number.POSITIVE_INFINITY)) return true;
    } else if (first >> 4 === 6 && cursor.u8(at + 6) === TCP_PROTOCOL && cursor.has(at + 60)) {
      // IPv6 has no checksum, so the TCP header must look usual too: no reserved bits, and no urgent pointer.
      const isUsual = (cursor.u8(at + 52) & 0x0e) === 0 && cursor.u16(at + 58) === 0;
      if (isUsual && hasPayload(cursor, at + 40, at + 40 + cursor.u16(at + 4), MOST_TRAILER_BYTES)) return true;
    }
  }
  return false;
}

function hasPayload(cursor: HeaderCursor, tcpAt: number, end: number, mostTrailer: number): boolean {
  const trailer = cursor.wireEnd - cursor.at - end;
  const headerLength = (cursor.u8(tcpAt + 12) >> 4) * 4;
  return trailer >= 0 && trailer <= mostTrailer && headerLength >= 20 && tcpAt + headerLength < end;
}

function hasIpv4Checksum(cursor: HeaderCursor, at: number): boolean {
  let sum = 0;
  for (let word = 0; word < 20; word += 2) sum += cursor.u16(at + word);
  return sum % 0xffff === 0;
}
