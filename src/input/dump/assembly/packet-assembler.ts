import { LIMITS } from '../../../base/limits.js';
import { byteSize } from '../../../base/words.js';
import type { Time } from '../../../model/time.js';
import type { InputSink } from '../../sink.js';
import { ByteBuffer } from '../byte-buffer.js';
import { Clock, timeOf } from '../clock.js';
import { DumpError, type Line } from '../lines.js';
import { LONGEST_LABEL } from '../prose.js';
import type { Assembler } from './assembler.js';
import { findIp, LINK_TYPES, linkLayerOf } from './link-layer.js';

/** tshark also dumps what it derives from a frame, under titles such as `Reassembled TCP (412 bytes):`. */
const SOURCE_TITLE = /^(\S.*) \(\d+ bytes?\):?\s*$/i;
const TSHARK_SUMMARY = /^\s*\d+\s+(\d+)\.(\d+)\s/;
/** tcpdump starts a line with the time, after the packet's number if asked; tshark -V has it under these names. */
const TIMED = /^\s*(?:\d+\s+)?\d[\d:./-]{7}|^\s*Epoch (?:Arrival )?Time:/i;
/** How tcpdump -ttt and -ttttt start. One counts from the last packet and one from the first, and they look alike. */
const ELAPSED = /^(?:\s*\d+ )?\s+00:00:00\.0+ /;
const SHORTEST_FRAME = 40;

/** Passes each block of a dump on as a whole packet. */
export class PacketAssembler implements Assembler {
  readonly bytes = new ByteBuffer();
  readonly side = 0;
  readonly margin = undefined;
  private readonly sink: InputSink;
  private readonly wrapped: boolean;
  private clock: Clock | undefined = new Clock();
  private linkType: number = LINK_TYPES.ethernet;
  private nextTime: Time | null = null;
  private time: Time | null = null;
  private nextIsDerived = false;
  private discarding = false;
  private inBlock = false;

  /** `wrapped`: a block is only a line, so a packet goes on until it has the length that it states. */
  constructor(sink: InputSink, wrapped: boolean) {
    this.sink = sink;
    this.wrapped = wrapped;
  }

  heading(line: Line): void {
    const text = line.text.slice(0, LONGEST_LABEL);
    const title = SOURCE_TITLE.exec(text);
    if (text.trim() !== '') this.nextIsDerived = title !== null && !/^(?:Frame|Packet)$/i.test(title[1]);
    if (ELAPSED.test(text)) this.clock = undefined;
    const summary = TSHARK_SUMMARY.exec(text);
    if (summary) this.nextTime = timeOf(Number(summary[1]), summary[2]);
    else if (TIMED.test(text)) this.nextTime = this.clock?.read(text) ?? this.nextTime;
  }

  label(line: Line): void {
    if (this.bytes.length > LIMITS.packetRecordBytes) {
      throw new DumpError(
        line,
        0,
        `a packet is longer than the limit of ${byteSize(LIMITS.packetRecordBytes)}; if these are stream bytes, use --input-format hex`,
      );
    }
    if (this.inBlock) return;
    this.inBlock = true;
    this.discarding = this.nextIsDerived;
    this.nextIsDerived = false;
    this.time = this.nextTime;
  }

  trailer(): void {}

  indent(): void {}

  endBlock(): void {
    if (this.wrapped && this.bytes.length < (linkLayerOf(this.bytes.view())?.length ?? SHORTEST_FRAME)) return;
    this.end();
  }

  drain(): void {
    const length = linkLayerOf(this.bytes.view())?.length;
    if (!length || this.bytes.length < length) return;
    this.pass();
    // Only padding can follow.
    this.discarding = true;
  }

  end(): void {
    this.pass();
    this.inBlock = false;
  }

  private pass(): void {
    const frame = this.bytes.view();
    this.bytes.length = 0;
    if (frame.length === 0 || this.discarding) return;
    const known = linkLayerOf(frame);
    const ip = known ? undefined : findIp(frame);
    const bytes = frame.subarray(ip);
    // What is not IP, such as ARP, has the link type of the packets around it.
    this.linkType = known?.linkType ?? this.linkType;
    this.sink.packet({
      linkType: ip === undefined ? this.linkType : LINK_TYPES.raw,
      bytes,
      start: 0,
      end: bytes.length,
      wireLength: Math.max(bytes.length, (known ?? linkLayerOf(bytes))?.length ?? 0),
      time: this.time,
    });
  }
}
