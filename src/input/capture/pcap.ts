import { type Link, RecordParser } from './record-parser.js';

interface Variant {
  readonly ticksPerSecond: number;
  readonly recordHeaderLength: number;
}

const MICROSECONDS: Variant = { ticksPerSecond: 1e6, recordHeaderLength: 16 };

const VARIANTS: ReadonlyMap<number, Variant> = new Map([
  [0xa1b2c3d4, MICROSECONDS],
  [0xa1b23c4d, { ticksPerSecond: 1e9, recordHeaderLength: 16 }],
  // "Modified" pcap adds an interface index, a protocol and a packet type to each record.
  [0xa1b2cd34, { ticksPerSecond: 1e6, recordHeaderLength: 24 }],
]);

const MAGIC_TOP_BYTE = 0xa1;
const FILE_HEADER_LENGTH = 24;
const USUAL_SNAPLEN = 262_144;
const FCS_LENGTH_PRESENT = 1 << 26;

/** Classic pcap. Files joined with `cat` are read too: a file header may stand where a record would. */
export class PcapParser extends RecordParser {
  protected readonly prefixLength = 16;
  protected readonly format = 'pcap';
  private variant = MICROSECONDS;
  private snapLength = 0;
  private link: Link = { linkType: 0, fcsLength: 0 };

  protected recordLength(at: number): number {
    if (this.isFileHeader(at)) return FILE_HEADER_LENGTH;
    if (this.offset === 0) throw this.formatError('it does not start with the header of a pcap file, version 2');
    const captured = this.withinLimit(this.u32(at + 8));
    // Without this check, a damaged length would swallow the rest of the file and be reported as truncation.
    if (captured > USUAL_SNAPLEN && captured !== this.u32(at + 12) && captured !== this.snapLength) {
      throw this.formatError(`a record claims ${captured} bytes of a packet of ${this.u32(at + 12)}`);
    }
    return this.variant.recordHeaderLength + captured;
  }

  protected readRecord(at: number, length: number): void {
    if (length === FILE_HEADER_LENGTH && this.isFileHeader(at)) {
      this.readFileHeader(at);
      return;
    }
    const { ticksPerSecond, recordHeaderLength } = this.variant;
    let seconds = this.u32(at);
    let ticks = this.u32(at + 4);
    if (ticks >= ticksPerSecond) {
      seconds += Math.floor(ticks / ticksPerSecond);
      ticks %= ticksPerSecond;
    }
    const time = { seconds, nanoseconds: ticks * (1e9 / ticksPerSecond) };
    this.deliver(this.link, at + recordHeaderLength, length - recordHeaderLength, this.u32(at + 12), time);
  }

  private readFileHeader(at: number): void {
    this.littleEndian = this.bytes[at] !== MAGIC_TOP_BYTE;
    this.variant = VARIANTS.get(this.u32(at)) ?? MICROSECONDS;
    this.snapLength = this.u32(at + 16);
    const link = this.u32(at + 20);
    this.link = { linkType: link & 0xffff, fcsLength: link & FCS_LENGTH_PRESENT ? 2 * (link >>> 28) : 0 };
  }

  private isFileHeader(at: number): boolean {
    const { view } = this;
    const littleEndian = view.getUint8(at) !== MAGIC_TOP_BYTE;
    const magic = view.getUint32(at, littleEndian);
    return magic >>> 24 === MAGIC_TOP_BYTE && VARIANTS.has(magic) && view.getUint16(at + 4, littleEndian) === 2;
  }
}
