import { LIMITS, MIB } from '../../../base/limits.js';
import { plural } from '../../../base/words.js';
import type { Peer } from '../../../model/endpoint.js';
import { type FindingKind, LIMIT_EXCEEDED } from '../../../model/finding.js';
import type { Stamp } from '../../../model/time.js';
import { EMPTY, inPacket, type Link } from '../carrier.js';
import { ABNORMAL_CLOSE, MALFORMED, UNREAD } from '../findings.js';
import {
  CLOSE,
  CONTINUATION,
  type FrameHeader,
  isControl,
  looksLikeFrames,
  MOST_HEADER_BYTES,
  readFrameHeader,
} from './frame-header.js';
import { Inflater } from './inflater.js';

export interface PayloadSink {
  data(bytes: Buffer, stamp: Stamp): void;
  gap(length: number, stamp: Stamp): void;
  /** The side sent a Close frame. */
  closing(stamp: Stamp): void;
}

/** Normal closure, and going away. */
const ORDERLY_STATUSES = [1000, 1001];

/** Takes the frames off one side's bytes. Payload is passed on as it comes, unless it is compressed. */
export class FrameReader {
  private readonly link: Link;
  private readonly from: Peer;
  private readonly sink: PayloadSink;
  private readonly inflater: Inflater;
  /** The start of a header. */
  private partial = EMPTY;
  private frame: FrameHeader | null = null;
  /** How much of the frame's payload has passed. */
  private passed = 0;
  /** The message whose last frame has not ended. A compressed one is `spoilt` once it cannot be inflated. */
  private message: 'plain' | 'compressed' | 'spoilt' | null = null;
  private closeStatus = 0;
  /** The place of the next frame is unknown. */
  private isLost = false;
  /** Earlier messages are missing, so one that cannot be inflated is not the sender's fault. */
  private lacksHistory: boolean;
  private readonly reported: FindingKind[] = [];

  constructor(link: Link, from: Peer, fromStart: boolean, sink: PayloadSink) {
    this.link = link;
    this.from = from;
    this.sink = sink;
    this.inflater = new Inflater(link.memory);
    this.lacksHistory = !fromStart;
  }

  get isHolding(): boolean {
    return this.inflater.length > 0;
  }

  data(bytes: Buffer, stamp: Stamp): void {
    this.isLost &&= !looksLikeFrames(bytes, this.from === 'client', true);
    let at = 0;
    while (at < bytes.length && !this.isLost) {
      at = this.frame ? this.readPayload(this.frame, bytes, at, stamp) : this.readHeader(bytes, at, stamp);
      if (this.frame?.length === this.passed) this.endFrame(this.frame, stamp);
    }
    if (at < bytes.length) this.sink.gap(bytes.length - at, stamp);
  }

  gap(length: number, stamp: Stamp): void {
    const { frame } = this;
    if (!frame || length > frame.length - this.passed) {
      this.lose(stamp);
      this.sink.gap(length, stamp);
      return;
    }
    this.passed += length;
    if (!isControl(frame)) {
      if (this.message === 'compressed') this.spoil(stamp);
      this.sink.gap(length, stamp);
    }
    if (frame.length === this.passed) this.endFrame(frame, stamp);
  }

  end(stamp: Stamp): void {
    if (this.isHolding) {
      this.reportOnce(UNREAD, `'s bytes end after ${plural(this.inflater.length, 'byte')} of a compressed message`);
    }
    this.spoil(stamp);
  }

  private readHeader(bytes: Buffer, at: number, stamp: Stamp): number {
    const before = this.partial.length;
    const added = bytes.subarray(at, at + MOST_HEADER_BYTES);
    const head = before > 0 ? Buffer.concat([this.partial, added]) : added;
    const header = readFrameHeader(head, 0, head.length);
    this.partial = header === undefined ? Buffer.from(head) : EMPTY;
    if (header === undefined) return bytes.length;
    if (header === null || (!isControl(header) && (header.opcode === CONTINUATION) !== (this.message !== null))) {
      const what = header ? 'a fragment out of place' : 'bytes that are no frame';
      this.reportOnce(MALFORMED, ` sent ${what}${inPacket(stamp)}`);
      this.lose(stamp);
      return at;
    }
    if (!isControl(header)) this.message ??= header.isCompressed ? 'compressed' : 'plain';
    this.frame = header;
    this.passed = this.closeStatus = 0;
    return at + header.size - before;
  }

  private readPayload(frame: FrameHeader, bytes: Buffer, at: number, stamp: Stamp): number {
    const piece = unmasked(bytes.subarray(at, at + frame.length - this.passed), frame.mask, this.passed);
    if (frame.opcode === CLOSE) {
      for (const byte of piece.subarray(0, Math.max(0, 2 - this.passed)))
        this.closeStatus = this.closeStatus * 256 + byte;
    }
    this.passed += piece.length;
    if (!isControl(frame)) this.take(piece, stamp);
    return at + piece.length;
  }

  private take(piece: Buffer, stamp: Stamp): void {
    if (this.message === 'plain') this.sink.data(piece, stamp);
    else if (this.message === 'spoilt') this.sink.gap(piece.length, stamp);
    else if (!this.inflater.add(piece)) this.fail('too large', stamp);
  }

  private endFrame(frame: FrameHeader, stamp: Stamp): void {
    this.frame = null;
    if (frame.opcode === CLOSE) {
      this.sink.closing(stamp);
      const isOrderly = frame.length < 2 || ORDERLY_STATUSES.includes(this.closeStatus);
      if (!isOrderly) this.reportOnce(ABNORMAL_CLOSE, ` closed with status ${this.closeStatus}`);
    }
    if (isControl(frame) || !frame.isFinal) return;
    const content = this.message === 'compressed' ? this.inflater.inflate() : EMPTY;
    if (typeof content === 'string') this.fail(content, stamp);
    else if (content.length > 0) this.sink.data(content, stamp);
    this.message = null;
  }

  private fail(why: 'corrupt' | 'too large', stamp: Stamp): void {
    if (why === 'too large') {
      this.reportOnce(LIMIT_EXCEEDED, ` sent a compressed message of more than ${LIMITS.decompressedBytes / MIB} MiB`);
    } else if (!this.lacksHistory) this.reportOnce(MALFORMED, ' sent a compressed message that does not inflate');
    else this.reportOnce(UNREAD, "'s compressed messages refer to earlier ones that are not in the capture");
    this.spoil(stamp);
  }

  /** The compressed length stands in for the message's own, which cannot be known. */
  private spoil(stamp: Stamp): void {
    if (this.isHolding) this.sink.gap(this.inflater.length, stamp);
    this.inflater.reset();
    this.lacksHistory = true;
    this.message = 'spoilt';
  }

  private lose(stamp: Stamp): void {
    this.spoil(stamp);
    this.isLost = true;
    this.partial = EMPTY;
    this.frame = this.message = null;
  }

  private reportOnce(kind: FindingKind, predicate: string): void {
    if (this.reported.includes(kind)) return;
    this.reported.push(kind);
    this.link.reportIfWanted(kind, `the WebSocket ${this.from}${predicate}`);
  }
}

/** `position` is that of the first byte in its frame's payload. */
function unmasked(bytes: Buffer, mask: number | null, position: number): Buffer {
  if (!mask) return bytes;
  const plain = Buffer.allocUnsafe(bytes.length);
  const phase = position % 4;
  for (let at = 0; at < bytes.length; at++) plain[at] = bytes[at] ^ (mask >>> (24 - 8 * ((phase + at) & 3)));
  return plain;
}
