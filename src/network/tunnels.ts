import { startsAsEthernet } from './ethernet.js';
import type { HeaderCursor } from './header-cursor.js';
import { ARUBA, CUT, ERSPAN_II, ETHERNET, etherType, IP, LLC, MPLS, type Next, OPAQUE, udpPort } from './next.js';
import { clearWifiHeaderLength } from './wifi.js';

export const TUNNEL_PORTS = {
  gtpUser: 2152,
  gre: 4754,
  vxlan: 4789,
  vxlanGpe: 4790,
  capwap: 5247,
  geneve: 6081,
  mpls: 6635,
  linuxVxlan: 8472,
  tzsp: 37008,
} as const;

const PORTS: ReadonlySet<number> = new Set(Object.values(TUNNEL_PORTS));

/** Which of a UDP datagram's ports is a tunnel's, or 0. */
export function tunnelPort(source: number, destination: number): number {
  if (PORTS.has(destination)) return destination;
  // Only GTP-U and CAPWAP are also answered from their port. Elsewhere that would be a client's chance pick.
  return source === TUNNEL_PORTS.gtpUser || source === TUNNEL_PORTS.capwap ? source : 0;
}

export function udp(cursor: HeaderCursor): Next {
  const port = cursor.has(8) ? tunnelPort(cursor.u16(0), cursor.u16(2)) : 0;
  return port === 0 ? OPAQUE : cursor.pass(8, udpPort(port));
}

// Anything may be sent to a tunnel's port, so a header that does not fit is plain UDP and no fault.

const VXLAN_HAS_NETWORK_ID = 0x08;
const VXLAN_HAS_PROTOCOL = 0x04;
const VXLAN_PROTOCOLS: readonly Next[] = [OPAQUE, IP, IP, ETHERNET, OPAQUE, MPLS];

export function vxlan(cursor: HeaderCursor): Next {
  return cursor.has(8) && cursor.u8(0) & VXLAN_HAS_NETWORK_ID ? cursor.pass(8, ETHERNET) : OPAQUE;
}

export function vxlanGpe(cursor: HeaderCursor): Next {
  if (!cursor.has(8)) return OPAQUE;
  return cursor.u8(0) & VXLAN_HAS_PROTOCOL ? cursor.pass(8, VXLAN_PROTOCOLS[cursor.u8(3)] ?? OPAQUE) : vxlan(cursor);
}

export function geneve(cursor: HeaderCursor): Next {
  if (!cursor.has(8) || cursor.u8(0) >> 6 !== 0) return OPAQUE;
  return cursor.pass(8 + 4 * (cursor.u8(0) & 0x3f), etherType(cursor.u16(2)));
}

const GTP_VERSION_1 = 0x3;
const GTP_USER_DATA = 0xff;
const GTP_HAS_EXTENSION = 0x04;
const GTP_HAS_OPTIONAL_FIELDS = 0x07;

export function gtpUser(cursor: HeaderCursor): Next {
  if (!cursor.has(8) || cursor.u8(0) >> 4 !== GTP_VERSION_1 || cursor.u8(1) !== GTP_USER_DATA) return OPAQUE;
  const flags = cursor.u8(0);
  let length = flags & GTP_HAS_OPTIONAL_FIELDS ? 12 : 8;
  // Each extension starts with its length in words and ends with the type of the next.
  while (flags & GTP_HAS_EXTENSION && cursor.has(length + 1) && cursor.u8(length - 1) !== 0) {
    if (cursor.u8(length) === 0) return OPAQUE;
    length += 4 * cursor.u8(length);
  }
  if (!cursor.has(length + 1)) return CUT;
  const version = cursor.u8(length) >> 4;
  return cursor.pass(length, version === 4 || version === 6 ? IP : OPAQUE);
}

const TZSP_RECEIVED_ETHERNET = 0x01000001;
const TZSP_PADDING = 0;
const TZSP_END = 1;

/** How MikroTik routers stream their captures. */
export function tzsp(cursor: HeaderCursor): Next {
  if (!cursor.has(4) || cursor.i32(0) !== TZSP_RECEIVED_ETHERNET) return OPAQUE;
  for (let at = 4; cursor.has(at + 2); at += cursor.u8(at) === TZSP_PADDING ? 1 : 2 + cursor.u8(at + 1)) {
    if (cursor.u8(at) === TZSP_END) return cursor.pass(at + 1, ETHERNET);
  }
  return OPAQUE;
}

const GRE_CHECKSUM = 0x8000;
const GRE_ROUTING = 0x4000;
const GRE_KEY = 0x2000;
const GRE_SEQUENCE = 0x1000;
const GRE_ACKNOWLEDGMENT = 0x0080;
const GRE_ERSPAN = 0x88be;

export function gre(cursor: HeaderCursor): Next {
  if (!cursor.has(4)) return CUT;
  const flags = cursor.u16(0);
  const type = cursor.u16(2);
  const version = flags & 0x7;
  if (flags & GRE_ROUTING || version > 1) return OPAQUE;
  let length = 4;
  if (flags & GRE_CHECKSUM) length += 4;
  if (flags & GRE_KEY) length += 4;
  if (flags & GRE_SEQUENCE) length += 4;
  if (version === 1 && flags & GRE_ACKNOWLEDGMENT) length += 4;
  // Keep-alives and PPTP's acknowledgments carry nothing.
  if (cursor.at + length === cursor.wireEnd) return OPAQUE;
  // ERSPAN type I has neither a sequence number nor a header of its own.
  if (type === GRE_ERSPAN) return cursor.pass(length, flags & GRE_SEQUENCE ? ERSPAN_II : ETHERNET);
  return cursor.pass(length, isAruba(type) ? ARUBA : etherType(type));
}

/** One GRE type for each of an access point's radios and networks, and one for its wired ports. */
function isAruba(type: number): boolean {
  return (type & 0xfe0f) === 0x8200 || type === 0x9000;
}

/** Between an access point and its controller: 802.11, or Ethernet where the access point has converted it. */
export function aruba(cursor: HeaderCursor): Next {
  const length = clearWifiHeaderLength(cursor);
  if (length > 0) return cursor.pass(length, LLC);
  return startsAsEthernet(cursor, 0) ? ETHERNET : OPAQUE;
}

/** Version 2 has a redirect header before the IP packet, and version 1 has none. */
export function wccp(cursor: HeaderCursor): Next {
  return cursor.has(1) ? cursor.pass(cursor.u8(0) >> 4 === 4 ? 0 : 4, IP) : CUT;
}

const CAPWAP_NATIVE = 0x0100;
const CAPWAP_FRAGMENT = 0x0080;
const CAPWAP_KEEP_ALIVE = 0x0008;

/** CAPWAP's data channel (RFC 5415), unless DTLS hides it. */
export function capwap(cursor: HeaderCursor): Next {
  if (!cursor.has(8) || cursor.u8(0) !== 0) return OPAQUE;
  const length = 4 * (cursor.u8(1) >> 3);
  const flags = cursor.u16(2);
  if (length < 8 || !cursor.has(length) || flags & (CAPWAP_FRAGMENT | CAPWAP_KEEP_ALIVE)) return OPAQUE;
  cursor.at += length;
  if (!(flags & CAPWAP_NATIVE)) return ETHERNET;
  const wifiLength = clearWifiHeaderLength(cursor, true);
  return wifiLength > 0 ? cursor.pass(wifiLength, LLC) : OPAQUE;
}

const ERSPAN_FRAME_TYPES: readonly Next[] = [ETHERNET, OPAQUE, IP];

/** Types II and III, which call themselves versions 1 and 2. */
export function erspan(cursor: HeaderCursor): Next {
  if (!cursor.has(12)) return CUT;
  const version = cursor.u8(0) >> 4;
  if (version === 1) return cursor.pass(8, ETHERNET);
  if (version !== 2) return OPAQUE;
  const hasPlatformHeader = (cursor.u8(11) & 1) === 1;
  return cursor.pass(hasPlatformHeader ? 20 : 12, ERSPAN_FRAME_TYPES[(cursor.u8(10) >> 2) & 0x1f] ?? OPAQUE);
}

export function etherIp(cursor: HeaderCursor): Next {
  return cursor.pass(2, ETHERNET);
}
