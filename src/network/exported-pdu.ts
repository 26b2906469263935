import type { HeaderCursor } from './header-cursor.js';
import { CUT, ETHERNET, IP, MALFORMED, type Next, OPAQUE, SEGMENT, TCP } from './next.js';
import { ACK, PSH } from './segment.js';

const END = 0;
const DISSECTOR = 12;
const IPV4_SOURCE = 20;
const IPV4_DESTINATION = 21;
const IPV6_SOURCE = 22;
const IPV6_DESTINATION = 23;
const PORT_TYPE = 24;
const SOURCE_PORT = 25;
const DESTINATION_PORT = 26;
const TCP_NUMBERS = 34;
const TCP_NUMBERS_BYTES = 19;
const TCP_PORTS = 2;

/** The dissectors of Wireshark whose PDUs still have headers. */
const HEADERS: ReadonlyMap<string, Next> = new Map([
  ['eth', ETHERNET],
  ['eth_withoutfcs', ETHERNET],
  ['eth_withfcs', ETHERNET],
  ['eth_maybefcs', ETHERNET],
  ['ip', IP],
  ['ipv6', IP],
  ['tcp', TCP],
]);

/** Wireshark's "Export PDUs to File": tags that name the connection, and then reassembled, often decrypted, bytes. */
export function exportedPdu(cursor: HeaderCursor): Next {
  const { segment } = cursor;
  let header: Next | undefined;
  let isTcp = false;
  let numbersAt: number | null = null;
  segment.ipVersion = 4;
  segment.addresses.fill(0);
  segment.sourcePort = segment.destinationPort = 0;
  for (let tag = -1; tag !== END; ) {
    if (!cursor.has(4) || !cursor.has(4 + cursor.u16(2))) return CUT;
    tag = cursor.u16(0);
    const length = cursor.u16(2);
    cursor.at += 4;
    const isIpv6 = tag === IPV6_SOURCE || tag === IPV6_DESTINATION;
    if (tag >= IPV4_SOURCE && tag <= DESTINATION_PORT && length !== (isIpv6 ? 16 : 4)) return MALFORMED;
    if (tag === DISSECTOR)
      header = HEADERS.get(cursor.bytes.toString('latin1', cursor.at, cursor.at + length).split('\0')[0]);
    else if (tag === TCP_NUMBERS && length >= TCP_NUMBERS_BYTES) numbersAt = cursor.at;
    else if (tag === PORT_TYPE) isTcp = cursor.i32(0) === TCP_PORTS;
    else if (tag === SOURCE_PORT) segment.sourcePort = cursor.u16(2);
    else if (tag === DESTINATION_PORT) segment.destinationPort = cursor.u16(2);
    else if (tag >= IPV4_SOURCE && tag <= IPV6_DESTINATION) {
      const first = tag === IPV4_DESTINATION || tag === IPV6_DESTINATION ? 4 : 0;
      for (let word = 0; word < length / 4; word++) segment.addresses[first + word] = cursor.i32(4 * word);
      if (isIpv6) segment.ipVersion = 6;
    }
    cursor.at += length;
  }
  if (header !== undefined || !isTcp) return header ?? OPAQUE;
  segment.isExportedPdu = numbersAt === null;
  // An export at layer 4 may repeat bytes or leave some out, but has the sequence numbers that show this.
  if (numbersAt !== null) {
    segment.sequence = cursor.bytes.readUInt32BE(numbersAt + 2);
    segment.acknowledgment = cursor.bytes.readUInt32BE(numbersAt + 10);
    segment.flags = ACK | PSH;
    segment.window = 0xffff;
    segment.padding = 0;
  }
  segment.bytes = cursor.bytes;
  segment.start = cursor.at;
  segment.end = cursor.end;
  segment.missing = cursor.wireEnd - cursor.end;
  return SEGMENT;
}
