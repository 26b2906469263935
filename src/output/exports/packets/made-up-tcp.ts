import { isIP } from 'node:net';
import type { Endpoint, Peer } from '../../../model/endpoint.js';
import { ACK, FIN, PSH, RST, SYN } from '../../../network/segment.js';

export const ETHERNET = 1;
/** The most payload in a segment. Two of them fit the window, so Wireshark never finds it full. */
export const SEGMENT_BYTES = 32_000;

const WINDOW = 65_535;
const ETHERNET_BYTES = 14;
const TCP_BYTES = 20;
const TCP_PROTOCOL = 6;
const HOPS = 64;
const DONT_FRAGMENT = 0x4000;
const NO_PAYLOAD = Buffer.alloc(0);
/** Wireshark remarks on a SYN that lacks a maximum segment size, or permission for SACK. */
const SYN_OPTIONS = Buffer.from([2, 4, SEGMENT_BYTES >> 8, SEGMENT_BYTES & 0xff, 1, 1, 4, 2]);

interface Party {
  readonly address: Buffer;
  readonly port: number;
  /** The sequence number of its next byte. */
  next: number;
  /** The peer's `next` when this party last sent anything. */
  acknowledged: number;
}

/** Whether frames can be made between the two. */
export function canAddress(client: Endpoint, server: Endpoint): boolean {
  const family = isIP(client.address);
  return family !== 0 && family === isIP(server.address);
}

/** Makes the Ethernet frames of a faultless TCP connection. Each method returns the frames that it takes. */
export class MadeUpTcp {
  private readonly parties: Readonly<Record<Peer, Party>>;

  /** Connections that share their ports must differ in `seed`, or a new SYN would pass for a retransmission. */
  constructor(client: Endpoint, server: Endpoint, seed: number) {
    const first = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
    const second = (first ^ 0x55555555) >>> 0;
    this.parties = {
      client: { address: addressBytes(client.address), port: client.port, next: first, acknowledged: second },
      server: { address: addressBytes(server.address), port: server.port, next: second, acknowledged: first },
    };
  }

  handshake(): Buffer[] {
    return [this.send('client', SYN), this.send('server', SYN | ACK), this.send('client', ACK)];
  }

  /** The payload is at most SEGMENT_BYTES long, and is in the first frame. */
  data(from: Peer, payload: Buffer): Buffer[] {
    const frame = this.send(from, PSH | ACK, payload);
    const inFlight = (this.parties[from].next - this.parties[other(from)].acknowledged) >>> 0;
    return inFlight < SEGMENT_BYTES ? [frame] : [frame, this.send(other(from), ACK)];
  }

  /** The receiver's acknowledgement tells a reader that the bytes will not come later. */
  gap(from: Peer, length: number): Buffer[] {
    const party = this.parties[from];
    // A jump of half the sequence space would read as a step back.
    party.next = (party.next + Math.min(length, 2 ** 30 - 1)) >>> 0;
    return [this.send(other(from), ACK)];
  }

  fin(from: Peer): Buffer[] {
    return [this.send(from, FIN | ACK), this.send(other(from), ACK)];
  }

  reset(from: Peer): Buffer[] {
    return [this.send(from, RST | ACK)];
  }

  private send(from: Peer, flags: number, payload: Buffer = NO_PAYLOAD): Buffer {
    const [sender, receiver] = [this.parties[from], this.parties[other(from)]];
    const options = flags & SYN ? SYN_OPTIONS : NO_PAYLOAD;
    const tcpLength = TCP_BYTES + options.length + payload.length;
    const head = frameHead(sender.address, receiver.address, tcpLength);
    const frame = Buffer.concat([head, Buffer.alloc(TCP_BYTES), options, payload]);
    const tcp = frame.subarray(head.length);
    tcp.writeUInt16BE(sender.port, 0);
    tcp.writeUInt16BE(receiver.port, 2);
    tcp.writeUInt32BE(sender.next, 4);
    tcp.writeUInt32BE(flags & ACK ? receiver.next : 0, 8);
    tcp[12] = (TCP_BYTES + options.length) << 2;
    tcp[13] = flags;
    tcp.writeUInt16BE(WINDOW, 14);
    // The addresses end both kinds of IP header, so they and the segment are one run of bytes.
    tcp.writeUInt16BE(checksum(frame.subarray(head.length - 2 * sender.address.length), TCP_PROTOCOL + tcpLength), 16);
    sender.next = (sender.next + payload.length + (flags & (SYN | FIN) ? 1 : 0)) >>> 0;
    sender.acknowledged = receiver.next;
    return frame;
  }
}

function other(peer: Peer): Peer {
  return peer === 'client' ? 'server' : 'client';
}

/** The Ethernet and IP headers. The hardware addresses are zeros, as on a loopback interface. */
function frameHead(source: Buffer, destination: Buffer, tcpLength: number): Buffer {
  const isIpv4 = source.length === 4;
  const head = Buffer.concat([Buffer.alloc(ETHERNET_BYTES + (isIpv4 ? 12 : 8)), source, destination]);
  const ip = head.subarray(ETHERNET_BYTES);
  head.writeUInt16BE(isIpv4 ? 0x0800 : 0x86dd, 12);
  if (isIpv4) {
    ip[0] = 0x45;
    ip.writeUInt16BE(ip.length + tcpLength, 2);
    ip.writeUInt16BE(DONT_FRAGMENT, 6);
    ip.set([HOPS, TCP_PROTOCOL], 8);
    ip.writeUInt16BE(checksum(ip, 0), 10);
  } else {
    ip[0] = 0x60;
    ip.writeUInt16BE(tcpLength, 4);
    ip.set([TCP_PROTOCOL, HOPS], 6);
  }
  return head;
}

/** The Internet checksum of RFC 1071. */
function checksum(bytes: Buffer, initial: number): number {
  let sum = initial;
  for (let at = 0; at < bytes.length; at += 2) sum += (bytes[at] << 8) | (at + 1 < bytes.length ? bytes[at + 1] : 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return 0xffff - sum;
}

function addressBytes(address: string): Buffer {
  if (!address.includes(':')) return Buffer.from(address.split('.').map(Number));
  const bytesOf = (groups: string): number[] =>
    groups
      .split(':')
      .filter((group) => group !== '')
      .flatMap((group) =>
        group.includes('.') ? [...addressBytes(group)] : [...Buffer.from(group.padStart(4, '0'), 'hex')],
      );
  const [before, after = []] = address.split('%')[0].split('::').map(bytesOf);
  return Buffer.from([...before, ...Array<number>(16 - before.length - after.length).fill(0), ...after]);
}
