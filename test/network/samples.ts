// One TCP segment inside every header that is read. tshark 4.0 finds the same segment in each, except where noted.
import { ethernet, ipv4, ipv6, join, tcp, u16, u32, udp } from '../support/packets.js';

export const SEGMENT = tcp({ seq: 0xfedcba98, ack: 0x87654321, flags: 0x18, payload: 'hello' });
const V4 = ipv4(6, SEGMENT);
const V6 = ipv6(6, SEGMENT);
const ETH = ethernet(0x0800, V4);

const OUTER = { src: '192.0.2.1', dst: '192.0.2.2' };
const overIp = (protocol: number, ...parts: (Buffer | string)[]) =>
  ethernet(0x0800, ipv4(protocol, join(...parts), OUTER));
const overUdp = (port: number, ...parts: (Buffer | string)[]) => overIp(17, udp(port, join(...parts)));
const overEthernet = (type: number, ...parts: (Buffer | string)[]) => ethernet(type, join(...parts));
const extended = (next: number, headers: string, dst?: string) =>
  ethernet(0x86dd, ipv6(next, join(headers, SEGMENT), { dst }));
const gtp = (flags: string, ...parts: (Buffer | string)[]) =>
  join(flags, 'ff', u16(join(...parts).length), '00000001', ...parts);
const zeros = (count: number) => Buffer.alloc(count);

const HOP = '2001:db8::99';
const LAST_STOP = '20010db8000000000000000000000002';
const SNAP = 'aaaa03 000000 0800';
const WIFI_ADDRESSES = '0000 020000000001 020000000002 020000000003 0000';
export const WIFI_DATA = join('0801', WIFI_ADDRESSES, SNAP, V4);

type Sample = [name: string, linkType: number, bytes: Buffer];

/** From 10.0.0.1 to 10.0.0.2. */
export const IPV4_SAMPLES: Sample[] = [
  ['Ethernet', 1, ETH],
  ['Ethernet with padding', 1, join(ETH, zeros(9))],
  ['VLAN', 1, overEthernet(0x8100, '0005 0800', V4)],
  ['QinQ', 1, overEthernet(0x88a8, '0005 8100 0006 0800', V4)],
  ['QinQ under 0x9100', 1, overEthernet(0x9100, '0005 8100 0006 0800', V4)],
  ['VN-Tag', 1, overEthernet(0x8926, '00010002 0800', V4)],
  ['802.1BR', 1, overEthernet(0x893f, '0000 0001 0000 0800', V4)],
  ['802.1ah', 1, overEthernet(0x88e7, '00000001', ETH)],
  ['FabricPath', 1, overEthernet(0x8903, '0060', ETH, zeros(4))],
  ['LLC/SNAP', 1, overEthernet(8 + V4.length, SNAP, V4)],
  ['MPLS, two labels', 1, overEthernet(0x8847, '00010040 00020140', V4)],
  // tshark guesses from the makers in the MAC addresses, and misses this one.
  ['MPLS pseudowire with a control word', 1, overEthernet(0x8847, '00020140 00000000', ETH)],
  ['PPPoE', 1, overEthernet(0x8864, '1100 0001', u16(2 + V4.length), '0021', V4)],
  ['802.11', 105, WIFI_DATA],
  ['802.11 with QoS and four addresses', 105, join('8803', WIFI_ADDRESSES, '020000000004 0000', SNAP, V4)],
  // tshark needs editcap -T ieee-802-11 for these two.
  ['802.11 that pktmon labels as Ethernet', 1, WIFI_DATA],
  ['the same with QoS, decrypted', 1, join('8841', WIFI_ADDRESSES, '0000', SNAP, V4)],
  ['radiotap', 127, join('0000 1100 03000000', zeros(8), '00', WIFI_DATA)],
  [
    'radiotap with a padded 802.11 header',
    127,
    join('0000 0900 02000000 20 8801', WIFI_ADDRESSES, '0000 0000', SNAP, V4),
  ],
  ['NULL, little-endian', 0, join('02000000', V4)],
  ['NULL, big-endian', 0, join('00000002', V4)],
  ['LOOP', 108, join('00000002', V4)],
  ['RAW', 101, V4],
  ['RAW as 12', 12, V4],
  ['IPV4', 228, V4],
  ['SLL', 113, join('0000 0001 0006 0200000000010000 0800', V4)],
  ['SLL with a VLAN tag', 113, join('0000 0001 0006 0200000000010000 8100 0005 0800', V4)],
  ['SLL2', 276, join('0800 0000 00000002 0001 00 06 0200000000010000', V4)],
  [
    'NFLOG',
    239,
    join('02000000 0800 0100 08000100 0500 0a00 00000000', u16(4 + V4.length, true), '0900', V4, zeros(3)),
  ],
  ['PKTAP', 258, join(u32(108, true), u32(1, true), u32(1, true), zeros(96), ETH)],
  ['PKTAP around NULL, with a longer header', 258, join(u32(156, true), u32(1, true), zeros(148), '02000000', V4)],
  ['enc', 109, join('02000000 00000001 00000000', V4)],
  ['pflog', 117, join('3d02', zeros(62), V4)],
  ['ipnet', 226, join('0102 0000', u32(V4.length), zeros(16), V4)],
  ['IPoIB', 242, join(zeros(40), '0800 0000', V4)],
  ['PPI', 192, join('0000 0800 01000000', ETH)],
  ['PPP', 9, join('ff03 0021', V4)],
  ['PPP, compressed header', 9, join('21', V4)],
  ['PPP in HDLC', 50, join('ff03 0021', V4)],
  ['PPP with a direction', 204, join('01 ff03 0021', V4)],
  ['Cisco HDLC', 104, join('0f00 0800', V4)],
  ['Cisco HDLC on a serial line', 50, join('0f00 0800', V4)],
  ['IPv4 options', 101, join('4600', u16(V4.length + 4), V4.subarray(4, 20), '01010100', SEGMENT)],
  ['IPv4 length 0', 101, join('4500 0000', V4.subarray(4))],
  ['AH', 101, ipv4(51, join('0604 0000 00000001 00000001', zeros(12), SEGMENT))],
  ['IPv4 in IPv4', 1, overIp(4, V4)],
  ['IPv4 in IPv6', 1, ethernet(0x86dd, ipv6(4, V4))],
  ['GRE', 1, overIp(47, '0000 0800', V4)],
  ['GRE with checksum, key and sequence', 1, overIp(47, 'b000 0800', zeros(12), V4)],
  ['NVGRE', 1, overIp(47, '2000 6558 00000100', ETH)],
  ['PPTP', 1, overIp(47, '3081 880b', u16(2 + V4.length), '0001 00000001 00000001 0021', V4)],
  ['GRE in UDP', 1, overUdp(4754, '0000 0800', V4)],
  ['MPLS in UDP', 1, overUdp(6635, '00020140', V4)],
  ['ERSPAN I', 1, overIp(47, '0000 88be', ETH)],
  ['ERSPAN II', 1, overIp(47, '1000 88be 00000001 1001 0001 00000000', ETH)],
  ['ERSPAN III', 1, overIp(47, '1000 22eb 00000001 2001 0001 00000000 0000 0000', ETH)],
  [
    'ERSPAN III with a platform header',
    1,
    overIp(47, '1000 22eb 00000001 2001 0001 00000000 0000 0001 0c', zeros(7), ETH),
  ],
  ['WCCP 1', 1, overIp(47, '0000 883e', V4)],
  ['WCCP 2', 1, overIp(47, '0000 883e 0000 0000', V4)],
  ['Aruba GRE', 1, overIp(47, '0000 8200', WIFI_DATA)],
  ['Aruba GRE around Ethernet', 1, overIp(47, '0000 9000', ETH)],
  ['CAPWAP around Ethernet', 1, overUdp(5247, '00100200 00000000', ETH)],
  [
    'CAPWAP around 802.11 in the byte order of Cisco',
    1,
    overUdp(5247, '00200320 00000000 04c01f00 00000000 0108', WIFI_DATA.subarray(2)),
  ],
  ['an exported IP packet', 252, join('000c 0004 69700000 00000000', V4)],
  ['EtherIP', 1, overIp(97, '3000', ETH)],
  ['VXLAN', 1, overUdp(4789, '08000000 00000100', ETH)],
  // tshark needs -d udp.port==8472,vxlan.
  ['VXLAN on port 8472', 1, overUdp(8472, '08000000 00000100', ETH)],
  ['VXLAN-GPE', 1, overUdp(4790, '0c000001 00000100', V4)],
  ['Geneve with an option', 1, overUdp(6081, '0200 6558 00000100 0108 0101 00000000', ETH)],
  ['Geneve around bare IP', 1, overUdp(6081, '0000 0800 00000100', V4)],
  ['GTP-U', 1, overUdp(2152, gtp('30', V4))],
  ['GTP-U with an extension', 1, overUdp(2152, gtp('34', '0000 00 85 01 1001 00', V4))],
  ['TZSP', 1, overUdp(37008, '01000001 00 0a01c0 01', ETH)],
];

/** From 2001:db8::1 to 2001:db8::2. */
export const IPV6_SAMPLES: Sample[] = [
  ['Ethernet', 1, ethernet(0x86dd, V6)],
  ['Ethernet with a trailer', 1, overEthernet(0x86dd, V6, 'deadbeef')],
  ['NULL on macOS', 0, join('1e000000', V6)],
  ['LOOP on OpenBSD', 108, join('00000018', V6)],
  ['RAW', 101, V6],
  ['IPV6', 229, V6],
  ['PPP', 9, join('0057', V6)],
  ['MPLS', 1, overEthernet(0x8847, '00020140', V6)],
  ['hop-by-hop and destination options', 1, extended(0, '3c00 010400000000 0600 010400000000')],
  ['a routing header', 1, extended(43, `0602 0201 00000000 ${LAST_STOP}`, HOP)],
  ['segment routing', 1, extended(43, `0604 0401 01000000 ${LAST_STOP} 20010db8000000000000000000000099`, HOP)],
  ['an atomic fragment', 1, extended(44, '0600 0000 00000001')],
  ['IPv6 in IPv4', 1, overIp(41, V6)],
];
