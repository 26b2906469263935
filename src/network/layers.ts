import { eTag, ethernet, fabricPath, llc, mpls, providerBackbone, vlan, vnTag } from './ethernet.js';
import { exportedPdu } from './exported-pdu.js';
import type { HeaderCursor, ReadHeader } from './header-cursor.js';
import { enc, ipnet, ipoib, linuxCooked, linuxCooked2, loopback, nflog, pflog, pktap, ppi } from './host-links.js';
import { authenticationHeader, ip, ipv6Fragment, ipv6Options, ipv6Routing } from './ip.js';
import {
  ARUBA,
  ERSPAN_II,
  ETHERNET,
  etherType,
  IP,
  IPV6,
  ipProtocol,
  LLC,
  linkType,
  MPLS,
  type Next,
  PPP,
  TCP,
  UDP,
  udpPort,
  WIFI,
} from './next.js';
import { ciscoHdlc, ciscoHdlcWithDirection, ppp, pppd, pppOrCiscoHdlc, pppoe, pppWithDirection } from './ppp.js';
import { tcp } from './tcp.js';
import {
  aruba,
  capwap,
  erspan,
  etherIp,
  geneve,
  gre,
  gtpUser,
  TUNNEL_PORTS,
  tzsp,
  udp,
  vxlan,
  vxlanGpe,
  wccp,
} from './tunnels.js';
import { radiotap, wifi } from './wifi.js';

interface Layer {
  readonly name: string;
  readonly read: ReadHeader;
}

/** Each header, and the numbers under which other headers hand on to it. */
const TABLE: readonly (readonly [name: string, read: ReadHeader, ...numbers: Next[]])[] = [
  ['Ethernet', ethernet, ETHERNET, etherType(0x6558), ipProtocol(143)],
  ['VLAN', vlan, etherType(0x8100), etherType(0x88a8), etherType(0x9100), etherType(0x9200)],
  ['VN-Tag', vnTag, etherType(0x8926)],
  ['802.1BR', eTag, etherType(0x893f)],
  ['802.1ah', providerBackbone, etherType(0x88e7)],
  ['FabricPath', fabricPath, etherType(0x8903)],
  ['LLC', llc, LLC, etherType(0x8870)],
  ['MPLS', mpls, MPLS, etherType(0x8848), ipProtocol(137), udpPort(TUNNEL_PORTS.mpls), linkType(219)],

  ['802.11', wifi, WIFI],
  ['radiotap', radiotap, linkType(127)],

  ['loopback', loopback, linkType(0), linkType(108)],
  ['Linux SLL', linuxCooked, linkType(113)],
  ['Linux SLL2', linuxCooked2, linkType(276)],
  ['NFLOG', nflog, linkType(239)],
  ['PKTAP', pktap, linkType(258), linkType(149)],
  ['enc', enc, linkType(109)],
  ['pflog', pflog, linkType(117)],
  ['ipnet', ipnet, linkType(226)],
  ['IPoIB', ipoib, linkType(242)],
  ['PPI', ppi, linkType(192)],
  ['exported PDU', exportedPdu, linkType(252)],

  ['PPP', ppp, PPP, etherType(0x880b)],
  ['PPP', pppOrCiscoHdlc, linkType(50)],
  ['PPP', pppd, linkType(166)],
  ['PPP', pppWithDirection, linkType(204)],
  ['PPPoE', pppoe, etherType(0x8864), linkType(51)],
  ['Cisco HDLC', ciscoHdlc, linkType(104), linkType(112)],
  ['Cisco HDLC', ciscoHdlcWithDirection, linkType(205)],

  ['IP', ip, IP, IPV6, ipProtocol(4), ipProtocol(41), ...[12, 14, 101, 228, 229].map(linkType)],
  ['IPv6 options', ipv6Options, ipProtocol(0), ipProtocol(60)],
  ['IPv6 routing', ipv6Routing, ipProtocol(43)],
  ['IPv6 fragment', ipv6Fragment, ipProtocol(44)],
  ['AH', authenticationHeader, ipProtocol(51)],
  ['TCP', tcp, TCP],
  ['UDP', udp, UDP],

  ['GRE', gre, ipProtocol(47), udpPort(TUNNEL_PORTS.gre)],
  ['ERSPAN', erspan, ERSPAN_II, etherType(0x22eb)],
  ['WCCP', wccp, etherType(0x883e)],
  ['Aruba', aruba, ARUBA],
  ['CAPWAP', capwap, udpPort(TUNNEL_PORTS.capwap)],
  ['EtherIP', etherIp, ipProtocol(97)],
  ['VXLAN', vxlan, udpPort(TUNNEL_PORTS.vxlan), udpPort(TUNNEL_PORTS.linuxVxlan)],
  ['VXLAN', vxlanGpe, udpPort(TUNNEL_PORTS.vxlanGpe)],
  ['Geneve', geneve, udpPort(TUNNEL_PORTS.geneve)],
  ['GTP-U', gtpUser, udpPort(TUNNEL_PORTS.gtpUser)],
  ['TZSP', tzsp, udpPort(TUNNEL_PORTS.tzsp)],
];

export const LAYERS: ReadonlyMap<Next, Layer> = new Map(
  TABLE.flatMap(([name, read, ...numbers]) => numbers.map((number): [Next, Layer] => [number, { name, read }])),
);

/** Reads the header that `next` names and says what follows, or nothing if no layer reads it. */
export function readHeader(next: Next, cursor: HeaderCursor): Next | undefined {
  // For the headers of nearly every packet, a direct call is several times quicker than the table.
  if (next === ETHERNET) return ethernet(cursor);
  if (next === IP) return ip(cursor);
  return next === TCP ? tcp(cursor) : LAYERS.get(next)?.read(cursor);
}
