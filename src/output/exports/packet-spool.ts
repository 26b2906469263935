import { MIB } from '../../base/limits.js';
import type { Packet } from '../../input/sink.js';
import { Spool } from '../files/spool.js';

/** The offsets of the fields in the header that precedes a packet's bytes. */
const AT = { captured: 0, wireLength: 4, linkType: 8, number: 12, stream: 16, nanoseconds: 20, seconds: 24 } as const;
const HEADER_BYTES = 32;
const NO_STREAM = -1;

/** Keeps packets in a temporary file, each with its number and stream. */
export class PacketSpool {
  private readonly spool: Spool;
  private readonly header = Buffer.alloc(HEADER_BYTES);

  constructor(folder?: string) {
    this.spool = new Spool(folder);
  }

  add({ bytes, start, end, wireLength, linkType, time }: Packet, number: number, stream: number | null): void {
    const { header } = this;
    header.writeUInt32LE(end - start, AT.captured);
    header.writeUInt32LE(wireLength, AT.wireLength);
    header.writeUInt32LE(linkType, AT.linkType);
    header.writeUInt32LE(number, AT.number);
    header.writeInt32LE(stream ?? NO_STREAM, AT.stream);
    header.writeUInt32LE(time?.nanoseconds ?? 0, AT.nanoseconds);
    header.writeDoubleLE(time?.seconds ?? Number.NaN, AT.seconds);
    this.spool.append(header);
    this.spool.append(bytes.subarray(start, end));
  }

  /** The packet's bytes are valid only during the call. */
  replay(visit: (packet: Packet, number: number, stream: number | null) => void): void {
    const { spool } = this;
    let block = Buffer.allocUnsafeSlow(MIB);
    for (let position = 0; position < spool.length; ) {
      const bytes = spool.read(position, Math.min(block.length, spool.length - position), block);
      const sizeAt = (at: number): number => HEADER_BYTES + bytes.readUInt32LE(at + AT.captured);
      let at = 0;
      for (; at + HEADER_BYTES <= bytes.length && at + sizeAt(at) <= bytes.length; at += sizeAt(at)) {
        const stream = bytes.readInt32LE(at + AT.stream);
        visit(packetAt(bytes, at), bytes.readUInt32LE(at + AT.number), stream === NO_STREAM ? null : stream);
      }
      if (at === 0) block = Buffer.allocUnsafeSlow(sizeAt(0));
      position += at;
    }
  }

  close(): void {
    this.spool.close();
  }
}

function packetAt(bytes: Buffer, at: number): Packet {
  const seconds = bytes.readDoubleLE(at + AT.seconds);
  return {
    linkType: bytes.readUInt32LE(at + AT.linkType),
    bytes,
    start: at + HEADER_BYTES,
    end: at + HEADER_BYTES + bytes.readUInt32LE(at + AT.captured),
    wireLength: bytes.readUInt32LE(at + AT.wireLength),
    time: Number.isNaN(seconds) ? null : { seconds, nanoseconds: bytes.readUInt32LE(at + AT.nanoseconds) },
  };
}
