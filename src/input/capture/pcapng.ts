import { LIMITS } from '../../base/limits.js';
import type { InputSink } from '../sink.js';
import { InterfaceClock } from './pcapng-clock.js';
import { BLOCK, BYTE_ORDER_MAGIC, OPTION, padded, TLS_KEY_LOG } from './pcapng-format.js';
import { type BlockOption, COPIED, copyOptions, type InterfaceDetails, type PacketDetails } from './pcapng-options.js';
import { type Link, RecordParser } from './record-parser.js';

interface Interface extends Link, InterfaceDetails {
  readonly clock: InterfaceClock;
  dropped: number;
  /** The sum of its packets' own drop counts, which tell of the same losses as its statistics. */
  droppedBetweenPackets: number;
}

interface Section {
  readonly options: readonly BlockOption[];
  readonly interfaces: Interface[];
}

/** The bits of a packet's flags that give the length of its frame check sequence. */
const FCS_FLAGS = 0xf << 5;

/** Blocks that hold no packet, yet take a frame number in Wireshark: journal entries, system calls, custom blocks. */
const NUMBERED_BLOCKS: ReadonlySet<number> = new Set([9, 0x204, 0x216, 0x221, 0xbad, 0x40000bad]);

export class PcapngParser extends RecordParser {
  protected readonly prefixLength = 12;
  protected readonly format = 'pcapng';
  private section: Section = { options: [], interfaces: [] };
  private dropsInEarlierSections = 0;
  /** The bytes of options that the section's interfaces hold. */
  private optionBytes = 0;
  /** The present packet's interface, and where its options lie. They are copied only if `details` is called. */
  private interfaceId = 0;
  private optionsStart = 0;
  private optionsEnd = 0;

  constructor(name: string, sink: InputSink) {
    super(name, sink);
    this.packet.details = () => this.details();
  }

  protected recordLength(at: number): number {
    if (this.u32(at) === BLOCK.section) {
      this.littleEndian = this.bytes[at + 8] === (BYTE_ORDER_MAGIC & 0xff);
      if (this.u32(at + 8) !== BYTE_ORDER_MAGIC) throw this.formatError('a section header has no byte-order mark');
    } else if (this.offset === 0) {
      throw this.formatError('it does not start with a section header');
    }
    const length = this.u32(at + 4);
    if (length < this.prefixLength) throw this.formatError(`a block claims ${length} bytes, less than its own header`);
    // Some old writers leave the padding out of the stated length.
    return padded(this.withinLimit(length));
  }

  protected readRecord(at: number, length: number): void {
    const body = at + 8;
    const end = at + length - 4;
    if (padded(this.u32(end)) !== length) {
      throw this.formatError(`a block starts with the length ${length} and ends with ${this.u32(end)}`);
    }
    const type = this.u32(at);
    if (type === BLOCK.enhancedPacket || type === BLOCK.obsoletePacket) this.readPacket(type, body, end);
    else if (type === BLOCK.simplePacket) this.readSimplePacket(body, end);
    else if (type === BLOCK.section) this.readSection(body, end);
    else if (type === BLOCK.interface) this.readInterface(body, end);
    else if (type === BLOCK.statistics) this.readStatistics(body, end);
    else if (type === BLOCK.secrets) this.readSecrets(body, end);
    else if (NUMBERED_BLOCKS.has(type)) this.sink.otherFrame();
  }

  protected override countDrops(): number {
    const counts = this.section.interfaces.map((each) => Math.max(each.dropped, each.droppedBetweenPackets));
    return counts.reduce((sum, count) => sum + count, this.dropsInEarlierSections);
  }

  private readSection(body: number, end: number): void {
    this.checkFits(16, end - body, 'a section header');
    const major = this.u16(body + 4);
    if (major !== 1) throw this.formatError(`a section has version ${major}, and only version 1 exists`);
    this.dropsInEarlierSections = this.countDrops();
    this.optionBytes = 0;
    this.section = { options: this.copyOptions(body + 16, end, 'section'), interfaces: [] };
  }

  private readInterface(body: number, end: number): void {
    this.checkFits(8, end - body, 'an interface block');
    if (this.section.interfaces.length === LIMITS.captureInterfaces) {
      throw this.formatError(`a section has more interfaces than the limit of ${LIMITS.captureInterfaces}`);
    }
    const resolution = this.findOption(OPTION.timeResolution, 1, body + 8, end);
    const offset = this.findOption(OPTION.timeOffset, 8, body + 8, end);
    const fcs = this.findOption(OPTION.fcsLength, 1, body + 8, end);
    const fcsLength = fcs < 0 ? 0 : this.bytes[fcs];
    this.optionBytes += end - body;
    this.section.interfaces.push({
      linkType: this.u16(body),
      snapLength: this.u32(body + 4),
      // The specification counts it in bits, its own example in bytes, and writers follow either.
      fcsLength: fcsLength < 8 ? fcsLength : fcsLength >> 3,
      clock: new InterfaceClock(resolution < 0 ? 6 : this.bytes[resolution], offset < 0 ? 0 : this.i64(offset)),
      options: this.optionBytes > LIMITS.packetRecordBytes ? [] : this.copyOptions(body + 8, end, 'interface'),
      dropped: 0,
      droppedBetweenPackets: 0,
    });
  }

  private readPacket(type: number, body: number, end: number): void {
    this.checkFits(20, end - body, 'a packet block');
    const isEnhanced = type === BLOCK.enhancedPacket;
    const source = this.selectInterface(isEnhanced ? this.u32(body) : this.u16(body));
    const start = body + 20;
    const captured = this.u32(body + 12);
    this.checkFits(captured, end - start, 'a packet');
    const options = start + padded(captured);
    this.optionsStart = options;
    this.optionsEnd = end;
    if (options < end) source.droppedBetweenPackets += this.counter(OPTION.packetDrops, options, end);
    if (!isEnhanced && this.u16(body + 2) !== 0xffff) source.droppedBetweenPackets += this.u16(body + 2);
    const flags = this.findOption(OPTION.packetFlags, 4, options, end);
    const fcsLength = flags < 0 ? 0 : (this.u32(flags) & FCS_FLAGS) >>> 5;
    const link = fcsLength === 0 ? source : { linkType: source.linkType, fcsLength };
    const time = source.clock.time(this.u32(body + 4), this.u32(body + 8));
    this.deliver(link, start, captured, this.u32(body + 16), time);
  }

  private readSimplePacket(body: number, end: number): void {
    this.checkFits(4, end - body, 'a packet block');
    const source = this.selectInterface(0);
    this.optionsStart = this.optionsEnd = end;
    const wireLength = this.u32(body);
    const captured = Math.min(wireLength, source.snapLength || wireLength);
    this.checkFits(captured, end - body - 4, 'a packet');
    this.deliver(source, body + 4, captured, wireLength, null);
  }

  /** Its counters run from the start of the capture, so a later block replaces an earlier one. */
  private readStatistics(body: number, end: number): void {
    const source = end - body >= 12 ? this.section.interfaces[this.u32(body)] : undefined;
    if (!source) return;
    const dropped =
      this.counter(OPTION.interfaceDrops, body + 12, end) + this.counter(OPTION.systemDrops, body + 12, end);
    source.dropped = Math.max(source.dropped, dropped);
  }

  private details(): PacketDetails {
    const options = this.copyOptions(this.optionsStart, this.optionsEnd, 'packet');
    for (const { code, value } of options) {
      if (code === OPTION.packetFlags && value.length === 4) value.writeInt32LE(value.readInt32LE() & ~FCS_FLAGS);
    }
    return { section: this.section, interfaceId: this.interfaceId, options };
  }

  private readSecrets(body: number, end: number): void {
    this.checkFits(8, end - body, 'a secrets block');
    const start = body + 8;
    const length = this.u32(body + 4);
    this.checkFits(length, end - start, 'a key log');
    if (this.u32(body) === TLS_KEY_LOG) this.sink.secrets(Buffer.from(this.bytes.subarray(start, start + length)));
  }

  /** Where the value of the first option with this code and size starts, or -1. */
  private findOption(code: number, size: number, start: number, end: number): number {
    for (let at = start; at + 4 + size <= end; at += 4 + padded(this.u16(at + 2))) {
      const found = this.u16(at);
      if (found === OPTION.end) break;
      if (found === code && this.u16(at + 2) === size) return at + 4;
    }
    return -1;
  }

  /** The value of a 64-bit option, or 0. Writers put all ones where they do not know it. */
  private counter(code: number, start: number, end: number): number {
    const at = this.findOption(code, 8, start, end);
    return at < 0 ? 0 : Math.max(this.i64(at), 0);
  }

  private copyOptions(start: number, end: number, block: keyof typeof COPIED): BlockOption[] {
    return start < end ? copyOptions(this.bytes.subarray(start, end), this.littleEndian, COPIED[block]) : [];
  }

  private selectInterface(index: number): Interface {
    const { interfaces } = this.section;
    this.interfaceId = index;
    if (index < interfaces.length) return interfaces[index];
    throw this.formatError(`a packet is from interface ${index}, which its section has not described`);
  }

  private checkFits(length: number, room: number, what: string): void {
    if (length > room) throw this.formatError(`${what} needs ${length} bytes, and its block has ${room}`);
  }

  private i64(at: number): number {
    return Number(this.view.getBigInt64(at, this.littleEndian));
  }
}
