import type { Packet } from '../sink.js';
import { BLOCK, BYTE_ORDER_MAGIC, OPTION, padded, TLS_KEY_LOG } from './pcapng-format.js';

/** Encodes one little-endian pcapng section. Write `header()` first, then each result in the order asked for. */
export class PcapngWriter {
  private readonly interfaceByLinkType = new Map<number, number>();

  header(): Buffer {
    const bytes = block(BLOCK.section, 16);
    bytes.writeUInt32LE(BYTE_ORDER_MAGIC, 8);
    bytes.writeUInt16LE(1, 12);
    bytes.writeBigInt64LE(-1n, 16); // The section's length is not known.
    return bytes;
  }

  /** A TLS key log. Readers want it before the packets that it decrypts. */
  secrets(keyLog: Buffer): Buffer {
    const bytes = block(BLOCK.secrets, 8 + keyLog.length);
    bytes.writeUInt32LE(TLS_KEY_LOG, 8);
    bytes.writeUInt32LE(keyLog.length, 12);
    keyLog.copy(bytes, 16);
    return bytes;
  }

  /** The packet's block, after an interface block if its link type is new. A packet without a time gets time 0. */
  packet(packet: Readonly<Packet>): Buffer {
    const known = this.interfaceByLinkType.get(packet.linkType);
    if (known !== undefined) return packetBlock(packet, known);
    const index = this.interfaceByLinkType.size;
    this.interfaceByLinkType.set(packet.linkType, index);
    return Buffer.concat([interfaceBlock(packet.linkType), packetBlock(packet, index)]);
  }
}

function block(type: number, bodyLength: number): Buffer {
  const bytes = Buffer.allocUnsafe(12 + padded(bodyLength)).fill(0);
  bytes.writeUInt32LE(type, 0);
  bytes.writeUInt32LE(bytes.length, 4);
  bytes.writeUInt32LE(bytes.length, bytes.length - 4);
  return bytes;
}

function interfaceBlock(linkType: number): Buffer {
  const bytes = block(BLOCK.interface, 20);
  bytes.writeUInt16LE(linkType, 8);
  bytes.writeUInt16LE(OPTION.timeResolution, 16);
  bytes.writeUInt16LE(1, 18);
  bytes[20] = 9;
  return bytes;
}

function packetBlock(packet: Readonly<Packet>, interfaceIndex: number): Buffer {
  const captured = packet.end - packet.start;
  const { time } = packet;
  const ticks = time ? BigInt(time.seconds) * 1_000_000_000n + BigInt(time.nanoseconds) : 0n;
  const bytes = block(BLOCK.enhancedPacket, 20 + captured);
  bytes.writeUInt32LE(interfaceIndex, 8);
  bytes.writeUInt32LE(Number(BigInt.asUintN(32, ticks >> 32n)), 12);
  bytes.writeUInt32LE(Number(BigInt.asUintN(32, ticks)), 16);
  bytes.writeUInt32LE(captured, 20);
  bytes.writeUInt32LE(packet.wireLength, 24);
  packet.bytes.copy(bytes, 28, packet.start, packet.end);
  return bytes;
}
