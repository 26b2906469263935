import { LIMITS } from '../../base/limits.js';
import { InterfaceClock } from './pcapng-clock.js';
import { BLOCK, BYTE_ORDER_MAGIC, OPTION, padded, TLS_KEY_LOG } from './pcapng-format.js';
import { type Link, RecordParser } from './record-parser.js';

interface Interface extends Link {
  /** It is 0 if there is no limit. */
  readonly snapLength: number;
  readonly clock: InterfaceClock;
}

/** Blocks that hold no packet, yet take a frame number in Wireshark: journal entries, system calls, custom blocks. */
const NUMBERED_BLOCKS: ReadonlySet<number> = new Set([9, 0x204, 0x216, 0x221, 0xbad, 0x40000bad]);

export class PcapngParser extends RecordParser {
  protected readonly prefixLength = 12;
  protected readonly format = 'pcapng';
  private interfaces: Interface[] = [];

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
    else if (type === BLOCK.secrets) this.readSecrets(body, end);
    else if (NUMBERED_BLOCKS.has(type)) this.sink.otherFrame();
  }

  private readSection(body: number, end: number): void {
    this.checkFits(16, end - body, 'a section header');
    const major = this.u16(body + 4);
    if (major !== 1) throw this.formatError(`a section has version ${major}, and only version 1 exists`);
    this.interfaces = [];
  }

  private readInterface(body: number, end: number): void {
    this.checkFits(8, end - body, 'an interface block');
    if (this.interfaces.length === LIMITS.captureInterfaces) {
      throw this.formatError(`a section has more interfaces than the limit of ${LIMITS.captureInterfaces}`);
    }
    const resolution = this.findOption(OPTION.timeResolution, 1, body + 8, end);
    const offset = this.findOption(OPTION.timeOffset, 8, body + 8, end);
    const fcs = this.findOption(OPTION.fcsLength, 1, body + 8, end);
    const fcsLength = fcs < 0 ? 0 : this.bytes[fcs];
    this.interfaces.push({
      linkType: this.u16(body),
      snapLength: this.u32(body + 4),
      // The specification counts it in bits, its own example in bytes, and writers follow either.
      fcsLength: fcsLength < 8 ? fcsLength : fcsLength >> 3,
      clock: new InterfaceClock(resolution < 0 ? 6 : this.bytes[resolution], offset < 0 ? 0 : this.i64(offset)),
    });
  }

  private readPacket(type: number, body: number, end: number): void {
    this.checkFits(20, end - body, 'a packet block');
    const source = this.interfaceAt(type === BLOCK.enhancedPacket ? this.u32(body) : this.u16(body));
    const start = body + 20;
    const captured = this.u32(body + 12);
    this.checkFits(captured, end - start, 'a packet');
    const flags = this.findOption(OPTION.packetFlags, 4, start + padded(captured), end);
    const fcsLength = flags < 0 ? 0 : (this.u32(flags) >>> 5) & 0xf;
    const link = fcsLength === 0 ? source : { linkType: source.linkType, fcsLength };
    const time = source.clock.time(this.u32(body + 4), this.u32(body + 8));
    this.deliver(link, start, captured, this.u32(body + 16), time);
  }

  private readSimplePacket(body: number, end: number): void {
    this.checkFits(4, end - body, 'a packet block');
    const source = this.interfaceAt(0);
    const wireLength = this.u32(body);
    const captured = Math.min(wireLength, source.snapLength || wireLength);
    this.checkFits(captured, end - body - 4, 'a packet');
    this.deliver(source, body + 4, captured, wireLength, null);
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

  private interfaceAt(index: number): Interface {
    if (index < this.interfaces.length) return this.interfaces[index];
    throw this.formatError(`a packet is from interface ${index}, which its section has not described`);
  }

  private checkFits(length: number, room: number, what: string): void {
    if (length > room) throw this.formatError(`${what} needs ${length} bytes, and its block has ${room}`);
  }

  private i64(at: number): number {
    return Number(this.view.getBigInt64(at, this.littleEndian));
  }
}
