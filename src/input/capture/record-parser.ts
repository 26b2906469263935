import { basename } from 'node:path';
import { viewOf } from '../../base/bytes.js';
import { InputError } from '../../base/errors.js';
import { LIMITS, MIB } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import type { Time } from '../../model/time.js';
import { CAPTURE_TRUNCATED } from '../findings.js';
import type { InputParser, InputSink, Packet } from '../sink.js';
import { CAPTURE_DROPS } from './findings.js';

/** Cuts a file of length-prefixed records out of chunks. Only a record that spans chunks is copied. */
export abstract class RecordParser implements InputParser {
  /** How many bytes `recordLength` needs. No record is shorter. */
  protected abstract readonly prefixLength: number;
  protected abstract readonly format: string;
  protected readonly sink: InputSink;
  protected littleEndian = true;
  /** Where the current record starts in the file. */
  protected offset = 0;
  /** The buffer that holds the current record: the caller's chunk, or `partial`. */
  protected bytes: Buffer = Buffer.alloc(0);
  protected view: DataView = viewOf(this.bytes);
  private readonly name: string;
  /** The start of a record that the next chunk continues. */
  private partial: Buffer = Buffer.alloc(0);
  private partialLength = 0;
  private packets = 0;
  private expectedDrops = 0;
  protected readonly packet: Packet = { linkType: 0, bytes: this.partial, start: 0, end: 0, wireLength: 0, time: null };

  constructor(name: string, sink: InputSink) {
    this.name = name;
    this.sink = sink;
  }

  /** The whole length of the record that starts at `at`. It may be called more than once for a record. */
  protected abstract recordLength(at: number): number;

  protected abstract readRecord(at: number, length: number): void;

  get insideRecord(): boolean {
    return this.partialLength > 0;
  }

  write(chunk: Buffer): void {
    let at = this.insideRecord ? this.completePartial(chunk) : 0;
    this.select(chunk);
    while (chunk.length - at >= this.prefixLength) {
      const length = this.recordLength(at);
      if (length > chunk.length - at) break;
      this.readRecord(at, length);
      this.offset += length;
      at += length;
    }
    this.appendPartial(chunk, at, chunk.length - at);
  }

  /** Takes the capture program's own count, which the file may or may not repeat. */
  expectDrops(count: number): void {
    this.expectedDrops = count;
  }

  end(): void {
    const drops = Math.max(this.countDrops(), this.expectedDrops);
    const text = `${plural(drops, 'packet was', 'packets were')} dropped while ${basename(this.name)} was captured`;
    if (drops > 0) this.sink.report(CAPTURE_DROPS, `${text}; use a larger buffer (-B) or a narrower capture filter`);
    if (!this.insideRecord) return;
    const place = this.offset === 0 ? 'its header' : `the record at byte ${this.offset}`;
    const saved = this.packets === 1 ? '1 whole packet comes' : `${this.packets} whole packets come`;
    this.sink.report(CAPTURE_TRUNCATED, `${basename(this.name)} ends inside ${place}; ${saved} before the cut`);
  }

  /** How many packets the file says are missing from it. */
  protected countDrops(): number {
    return 0;
  }

  protected u16(at: number): number {
    return this.view.getUint16(at, this.littleEndian);
  }

  protected u32(at: number): number {
    return this.view.getUint32(at, this.littleEndian);
  }

  /** Passes a packet to the sink, without its frame check sequence. */
  protected deliver(link: Link, start: number, captured: number, wireLength: number, time: Time | null): void {
    const packet = this.packet;
    packet.linkType = link.linkType;
    packet.bytes = this.bytes;
    packet.start = start;
    packet.wireLength = Math.max(Math.max(wireLength, captured) - link.fcsLength, 0);
    packet.end = start + Math.min(captured, packet.wireLength);
    packet.time = time;
    this.packets++;
    this.sink.packet(packet);
  }

  protected withinLimit(length: number): number {
    if (length <= LIMITS.packetRecordBytes) return length;
    throw this.formatError(`a record claims ${length} bytes, over the limit of ${LIMITS.packetRecordBytes / MIB} MiB`);
  }

  protected formatError(fault: string): InputError {
    const remedy =
      this.offset === 0
        ? 'If it is another kind of input, name that with --input-format.'
        : 'Nothing after that can be read; pcapfix may recover the rest.';
    return new InputError(`${this.name}: broken ${this.format} at byte ${this.offset}: ${fault}.\n${remedy}`);
  }

  private select(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  /** Adds to the record left over from earlier chunks, reads it if it is now whole, and returns the bytes used. */
  private completePartial(chunk: Buffer): number {
    let used = this.appendPartial(chunk, 0, this.prefixLength - this.partialLength);
    if (this.partialLength < this.prefixLength) return used;
    this.select(this.partial);
    const length = this.recordLength(0);
    used += this.appendPartial(chunk, used, length - this.partialLength);
    if (this.partialLength < length) return used;
    this.partialLength = 0;
    this.select(this.partial);
    this.readRecord(0, length);
    this.offset += length;
    return used;
  }

  private appendPartial(chunk: Buffer, at: number, wanted: number): number {
    const count = Math.min(wanted, chunk.length - at);
    if (count <= 0) return 0;
    if (this.partialLength + count > this.partial.length) {
      const larger = Buffer.allocUnsafe(2 * (this.partialLength + count));
      this.partial.copy(larger, 0, 0, this.partialLength);
      this.partial = larger;
    }
    this.partialLength += chunk.copy(this.partial, this.partialLength, at, at + count);
    return count;
  }
}

export interface Link {
  readonly linkType: number;
  /** Bytes of frame check sequence at the end of each packet. */
  readonly fcsLength: number;
}
