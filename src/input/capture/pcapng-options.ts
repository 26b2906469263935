import { OPTION, padded } from './pcapng-format.js';

/** An option of a block. A number in its value is little-endian. */
export interface BlockOption {
  readonly code: number;
  readonly value: Buffer;
}

/** What a pcapng file says of an interface, besides how to read its packets. */
export interface InterfaceDetails {
  readonly linkType: number;
  /** It is 0 if there is no limit. */
  readonly snapLength: number;
  readonly options: readonly BlockOption[];
  /** The latest count of dropped packets in its statistics. */
  readonly dropped: number;
}

/** What a pcapng file says of a packet, besides its bytes and time. A copy of the file should keep it. */
export interface PacketDetails {
  /** The object is the same for all packets of a section. */
  readonly section: { readonly options: readonly BlockOption[]; readonly interfaces: readonly InterfaceDetails[] };
  readonly interfaceId: number;
  readonly options: readonly BlockOption[];
}

type Kinds = Readonly<Record<number, 'bytes' | 'number'>>;

/**
 * The options that can be copied. Those on times and frame check sequences are not among them, since a copy has
 * nanoseconds and no such sequence. Nor are custom ones, whose byte order only their vendor knows.
 */
export const COPIED: Readonly<Record<'section' | 'interface' | 'packet', Kinds>> = {
  // The comment, hardware and system.
  section: { 1: 'bytes', 2: 'bytes', 3: 'bytes' },
  // The comment, name, description, four kinds of address, speed, filter, system, hardware, and two more speeds.
  interface: {
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 11, 12, 15].map((code) => [code, 'bytes'])),
    ...Object.fromEntries([8, 16, 17].map((code) => [code, 'number'])),
  },
  // The comment, flags, hash, drop count, id and queue.
  packet: { 1: 'bytes', 2: 'number', 3: 'bytes', 4: 'number', 5: 'number', 6: 'number' },
};

/** Copies the options of the given kinds. The list ends at one that runs past the bytes. */
export function copyOptions(bytes: Buffer, littleEndian: boolean, kinds: Kinds): BlockOption[] {
  const u16 = (at: number): number => (littleEndian ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at));
  const options: BlockOption[] = [];
  for (let at = 0; at + 4 <= bytes.length; at += 4 + padded(u16(at + 2))) {
    const [code, end] = [u16(at), at + 4 + u16(at + 2)];
    if (code === OPTION.end || end > bytes.length) break;
    if (!kinds[code]) continue;
    const value = Buffer.from(bytes.subarray(at + 4, end));
    options.push({ code, value: kinds[code] === 'number' && !littleEndian ? value.reverse() : value });
  }
  return options;
}

/** Encodes options in little-endian order, without the end marker, so that lists can be joined. */
export function encodeOptions(options: readonly BlockOption[]): Buffer {
  const bytes = Buffer.alloc(options.reduce((sum, { value }) => sum + 4 + padded(value.length), 0));
  let at = 0;
  for (const { code, value } of options) {
    bytes.writeUInt16LE(code, at);
    bytes.writeUInt16LE(value.length, at + 2);
    at += 4 + padded(value.copy(bytes, at + 4));
  }
  return bytes;
}
