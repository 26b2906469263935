import type { Packet } from '../sink.js';
import { BLOCK, BYTE_ORDER_MAGIC, OPTION, padded, TLS_KEY_LOG } from './pcapng-format.js';
import { encodeOptions, type InterfaceDetails } from './pcapng-options.js';

const NO_OPTIONS = Buffer.alloc(0);
const NANOSECONDS = { code: OPTION.timeResolution, value: Buffer.of(9) };

/**
 * Encodes one little-endian pcapng section. Write `header()` first, then each result in the order asked for. Options
 * are given as `encodeOptions` makes them.
 */
export class PcapngWriter {
  /** How many it has described. */
  interfaces = 0;
  private readonly interfaceByLinkType = new Map<number, number>();

  header(options: Buffer = NO_OPTIONS): Buffer {
    const bytes = block(BLOCK.section, 16, options);
    bytes.writeUInt32LE(BYTE_ORDER_MAGIC, 8);
    bytes.writeUInt16LE(1, 12);
    bytes.writeBigInt64LE(-1n, 16); // The section's length is not known.
    return bytes;
  }

  /** A TLS key log. Readers want it before the packets that it decrypts. */
  secrets(keyLog: Buffer): Buffer {
    const bytes = block(BLOCK.secrets, 8 + keyLog.length, NO_OPTIONS);
    bytes.writeUInt32LE(TLS_KEY_LOG, 8);
    bytes.writeUInt32LE(keyLog.length, 12);
    keyLog.copy(bytes, 16);
    return bytes;
  }

  /** Describes the next interface. */
  interface({ linkType, snapLength = 0, options = [] }: Partial<InterfaceDetails> & { linkType: number }): Buffer {
    this.interfaces++;
    const bytes = block(BLOCK.interface, 8, encodeOptions([...options, NANOSECONDS]));
    bytes.writeUInt16LE(linkType, 8);
    bytes.writeUInt32LE(snapLength, 12);
    return bytes;
  }

  /** The packet's block. Without an interface it gets its link type's, whose block then comes first if it is new. */
  packet(packet: Readonly<Packet>, interfaceId?: number, options: Buffer = NO_OPTIONS): Buffer {
    const id = interfaceId ?? this.interfaceByLinkType.get(packet.linkType);
    if (id === undefined) {
      this.interfaceByLinkType.set(packet.linkType, this.interfaces);
      return Buffer.concat([this.interface(packet), this.packet(packet, undefined, options)]);
    }
    // Only a simple block can say that a packet has no time, and it has no place for anything else.
    const isSimple =
      !packet.time && id === 0 && options.length === 0 && packet.wireLength === packet.end - packet.start;
    return isSimple ? simplePacketBlock(packet) : packetBlock(packet, id, options);
  }

  statistics(interfaceId: number, dropped: number): Buffer {
    const value = Buffer.alloc(8);
    value.writeBigUInt64LE(BigInt.asUintN(64, BigInt(dropped)));
    const bytes = block(BLOCK.statistics, 12, encodeOptions([{ code: OPTION.interfaceDrops, value }]));
    bytes.writeUInt32LE(interfaceId, 8);
    return bytes;
  }
}

/** A block whose body is left to fill in. Its zeros are also the padding, and the marker that ends the options. */
function block(type: number, bodyLength: number, options: Buffer): Buffer {
  const optionsAt = 8 + padded(bodyLength);
  const bytes = Buffer.allocUnsafe(optionsAt + (options.length > 0 ? options.length + 4 : 0) + 4).fill(0);
  bytes.writeUInt32LE(type, 0);
  bytes.writeUInt32LE(bytes.length, 4);
  if (options.length > 0) options.copy(bytes, optionsAt);
  bytes.writeUInt32LE(bytes.length, bytes.length - 4);
  return bytes;
}

function simplePacketBlock(packet: Readonly<Packet>): Buffer {
  const bytes = block(BLOCK.simplePacket, 4 + packet.wireLength, NO_OPTIONS);
  bytes.writeUInt32LE(packet.wireLength, 8);
  packet.bytes.copy(bytes, 12, packet.start, packet.end);
  return bytes;
}

function packetBlock(packet: Readonly<Packet>, interfaceId: number, options: Buffer): Buffer {
  const captured = packet.end - packet.start;
  const { time } = packet;
  const ticks = time ? BigInt(time.seconds) * 1_000_000_000n + BigInt(time.nanoseconds) : 0n;
  const bytes = block(BLOCK.enhancedPacket, 20 + captured, options);
  bytes.writeUInt32LE(interfaceId, 8);
  bytes.writeUInt32LE(Number(BigInt.asUintN(32, ticks >> 32n)), 12);
  bytes.writeUInt32LE(Number(BigInt.asUintN(32, ticks)), 16);
  bytes.writeUInt32LE(captured, 20);
  bytes.writeUInt32LE(packet.wireLength, 24);
  packet.bytes.copy(bytes, 28, packet.start, packet.end);
  return bytes;
}
