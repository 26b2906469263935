// The headers that an operating system makes up for packets captured above, or without, a real link.
import { FIRST_ETHER_TYPE } from './ethernet.js';
import type { HeaderCursor } from './header-cursor.js';
import { CUT, ETHERNET, etherType, IP, LLC, linkType, MALFORMED, type Next, OPAQUE, PPP } from './next.js';

/** AF_INET, then AF_INET6 on Linux, Windows, NetBSD and OpenBSD, Solaris, FreeBSD and macOS. */
const IP_FAMILIES: ReadonlySet<number> = new Set([2, 10, 23, 24, 26, 28, 30]);

function byFamily(family: number): Next {
  return IP_FAMILIES.has(family) ? IP : OPAQUE;
}

/** An address family in 32 bits, in whichever byte order the capturing host has. */
function byFamilyWord(cursor: HeaderCursor): Next {
  return byFamily(cursor.u16(0) === 0 ? cursor.u16(2) : cursor.u16le(0));
}

export function loopback(cursor: HeaderCursor): Next {
  return cursor.has(4) ? cursor.pass(4, byFamilyWord(cursor)) : CUT;
}

/** The decrypted side of IPsec on the BSDs. */
export function enc(cursor: HeaderCursor): Next {
  return cursor.has(12) ? cursor.pass(12, byFamilyWord(cursor)) : CUT;
}

export function pflog(cursor: HeaderCursor): Next {
  if (!cursor.has(2)) return CUT;
  const length = (cursor.u8(0) + 3) & ~3;
  return length === 0 ? MALFORMED : cursor.pass(length, byFamily(cursor.u8(1)));
}

/** Solaris and illumos. */
export function ipnet(cursor: HeaderCursor): Next {
  return cursor.has(24) ? cursor.pass(24, byFamily(cursor.u8(1))) : CUT;
}

/** IP over InfiniBand. */
export function ipoib(cursor: HeaderCursor): Next {
  return cursor.has(44) ? cursor.pass(44, etherType(cursor.u16(40))) : CUT;
}

const ARPHRD_NETLINK = 824;
/** PPP, raw IP, IP in IP, IPv6 tunnels, SIT, and tun or WireGuard: devices whose packets start at the IP header. */
const BARE_IP_DEVICES: ReadonlySet<number> = new Set([512, 519, 768, 769, 776, 0xfffe]);
const LINUX_PROTOCOLS: ReadonlyMap<number, Next> = new Map([
  [3, ETHERNET],
  [4, LLC],
  [7, PPP],
]);

function afterCookedHeader(device: number, protocol: number): Next {
  if (device === ARPHRD_NETLINK) return OPAQUE;
  if (protocol >= FIRST_ETHER_TYPE) return etherType(protocol);
  return BARE_IP_DEVICES.has(device) ? IP : (LINUX_PROTOCOLS.get(protocol) ?? OPAQUE);
}

export function linuxCooked(cursor: HeaderCursor): Next {
  return cursor.has(16) ? cursor.pass(16, afterCookedHeader(cursor.u16(2), cursor.u16(14))) : CUT;
}

export function linuxCooked2(cursor: HeaderCursor): Next {
  return cursor.has(20) ? cursor.pass(20, afterCookedHeader(cursor.u16(8), cursor.u16(0))) : CUT;
}

const NFULA_PACKET_HDR = 1;
const NFULA_PAYLOAD = 9;

export function nflog(cursor: HeaderCursor): Next {
  if (!cursor.has(8)) return CUT;
  let next = byFamily(cursor.u8(0));
  // Attributes are in the capturing host's byte order. The first one's type is small, which shows the order.
  const littleEndian = cursor.u8(6) !== 0 && cursor.u8(7) === 0;
  for (let at = 4; cursor.has(at + 4); ) {
    const length = littleEndian ? cursor.u16le(at) : cursor.u16(at);
    const type = littleEndian ? cursor.u16le(at + 2) : cursor.u16(at + 2);
    if (length < 4) return MALFORMED;
    if (type === NFULA_PAYLOAD) return cursor.pass(at + 4, next);
    // A bridge or netdev rule has its own family, and names the packet's protocol here.
    if (type === NFULA_PACKET_HDR && next === OPAQUE && cursor.has(at + 6)) next = etherType(cursor.u16(at + 4));
    at += (length + 3) & ~3;
  }
  return cursor.wireEnd > cursor.end ? CUT : OPAQUE;
}

const PKTAP_HEADER_LENGTH = 108;

/** Apple's `-i any` and `-i pktap`. */
export function pktap(cursor: HeaderCursor): Next {
  if (!cursor.has(12)) return CUT;
  const length = cursor.u16le(0);
  if (length < PKTAP_HEADER_LENGTH || cursor.u16(2) !== 0) return MALFORMED;
  const holdsPacket = cursor.u16le(4) === 1;
  return cursor.pass(length, holdsPacket ? linkType(cursor.u16le(8)) : OPAQUE);
}

/** The per-packet information header, which wraps any other link type. */
export function ppi(cursor: HeaderCursor): Next {
  if (!cursor.has(8)) return CUT;
  const length = cursor.u16le(2);
  return length < 8 ? MALFORMED : cursor.pass(length, linkType(cursor.u16le(4)));
}
