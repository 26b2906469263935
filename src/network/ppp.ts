import type { HeaderCursor } from './header-cursor.js';
import { CUT, etherType, IP, IPV6, MPLS, type Next, OPAQUE, PPP } from './next.js';

const PROTOCOLS: ReadonlyMap<number, Next> = new Map([
  [0x0021, IP],
  [0x0057, IPV6],
  [0x0281, MPLS],
  [0x0283, MPLS],
]);

/** With or without HDLC's address and control bytes, and with a protocol number of one byte or two. */
export function ppp(cursor: HeaderCursor): Next {
  if (!cursor.has(2)) return CUT;
  const start = cursor.u16(0) === 0xff03 ? 2 : 0;
  if (!cursor.has(start + 2)) return CUT;
  const compressed = (cursor.u8(start) & 1) === 1;
  const next = PROTOCOLS.get(compressed ? cursor.u8(start) : cursor.u16(start)) ?? OPAQUE;
  return cursor.pass(start + (compressed ? 1 : 2), next);
}

/** A serial line's link type covers Cisco's framing too, told apart by its address byte. */
export function pppOrCiscoHdlc(cursor: HeaderCursor): Next {
  return cursor.has(1) && (cursor.u8(0) & 0x7f) === 0x0f ? ciscoHdlc(cursor) : ppp(cursor);
}

export function pppWithDirection(cursor: HeaderCursor): Next {
  return cursor.pass(1, PPP);
}

/** pppd puts the direction in place of the address byte. */
export function pppd(cursor: HeaderCursor): Next {
  return cursor.pass(2, PPP);
}

export function pppoe(cursor: HeaderCursor): Next {
  if (!cursor.has(6)) return CUT;
  const isSessionData = cursor.u8(1) === 0;
  // Offload leaves the length at 0.
  if (cursor.u16(4) !== 0) cursor.enclose(6 + cursor.u16(4));
  return cursor.pass(6, isSessionData ? PPP : OPAQUE);
}

export function ciscoHdlc(cursor: HeaderCursor): Next {
  return cursor.has(4) ? cursor.pass(4, etherType(cursor.u16(2))) : CUT;
}

export function ciscoHdlcWithDirection(cursor: HeaderCursor): Next {
  return cursor.has(5) ? cursor.pass(5, etherType(cursor.u16(3))) : CUT;
}
