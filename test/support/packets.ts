// Builders for packets and capture files, written from the formats' specifications.
import { isIPv4 } from 'node:net';
import { PcapParser } from '../../src/input/capture/pcap.js';
import { PcapngParser } from '../../src/input/capture/pcapng.js';
import { ACK } from '../../src/network/segment.js';

export { ACK, FIN, RST, SYN } from '../../src/network/segment.js';
export const PSH = 0x08;

/** Bytes, or hex digits with any spacing. */
type Part = Uint8Array | string;

export function join(...parts: Part[]): Buffer {
  return Buffer.concat(
    parts.map((part) => (typeof part === 'string' ? Buffer.from(part.replace(/\s/g, ''), 'hex') : part)),
  );
}

function integer(width: number, value: number, littleEndian: boolean): Buffer {
  const bytes = Buffer.alloc(width);
  bytes.writeUIntBE(value >>> 0, 0, width);
  return littleEndian ? bytes.reverse() : bytes;
}

export const u8 = (value: number) => integer(1, value, false);
export const u16 = (value: number, littleEndian = false) => integer(2, value, littleEndian);
export const u32 = (value: number, littleEndian = false) => integer(4, value, littleEndian);

function address(text: string): Buffer {
  if (isIPv4(text)) return Buffer.from(text.split('.').map(Number));
  const [before, after = []] = text.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...before, ...Array(8 - before.length - after.length).fill('0'), ...after];
  return join(...groups.map((group) => group.padStart(4, '0')));
}

export interface TcpOptions {
  /** IPv4 or IPv6; 10.0.0.1 by default. */
  src?: string;
  /** 10.0.0.2 by default. */
  dst?: string;
  /** 50000 by default. */
  srcPort?: number;
  /** 9009 by default. */
  dstPort?: number;
  /** Taken modulo 2^32, like `ack`. */
  seq?: number;
  ack?: number;
  /** ACK by default. */
  flags?: number;
  /** A string is text. */
  payload?: Uint8Array | string;
}

export function tcp({ srcPort = 50000, dstPort = 9009, seq = 1, ack = 1, flags = ACK, payload = '' }: TcpOptions = {}) {
  return join(u16(srcPort), u16(dstPort), u32(seq), u32(ack), '50', u8(flags), 'ffff 0000 0000', Buffer.from(payload));
}

export function udp(dstPort: number, payload: Buffer, srcPort = 40000): Buffer {
  return join(u16(srcPort), u16(dstPort), u16(8 + payload.length), '0000', payload);
}

/** `offset` is a fragment's, in bytes. A packet too long for the length field gets 0 there, as after offload. */
export function ipv4(
  protocol: number,
  payload: Buffer,
  { src = '10.0.0.1', dst = '10.0.0.2', id = 0, offset = 0, more = false } = {},
) {
  const length = payload.length > 65515 ? 0 : 20 + payload.length;
  const placing = u16((more ? 0x2000 : 0) | (offset / 8));
  return join('4500', u16(length), u16(id), placing, '40', u8(protocol), '0000', address(src), address(dst), payload);
}

export function ipv6(next: number, payload: Buffer, { src = '2001:db8::1', dst = '2001:db8::2' } = {}): Buffer {
  const length = payload.length > 65535 ? 0 : payload.length;
  return join('60000000', u16(length), u8(next), '40', address(src), address(dst), payload);
}

export function ethernet(type: number, payload: Buffer): Buffer {
  return join('020000000002 020000000001', u16(type), payload);
}

/** An Ethernet frame that holds one TCP segment. */
export function tcpPacket(options: TcpOptions = {}): Buffer {
  return isIPv4(options.src ?? '10.0.0.1')
    ? ethernet(0x0800, ipv4(6, tcp(options), options))
    : ethernet(0x86dd, ipv6(6, tcp(options), options));
}

export interface CapturedPacket {
  bytes: Buffer;
  /** By default packets are 1 ms apart, from 2023-11-14T22:13:20Z. */
  time?: { seconds: number; nanoseconds: number } | null;
  /** More than `bytes.length` for a packet that a snaplen cut. */
  wireLength?: number;
  /** Only pcapng can mix them. */
  linkType?: number;
}

export interface FileOptions {
  /** Ethernet by default. */
  linkType?: number;
  bigEndian?: boolean;
  nanoseconds?: boolean;
}

function complete(packet: Buffer | CapturedPacket, index: number, linkType: number) {
  const given: CapturedPacket = Buffer.isBuffer(packet) ? { bytes: packet } : packet;
  const time = given.time ?? { seconds: 1_700_000_000 + Math.floor(index / 1000), nanoseconds: (index % 1000) * 1e6 };
  return { linkType, wireLength: given.bytes.length, ...given, time };
}

export function pcapFile(packets: readonly (Buffer | CapturedPacket)[], options: FileOptions = {}): Buffer {
  const little = !options.bigEndian;
  const words = (...values: number[]) => join(...values.map((value) => u32(value, little)));
  const all = packets.map((packet, index) => complete(packet, index, 1));
  const magic = words(options.nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4);
  const header = join(
    magic,
    u16(2, little),
    u16(4, little),
    words(0, 0, 262144, options.linkType ?? all[0]?.linkType ?? 1),
  );
  const records = all.flatMap(({ bytes, time, wireLength }) => {
    const ticks = options.nanoseconds ? time.nanoseconds : Math.floor(time.nanoseconds / 1000);
    return [words(time.seconds, ticks, bytes.length, wireLength), bytes];
  });
  return Buffer.concat([header, ...records]);
}

/** The blocks of a pcapng file, in one byte order. */
export function pcapngBlocks(bigEndian = false) {
  const half = (value: number) => u16(value, !bigEndian);
  const word = (value: number) => u32(value, !bigEndian);
  const pad = (bytes: Buffer) => join(bytes, Buffer.alloc(-bytes.length & 3));
  const block = (type: number, ...parts: Part[]) => {
    const body = pad(join(...parts));
    return join(word(type), word(12 + body.length), body, word(12 + body.length));
  };
  const timed = (ticks: bigint, bytes: Buffer, wireLength: number) =>
    join(
      word(Number(ticks >> 32n)),
      word(Number(ticks & 0xffffffffn)),
      word(bytes.length),
      word(wireLength),
      pad(bytes),
    );
  return {
    half,
    word,
    block,
    option: (code: number, value: Buffer) => join(half(code), half(value.length), pad(value)),
    section: () => block(0x0a0d0d0a, word(0x1a2b3c4d), half(1), half(0), 'ffffffffffffffff'),
    interface: (linkType: number, snapLength = 0, ...options: Buffer[]) =>
      block(1, half(linkType), half(0), word(snapLength), ...options),
    packet: (source: number, ticks: bigint, bytes: Buffer, wireLength = bytes.length, ...options: Buffer[]) =>
      block(6, word(source), timed(ticks, bytes, wireLength), ...options),
    obsoletePacket: (source: number, ticks: bigint, bytes: Buffer) =>
      block(2, half(source), half(7), timed(ticks, bytes, bytes.length)),
    secrets: (keyLog: string) => block(10, word(0x544c534b), word(Buffer.byteLength(keyLog)), Buffer.from(keyLog)),
  };
}

export function pcapngFile(
  packets: readonly (Buffer | CapturedPacket)[],
  options: FileOptions & { keyLog?: string } = {},
): Buffer {
  const blocks = pcapngBlocks(options.bigEndian);
  const all = packets.map((packet, index) => complete(packet, index, options.linkType ?? 1));
  const linkTypes = [...new Set(all.map((packet) => packet.linkType))];
  const resolution = blocks.option(9, u8(options.nanoseconds ? 9 : 6));
  return Buffer.concat([
    blocks.section(),
    ...linkTypes.map((linkType) => blocks.interface(linkType, 0, resolution)),
    ...(options.keyLog ? [blocks.secrets(options.keyLog)] : []),
    ...all.map(({ bytes, time, wireLength, linkType }) => {
      const ticks =
        (BigInt(time.seconds) * 1_000_000_000n + BigInt(time.nanoseconds)) / (options.nanoseconds ? 1n : 1000n);
      return blocks.packet(linkTypes.indexOf(linkType), ticks, bytes, wireLength);
    }),
  ]);
}

/** The packets of a pcap or pcapng file, by the project's own readers, ready to change and to write again. */
export function readPcap(file: Buffer): Required<CapturedPacket>[] {
  const packets: Required<CapturedPacket>[] = [];
  const ignore = () => {};
  const parser = new (file[0] === 0x0a ? PcapngParser : PcapParser)('capture', {
    packet: ({ bytes, start, end, time, wireLength, linkType }) => {
      packets.push({ bytes: Buffer.from(bytes.subarray(start, end)), time, wireLength, linkType });
    },
    otherFrame: ignore,
    run: ignore,
    secrets: ignore,
    report: (_, text) => {
      throw new Error(text);
    },
  });
  parser.write(file);
  parser.end();
  return packets;
}
