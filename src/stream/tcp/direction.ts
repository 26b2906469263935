import { LIMITS, MIB } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import type { Side } from '../../model/endpoint.js';
import { type FindingKind, LIMIT_EXCEEDED, type Report } from '../../model/finding.js';
import type { StreamSink } from '../../model/stream.js';
import type { Stamp, TcpStamp, Time } from '../../model/time.js';
import { LATE_BYTES, OVERLAP_DIFFERS } from './findings.js';
import { HeldPieces } from './held-pieces.js';
import { NO_HISTORY } from './history.js';
import { PossiblePadding, ZEROS } from './padding.js';
import type { SharedBuffers } from './shared-buffers.js';

/** Further than any TCP window reaches: a number beyond this says nothing about the stream. */
const WINDOW = 1024 * MIB;
const REMEMBERED_GAPS = 8;

/** What a direction needs of its connection. */
interface Owner {
  readonly sink: StreamSink;
  readonly shared: SharedBuffers;
  readonly tcp: Pick<TcpStamp, 'stalls'>;
  report: Report;
}

/** What the peer has told of a direction that has not started. */
class Hints {
  /** The number of its first byte according to the peer's SYN-ACK, and the peer's latest acknowledgment. */
  start: number | null = null;
  acknowledgment: number | null = null;
  /** Its segments were waited for in vain, as in a capture of one direction. */
  isAbsent = false;
}

/** What only a direction with losses or padding needs. */
class Damage {
  gaps: [from: number, to: number][] = [];
  readonly padding = new PossiblePadding();
  readonly reported = new Set<string>();
}

/** Puts the bytes that one side sent in order. Offsets count from its first byte, and don't wrap. */
export class Direction {
  readonly side: Side;
  /** Null once sequence numbers have been tied to offsets. */
  hints: Hints | null = new Hints();
  fromStart = false;
  ended = false;
  /** The offset of the next byte to deliver. */
  next = 0;
  /** How far the peer has acknowledged, and how far this side's own segments show that it has sent. */
  acknowledged = 0;
  sent = 0;
  private fin: number | null = null;
  private firstSequence = 0;
  private held: HeldPieces | null = null;
  private damage: Damage | null = null;
  private chain = NO_HISTORY;
  /** Of the latest packet that brought bytes in order. Its time as an object would add to every idle connection. */
  private packet = 0;
  private seconds: number | null = null;
  private nanoseconds = 0;
  private readonly owner: Owner;

  constructor(owner: Owner, side: Side) {
    this.owner = owner;
    this.side = side;
  }

  get started(): boolean {
    return this.hints === null;
  }

  private get time(): Time | null {
    return this.seconds === null ? null : { seconds: this.seconds, nanoseconds: this.nanoseconds };
  }

  private get finOffset(): number {
    return this.fin ?? Number.POSITIVE_INFINITY;
  }

  start(sequence: number, fromStart: boolean): void {
    this.hints = null;
    this.fromStart = fromStart;
    this.firstSequence = sequence | 0;
  }

  offsetOf(sequence: number): number {
    return this.next + ((sequence - this.firstSequence - this.next) | 0);
  }

  get isEmpty(): boolean {
    return this.next === 0;
  }

  get hasHole(): boolean {
    return !this.ended && (this.held?.first !== undefined || this.acknowledged > this.next + 1);
  }

  /** Whether the peer has received bytes that the capture has not shown. */
  lacks(acknowledged: number): boolean {
    return this.started && !this.ended && acknowledged > this.next && acknowledged < this.next + WINDOW;
  }

  /** Whether the byte at this offset is still awaited. */
  isMissing(offset: number): boolean {
    return offset >= this.next && !this.ended && !this.held?.has(offset);
  }

  /** Keeps zeros aside that may be the link's padding. */
  suspectPadding(stamp: TcpStamp): void {
    if (!this.started || this.ended) return;
    this.damage ??= new Damage();
    this.damage.padding.add(stamp);
  }

  /** Other numbers point at this offset, so the zeros that end there were data. Returns whether there were any. */
  confirmZeros(offset: number): boolean {
    const stamp = this.damage?.padding.confirm(offset, this.next);
    if (!stamp) return false;
    this.confirmZeros(stamp.offset);
    this.receive(ZEROS, 0, stamp.end - stamp.offset, 0, stamp);
    return true;
  }

  /** `missing` bytes after `end` were cut off by the snaplen. */
  receive(bytes: Buffer, start: number, end: number, missing: number, stamp: TcpStamp): void {
    const { offset } = stamp;
    const capturedEnd = offset + end - start;
    if (offset === this.next && this.held === null && !this.ended) {
      if (end > start) this.deliver(bytes, start, end, stamp);
    } else if (end > start) {
      this.receiveOutOfOrder(offset, bytes.subarray(start, end), stamp);
    }
    if (missing > 0 && capturedEnd + missing > this.next && !this.ended) {
      this.hold(Math.max(capturedEnd, this.next), capturedEnd + missing, null, stamp);
    }
  }

  finishAt(offset: number): void {
    if (offset >= this.next) this.fin = Math.min(this.finOffset, offset);
    this.release();
  }

  /** Passes on as gaps the holes before this offset. */
  giveUpTo(offset: number): void {
    const limit = Math.min(offset, this.finOffset);
    while (this.next < limit && !this.ended) {
      const resume = Math.min(this.held?.first?.offset ?? limit, limit);
      if (this.confirmZeros(resume)) continue;
      // A FIN takes one sequence number too, so one byte with nothing after it may be a FIN that was not captured.
      if (resume === this.next + 1 && this.held === null && resume < this.finOffset) return;
      this.skipTo(resume, { packet: this.packet, time: this.time });
      this.release();
    }
  }

  end(): void {
    while (this.held !== null) this.giveUpFirstHole();
    this.giveUpTo(this.fin ?? Math.max(this.acknowledged, this.sent));
    this.finishAt(this.next);
  }

  private receiveOutOfOrder(offset: number, bytes: Buffer, stamp: TcpStamp): void {
    const old = Math.min(Math.max(this.next - offset, 0), bytes.length);
    const isKeepAlive = bytes.length === 1 && offset === this.next - 1;
    if (old > 0 && !isKeepAlive) this.checkRepeat(offset, bytes.subarray(0, old), stamp);
    if (old === bytes.length) return;
    if (!this.ended) this.hold(offset + old, offset + bytes.length, bytes.subarray(old), stamp);
    else if (bytes.length > 1) this.reportLate(bytes.length - old, 'after the end of the stream', stamp);
  }

  private checkRepeat(offset: number, bytes: Buffer, stamp: TcpStamp): void {
    const end = offset + bytes.length;
    if (offset < 0) this.reportLate(Math.min(end, 0) - offset, 'from before the first byte that was captured', stamp);
    else if (this.damage?.gaps.some(([from, to]) => offset < to && end > from)) {
      this.reportLate(bytes.length, `for offset ${offset}, which had been given up as a gap`, stamp);
    }
    if (!this.owner.shared.history.agrees(this.chain, offset, bytes)) this.reportOverlap(offset, stamp);
  }

  private hold(offset: number, end: number, bytes: Buffer | null, stamp: TcpStamp): void {
    const { shared } = this.owner;
    this.held ??= new HeldPieces();
    shared.holders.add(this);
    shared.charge(-this.held.size);
    if (!this.held.add(offset, end, bytes, stamp)) this.reportOverlap(offset, stamp);
    shared.charge(this.held.size);
    this.release();
    while (this.held && this.held.size > LIMITS.outOfOrderBytesPerStream) {
      this.overflow(LIMIT_EXCEEDED, `${LIMITS.outOfOrderBytesPerStream / MIB} MiB on one stream`);
    }
    shared.enforceLimit();
  }

  /** Frees held bytes by giving up the first hole. */
  overflow(kind: FindingKind, limit: string): void {
    if (this.isFirstReport('overflow')) {
      this.owner.report(kind, `out-of-order bytes passed the limit of ${limit}, so a hole became a gap`);
    }
    this.giveUpFirstHole();
  }

  private giveUpFirstHole(): void {
    const resume = this.held?.first?.offset ?? this.next;
    if (!this.confirmZeros(resume)) this.skipTo(resume, { packet: this.packet, time: this.time });
    this.release();
  }

  /** Delivers the held pieces that are now in order, and the end if it has been reached. */
  private release(): void {
    const { held } = this;
    const { shared } = this.owner;
    if (held !== null) {
      shared.charge(-held.size);
      for (let piece = held.first; piece?.offset === this.next; piece = held.first) {
        held.shift();
        if (piece.bytes) this.deliver(piece.bytes, 0, piece.bytes.length, piece.stamp);
        else this.skipTo(piece.end, piece.stamp);
      }
      shared.charge(held.size);
      if (held.size > 0) return;
      this.held = null;
      shared.holders.delete(this);
    }
    if (this.next < this.finOffset || this.ended) return;
    this.ended = true;
    this.owner.sink.end(this.side);
  }

  private deliver(bytes: Buffer, start: number, end: number, stamp: TcpStamp): void {
    this.chain = this.owner.shared.history.add(this.chain, this.next, bytes, start, end);
    const delivery = this.stampFor(stamp, end - start);
    this.next += end - start;
    this.owner.sink.data(this.side, bytes, start, end, delivery);
    if (this.next >= this.finOffset && this.held === null) this.release();
  }

  private stampFor(arrival: TcpStamp, length: number): TcpStamp {
    const { next } = this;
    const isLatest = (arrival.packet ?? 0) >= this.packet;
    // Bytes that waited became available with the packet that filled the hole.
    if (isLatest) {
      this.packet = arrival.packet ?? 0;
      this.seconds = arrival.time?.seconds ?? null;
      this.nanoseconds = arrival.time?.nanoseconds ?? 0;
    }
    if (isLatest && arrival.offset === next && arrival.end === next + length) return arrival;
    const { packet, time } = this;
    const { side, acknowledged } = arrival;
    return { packet, time, side, offset: next, end: next + length, acknowledged, stalls: this.owner.tcp.stalls };
  }

  private skipTo(offset: number, stamp: Stamp): void {
    const from = this.next;
    this.damage ??= new Damage();
    this.damage.gaps = [[from, offset], ...this.damage.gaps.slice(0, REMEMBERED_GAPS - 1)];
    this.next = offset;
    this.owner.sink.gap(this.side, offset - from, stamp);
  }

  private reportOverlap(offset: number, stamp: TcpStamp): void {
    const text = `packet ${stamp.packet} repeats bytes from offset ${offset} with other content; the first copy is used`;
    this.owner.report(OVERLAP_DIFFERS, text);
  }

  private reportLate(length: number, where: string, stamp: TcpStamp): void {
    if (!this.isFirstReport('late')) return;
    this.owner.report(LATE_BYTES, `packet ${stamp.packet} brings ${plural(length, 'byte')} ${where}: not decoded`);
  }

  private isFirstReport(topic: string): boolean {
    this.damage ??= new Damage();
    const { reported } = this.damage;
    return reported.size < reported.add(topic).size;
  }
}
