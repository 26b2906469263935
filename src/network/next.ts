/**
 * What follows a header: a number from one of the registries below, tagged with its registry so that one table
 * can hold them all.
 */
export type Next = number;

const LINK_TYPES = 0x10000;
const ETHER_TYPES = 0x20000;
const IP_PROTOCOLS = 0x30000;
const UDP_PORTS = 0x40000;
const UNNUMBERED = 0x50000;

export const linkType = (number: number): Next => LINK_TYPES + number;
export const etherType = (number: number): Next => ETHER_TYPES + number;
export const ipProtocol = (number: number): Next => IP_PROTOCOLS + number;
export const udpPort = (number: number): Next => UDP_PORTS + number;

export const ETHERNET = linkType(1);
export const PPP = linkType(9);
export const WIFI = linkType(105);
/** IPv4 or IPv6, as its first four bits say. */
export const IP = etherType(0x0800);
export const IPV6 = etherType(0x86dd);
export const MPLS = etherType(0x8847);
export const TCP = ipProtocol(6);
export const ICMP = ipProtocol(1);
export const ICMPV6 = ipProtocol(58);
export const UDP = ipProtocol(17);
export const LLC = UNNUMBERED;
export const ERSPAN_II = UNNUMBERED + 1;
export const ARUBA = UNNUMBERED + 2;
/** The cursor is at a piece of a datagram, described by its `fragment`. */
export const FRAGMENT = UNNUMBERED + 3;

// The ways in which a walk through the headers ends, besides a number that has no layer.
export const SEGMENT = UNNUMBERED + 4;
/** The header just read carries something other than IP, and the packet is counted under that header's name. */
export const OPAQUE = UNNUMBERED + 5;
export const MALFORMED = UNNUMBERED + 6;
/** The captured bytes end inside the header. */
export const CUT = UNNUMBERED + 7;
export const TOO_DEEP = UNNUMBERED + 8;

export function isLinkType(next: Next): boolean {
  return next < ETHER_TYPES;
}

const NAMES: ReadonlyMap<Next, string> = new Map([
  [etherType(0x0806), 'ARP'],
  [etherType(0x8035), 'ARP'],
  [etherType(0x8809), 'LACP'],
  [etherType(0x8863), 'PPPoE'],
  [etherType(0x888e), 'EAPOL'],
  [etherType(0x88cc), 'LLDP'],
  [etherType(0x88e5), 'MACsec'],
  [etherType(0x88f7), 'PTP'],
  [ICMP, 'ICMP'],
  [ipProtocol(2), 'IGMP'],
  [ipProtocol(50), 'ESP'],
  [ICMPV6, 'ICMPv6'],
  [ipProtocol(89), 'OSPF'],
  [ipProtocol(103), 'PIM'],
  [ipProtocol(112), 'VRRP'],
  [ipProtocol(115), 'L2TP'],
  [ipProtocol(132), 'SCTP'],
  [FRAGMENT, 'IP fragment'],
  [MALFORMED, 'malformed'],
  [CUT, 'cut short'],
  [TOO_DEEP, 'too deeply tunnelled'],
]);

/** What to call something that no layer reads. */
export function nameOf(next: Next): string {
  const name = NAMES.get(next);
  if (name !== undefined) return name;
  if (next >= IP_PROTOCOLS) return `IP protocol ${next - IP_PROTOCOLS}`;
  if (next >= ETHER_TYPES) return `EtherType 0x${(next - ETHER_TYPES).toString(16).padStart(4, '0')}`;
  return `link type ${next - LINK_TYPES}`;
}
