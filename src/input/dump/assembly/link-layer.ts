/** A dump does not name its link type, so it is found by where an IP header lies. */
export interface LinkLayer {
  readonly linkType: number;
  /** The whole frame's length by its IP header; 0 where segmentation offload left that out. */
  readonly length: number;
}

export const LINK_TYPES = { null: 0, ethernet: 1, raw: 101, linuxCooked: 113, linuxCooked2: 276 } as const;

const IP_ETHER_TYPES: ReadonlySet<number> = new Set([0x0800, 0x86dd]);
const VLAN_ETHER_TYPES: ReadonlySet<number> = new Set([0x8100, 0x88a8, 0x9100]);
/** ICMP, IGMP, IP in IP, TCP, UDP, IPv6, its routing and fragment headers, GRE and ICMPv6. */
const IP_PROTOCOLS: ReadonlySet<number> = new Set([1, 2, 4, 6, 17, 41, 43, 44, 47, 58]);
/** AF_INET, and AF_INET6 on each system that network/host-links.ts reads. */
const IP_FAMILIES: ReadonlySet<number> = new Set([2, 10, 23, 24, 26, 28, 30]);
const IPV4_HEADER = 20;
const IPV6_HEADER = 40;
/** Enough to get past any of the link headers and into IP. */
export const PACKET_HEAD_BYTES = 192;

/** The length that the IP header here states, if it is one. */
function ipLength(bytes: Buffer, at: number): number | undefined {
  if (bytes.length < at + IPV4_HEADER) return undefined;
  if (bytes[at] >= 0x45 && bytes[at] <= 0x4f) {
    const plausible = bytes[at + 6] < 0x80 && bytes[at + 8] > 0 && IP_PROTOCOLS.has(bytes[at + 9]);
    return plausible ? bytes.readUInt16BE(at + 2) : undefined;
  }
  if (bytes[at] >> 4 !== 6 || !IP_PROTOCOLS.has(bytes[at + 6]) || bytes[at + 7] === 0) return undefined;
  const payload = bytes.readUInt16BE(at + 4);
  return payload && IPV6_HEADER + payload;
}

/** With no link header to vouch for it, IP must not be mistaken for a message whose length byte is 0x45 or 0x60. */
function isSurelyIp(bytes: Buffer): boolean {
  if (bytes[0] >> 4 === 4) return bytes.readUInt16BE(2) >= IPV4_HEADER;
  const prefix = bytes[8];
  return bytes[6] >= 6 && (prefix === 0 || prefix >> 5 === 1 || prefix >= 0xfc);
}

function* linkHeaders(bytes: Buffer): Generator<[linkType: number, length: number]> {
  let type = 12;
  while (type + 6 <= bytes.length && VLAN_ETHER_TYPES.has(bytes.readUInt16BE(type))) type += 4;
  if (IP_ETHER_TYPES.has(bytes.readUInt16BE(type))) yield [LINK_TYPES.ethernet, type + 2];
  if (IP_ETHER_TYPES.has(bytes.readUInt16BE(14))) yield [LINK_TYPES.linuxCooked, 16];
  if (IP_ETHER_TYPES.has(bytes.readUInt16BE(0))) yield [LINK_TYPES.linuxCooked2, 20];
  if (IP_FAMILIES.has(bytes.readUInt32LE(0)) || IP_FAMILIES.has(bytes.readUInt32BE(0))) yield [LINK_TYPES.null, 4];
}

export function linkLayerOf(bytes: Buffer): LinkLayer | undefined {
  if (bytes.length < IPV4_HEADER) return undefined;
  const bare = ipLength(bytes, 0);
  if (bare !== undefined && isSurelyIp(bytes)) return { linkType: LINK_TYPES.raw, length: bare };
  for (const [linkType, header] of linkHeaders(bytes)) {
    const length = ipLength(bytes, header);
    if (length !== undefined) return { linkType, length: length && header + length };
  }
  return undefined;
}

function hasIpv4Checksum(bytes: Buffer, at: number): boolean {
  const end = at + (bytes[at] & 0x0f) * 4;
  let sum = 0;
  for (let word = at; word < end && end <= bytes.length; word += 2) sum += bytes.readUInt16BE(word);
  return bytes[at] >> 4 === 4 && sum > 0 && sum % 0xffff === 0;
}

/** Where IP starts behind any other link header, such as NFLOG, PKTAP or PPPoE: shown by its checksum or length. */
export function findIp(bytes: Buffer): number | undefined {
  for (let at = 0; at < PACKET_HEAD_BYTES; at++) {
    const length = ipLength(bytes, at);
    if (length === undefined) continue;
    if (at + length === bytes.length || hasIpv4Checksum(bytes, at) || (at === 0 && bytes[0] === 0x45)) return at;
  }
  return undefined;
}
