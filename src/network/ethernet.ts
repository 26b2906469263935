import type { HeaderCursor } from './header-cursor.js';
import { CUT, ETHERNET, etherType, IP, LLC, type Next, OPAQUE } from './next.js';
import { clearWifiHeaderLength } from './wifi.js';

/** Below this, the type field of an Ethernet frame is an 802.3 length. */
export const FIRST_ETHER_TYPE = 0x0600;

/** Passes a header whose last two bytes are an Ethernet type field. */
function passTyped(cursor: HeaderCursor, length: number): Next {
  if (!cursor.has(length)) return CUT;
  const type = cursor.u16(length - 2);
  return cursor.pass(length, type < FIRST_ETHER_TYPE ? LLC : etherType(type));
}

export function ethernet(cursor: HeaderCursor): Next {
  if (cursor.has(14) && cursor.u16(12) === 0x0800) return cursor.pass(14, IP);
  // Windows' pktmon labels the frames of a Wi-Fi adapter as Ethernet.
  const wifiLength = clearWifiHeaderLength(cursor);
  return wifiLength > 0 ? cursor.pass(wifiLength, LLC) : passTyped(cursor, 14);
}

export function vlan(cursor: HeaderCursor): Next {
  return passTyped(cursor, 4);
}

/** Cisco's tag for the ports of a fabric extender. */
export function vnTag(cursor: HeaderCursor): Next {
  return passTyped(cursor, 6);
}

/** 802.1BR, the standard that followed VN-Tag. */
export function eTag(cursor: HeaderCursor): Next {
  return passTyped(cursor, 8);
}

/** 802.1ah, "MAC in MAC". */
export function providerBackbone(cursor: HeaderCursor): Next {
  return cursor.pass(4, ETHERNET);
}

/** Cisco's own form of it. */
export function fabricPath(cursor: HeaderCursor): Next {
  return cursor.pass(2, ETHERNET);
}

export function llc(cursor: HeaderCursor): Next {
  if (!cursor.has(8) || cursor.u16(0) !== 0xaaaa || cursor.u8(2) !== 0x03) return OPAQUE;
  // Under any other organisation's code, the SNAP type is not an EtherType.
  const organisation = cursor.i32(2) & 0xffffff;
  return organisation === 0 || organisation === 0xf8 ? cursor.pass(8, etherType(cursor.u16(6))) : OPAQUE;
}

export function mpls(cursor: HeaderCursor): Next {
  let length = 4;
  while (cursor.has(length) && (cursor.u8(length - 2) & 1) === 0) length += 4;
  if (!cursor.has(length + 1)) return CUT;
  cursor.at += length;
  // Nothing names the payload. An Ethernet pseudowire may have a control word, which starts with four zero bits.
  if (fitsAsIp(cursor)) return IP;
  if (cursor.u8(0) >> 4 === 0 && startsAsEthernet(cursor, 4)) return cursor.pass(4, ETHERNET);
  return startsAsEthernet(cursor, 0) ? ETHERNET : OPAQUE;
}

/** A MAC address can start with 4 or 6 too, so the length must fit as well. */
function fitsAsIp(cursor: HeaderCursor): boolean {
  if (!cursor.has(6)) return false;
  const room = cursor.wireEnd - cursor.at;
  const first = cursor.u8(0);
  if (first >> 4 === 6)
    return 40 + cursor.u16(4) <= room && !(startsAsEthernet(cursor, 0) && room > 48 + cursor.u16(4));
  return first >= 0x45 && first <= 0x4f && cursor.u16(2) <= room;
}

export function startsAsEthernet(cursor: HeaderCursor, offset: number): boolean {
  if (!cursor.has(offset + 14)) return false;
  const type = cursor.u16(offset + 12);
  return type === 0x0800 || type === 0x86dd || type === 0x8100 || type === 0x88a8;
}
