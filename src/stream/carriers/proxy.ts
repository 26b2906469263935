// HAProxy's PROXY protocol: one header from the client, which names the connection that the proxy accepted.
import { type Endpoint, otherSide, type Peer } from '../../model/endpoint.js';
import { addressText } from '../../network/index.js';
import { type Carrier, type Link, startsWith } from './carrier.js';
import { MALFORMED } from './findings.js';
import { Preamble, type PreambleReader, type Step } from './preamble.js';

const V1_SIGNATURE = 'PROXY ';
const V1_MOST_BYTES = 107;
const V1_LINE = /^PROXY TCP[46] ([\d.]{7,15}|[\da-f:.]{2,45}) ([\d.]{7,15}|[\da-f:.]{2,45}) (\d{1,5}) (\d{1,5})\r\n$/i;
const V2_SIGNATURE = '\r\n\r\n\0\r\nQUIT\n';
const V2_HEADER_BYTES = 16;
const V2_LOCAL = 0x20;
const V2_PROXY = 0x21;
/** By address family. */
const V2_ADDRESS_BYTES: readonly (number | undefined)[] = [undefined, 4, 16];

class ProxyHeader implements PreambleReader {
  readonly layer = 'proxy';
  readonly title = 'PROXY header';
  readonly facts: { originalClient?: Endpoint; target?: Endpoint } = {};
  private readonly link: Link;

  constructor(link: Link) {
    this.link = link;
  }

  read(from: Peer, bytes: Buffer, followsGap: boolean): Step {
    if (from === 'server' || followsGap) return 'inner';
    return bytes[0] === V1_SIGNATURE.charCodeAt(0) ? this.readText(bytes) : this.readBinary(bytes);
  }

  private readText(bytes: Buffer): Step {
    const length = bytes.subarray(0, V1_MOST_BYTES).indexOf('\n') + 1;
    if (length === 0) return bytes.length < V1_MOST_BYTES ? 'more' : { kind: MALFORMED, text: 'the line has no end' };
    const line = bytes.toString('latin1', 0, length);
    const [, source, destination, sourcePort, destinationPort] = V1_LINE.exec(line) ?? [];
    if (source && Math.max(Number(sourcePort), Number(destinationPort)) <= 0xffff) {
      this.facts.originalClient = { address: source, port: Number(sourcePort) };
      this.facts.target = { address: destination, port: Number(destinationPort) };
    } else if (!/^PROXY UNKNOWN( .*)?\r\n$/.test(line))
      this.complain('is not two addresses and two ports, ending in CRLF');
    return { length, isLast: true };
  }

  private readBinary(bytes: Buffer): Step {
    if (bytes.length < V2_HEADER_BYTES) return 'more';
    const length = V2_HEADER_BYTES + bytes.readUInt16BE(14);
    if (bytes.length < length) return 'more';
    const command = bytes[12];
    const size = V2_ADDRESS_BYTES[bytes[13] >> 4];
    if (command !== V2_PROXY && command !== V2_LOCAL) this.complain('has an unknown version or command');
    else if (command === V2_PROXY && size !== undefined)
      this.readAddresses(bytes.subarray(V2_HEADER_BYTES, length), size);
    return { length, isLast: true };
  }

  private readAddresses(block: Buffer, size: number): void {
    if (block.length < 2 * size + 4) {
      this.complain('is too short for its addresses');
      return;
    }
    const endpoint = (index: number): Endpoint => ({
      address: addressText(block.subarray(index * size, (index + 1) * size)),
      port: block.readUInt16BE(2 * size + 2 * index),
    });
    this.facts.originalClient = endpoint(0);
    this.facts.target = endpoint(1);
  }

  private complain(fault: string): void {
    this.link.reportIfWanted(MALFORMED, `the PROXY header ${fault}`);
  }
}

const SIGNATURES = [`${V1_SIGNATURE}TCP`, `${V1_SIGNATURE}UNKNOWN`, V2_SIGNATURE];

export const proxy: Carrier = ({ bytes, first }) => {
  const matches = SIGNATURES.map((signature) => startsWith(bytes[first], signature));
  if (matches.includes(true)) return (link) => new Preamble(link, first, new ProxyHeader(link));
  return matches.includes(undefined) && bytes[otherSide(first)].length === 0 ? 'maybe' : 'no';
};
