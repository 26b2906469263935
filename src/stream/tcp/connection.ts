import { MIB } from '../../base/limits.js';
import { type Endpoint, otherSide, SIDES, type Side } from '../../model/endpoint.js';
import {
  type Capabilities,
  type Downstream,
  likelyClient,
  type Stream,
  type StreamSink,
  WIRE,
} from '../../model/stream.js';
import { millisecondsBetween, type Stamp, type TcpStamp, type Time, type Timing } from '../../model/time.js';
import { ACK, FIN, RST, SYN } from '../../network/segment.js';
import { OuterStream } from '../outer-stream.js';
import { timingOf } from '../timing.js';
import type { Entry } from './connection-table.js';
import { reportDelayedAcks } from './delayed-acks.js';
import { Direction } from './direction.js';
import { Monitor } from './monitor.js';
import { dataSequence, distance, lengthOf, type Payload } from './payload.js';
import type { Sender } from './sender.js';
import type { SharedBuffers } from './shared-buffers.js';

/** An acknowledgment further than this from the peer's bytes was made up, and says nothing about their order. */
const MOST_IN_FLIGHT = 64 * MIB;

/** One TCP connection. Side 0 sent the first packet that was captured. */
export class Connection extends OuterStream implements Stream {
  cachedEndpoints: readonly [Endpoint, Endpoint] | null = null;
  readonly entry: Entry;
  readonly shared: SharedBuffers;
  readonly tcp = new Monitor();
  client: Side | null = null;
  closed = false;
  /** Two fields, because an array would add 64 bytes to each of a busy server's connections. */
  private readonly first: Direction = new Direction(this, 0);
  private readonly second: Direction = new Direction(this, 1);
  private openSink: StreamSink | null = null;
  private responses = 0;
  private latencyMs = 0;

  constructor(number: number, entry: Entry, downstream: Downstream, shared: SharedBuffers) {
    super(number, downstream);
    this.entry = entry;
    this.shared = shared;
  }

  get endpoints(): readonly [Endpoint, Endpoint] {
    if (this.cachedEndpoints) return this.cachedEndpoints;
    this.shared.endpoints.add(this);
    this.cachedEndpoints = this.entry.endpoints();
    return this.cachedEndpoints;
  }

  get tells(): Capabilities {
    return WIRE;
  }

  get label(): null {
    return null;
  }

  get sink(): StreamSink {
    const sink = this.openSink ?? this.downstream.open(this);
    this.openSink = sink.successor ?? sink;
    return this.openSink;
  }

  get finished(): boolean {
    return this.first.ended && this.second.ended;
  }

  get isEmpty(): boolean {
    return this.first.isEmpty && this.second.isEmpty;
  }

  /** Whether a reset came with exactly the number that the receiver expects. Modern stacks challenge any other. */
  get isReset(): boolean {
    return this.closes.some(({ side, how, stamp }) => how === 'rst' && (stamp.offset ?? 0) <= this.highest(side) + 1);
  }

  direction(side: Side): Direction {
    return side === 0 ? this.first : this.second;
  }

  seenFromStart(side: Side): boolean {
    return this.direction(side).fromStart;
  }

  hasHole(side: Side): boolean {
    return this.direction(side).hasHole;
  }

  timing(request: Stamp, firstByte: Stamp, lastByte: Stamp): Timing | null {
    if (request.time && lastByte.time) {
      this.responses++;
      this.latencyMs += Math.max(0, millisecondsBetween(request.time, lastByte.time));
    }
    return timingOf(request, firstByte, lastByte);
  }

  /** Whether segments that come a little later in the capture could change what this one means. */
  isDoubtful(side: Side, segment: Payload): boolean {
    if (this.closed) return false;
    const own = this.direction(side);
    if (segment.flags & ACK && this.acknowledgesUnseen(this.direction(otherSide(side)), segment)) return true;
    if (!own.hints) return own.lacks(own.acknowledged) && own.offsetOf(segment.sequence) > own.next;
    if (own.hints.start !== null) return distance(own.hints.start, segment.sequence) !== 0 && !(segment.flags & SYN);
    return !(segment.flags & SYN) && (lengthOf(segment) + segment.padding > 0 || (segment.flags & FIN) !== 0);
  }

  /** A lone byte that the peer had acknowledged before any other was seen. Its content is no part of the stream. */
  isKeepAlive(side: Side, segment: Payload): boolean {
    return lengthOf(segment) === 1 && this.direction(side).hints?.acknowledgment === ((segment.sequence + 1) | 0);
  }

  /** A hole that the peer has acknowledged past will not be filled: pass on those that this segment shows. */
  giveUpHoles(side: Side, segment: Payload): void {
    const own = this.direction(side);
    const peer = this.direction(otherSide(side));
    this.noteNumbers(side, segment);
    // An acknowledgment alone may be wrong, so it counts only as far as the sender's own numbers bear it out.
    if (segment.flags & ACK && peer.lacks(peer.acknowledged)) {
      const acknowledged = peer.offsetOf(segment.acknowledgment);
      peer.confirmZeros(acknowledged);
      peer.giveUpTo(Math.min(acknowledged, peer.acknowledged, peer.sent));
    }
    if (own.lacks(own.acknowledged)) own.giveUpTo(Math.min(own.acknowledged, own.offsetOf(segment.sequence), own.sent));
  }

  take(side: Side, segment: Payload, { packet, time }: Stamp): void {
    const { flags } = segment;
    const own = this.direction(side);
    if (!own.started) this.begin(side, segment);
    const length = lengthOf(segment);
    const offset = own.started ? own.offsetOf(dataSequence(segment)) : 0;
    const acknowledged = this.acknowledgedBy(side, segment);
    if (own.started) own.confirmZeros(offset);
    this.tcp.observe(own, segment, offset, acknowledged, time);
    if (length + segment.padding === 0 && !(flags & (FIN | RST))) return;
    const end = offset + length + segment.padding;
    const stamp: TcpStamp = { packet, time, side, offset, end, acknowledged, stalls: this.tcp.stalls };
    if (flags & RST) {
      if (!this.finished) this.noteClose(side, 'rst', stamp);
      return;
    }
    if (segment.padding > 0) own.suspectPadding(stamp);
    else if (this.closes.length > 0) this.withdrawReset(side, end);
    if (flags & FIN && end >= own.next && !own.ended) this.noteClose(side, 'fin', stamp);
    if (length > 0) own.receive(segment.bytes, segment.start, segment.end, segment.missing, stamp);
    if (flags & FIN) own.finishAt(end);
  }

  /** Notes how far the segment shows that both sides have sent. */
  noteNumbers(side: Side, segment: Payload): void {
    const own = this.direction(side);
    const peer = this.direction(otherSide(side));
    const sent = own.offsetOf(dataSequence(segment)) + lengthOf(segment);
    if (sent > own.sent && own.lacks(sent) && !(segment.flags & RST)) own.sent = sent;
    if (!(segment.flags & ACK)) return;
    if (peer.hints) peer.hints.acknowledgment = segment.acknowledgment | 0;
    const acknowledged = peer.offsetOf(segment.acknowledgment);
    if (acknowledged > peer.acknowledged && peer.lacks(acknowledged)) peer.acknowledged = acknowledged;
  }

  /** Restores what the handshake had told of a connection that was evicted before it carried anything. */
  resumeHandshake(senderOf: (side: Side) => Sender): void {
    for (const side of SIDES) {
      const { base, sawSyn, isClient } = senderOf(side);
      if (base !== null && (sawSyn || isClient)) this.announceStart(side, base + 1);
      if (isClient) this.client = side;
    }
  }

  /** `now` is the time of the input's latest packet. */
  close(now: Time | null): void {
    if (this.closed) return;
    const isOver = this.finished || this.closes.some(({ how }) => how === 'rst');
    this.endTime = (isOver ? this.closes.at(-1)?.stamp.time : null) ?? now;
    for (const { side, how, stamp } of this.closes) {
      // A reset's number shows the bytes before it, and may count a FIN.
      if (how === 'rst' && (stamp.offset ?? 0) > this.highest(side) + 1) this.direction(side).sent = stamp.offset ?? 0;
    }
    for (const side of SIDES) this.direction(side).end();
    this.closed = true;
    const responses = { count: this.responses, latencyMs: this.latencyMs };
    reportDelayedAcks(this.tcp.stalls, responses, this.client ?? likelyClient(this), this.report.bind(this));
    this.sink.close();
    this.openSink = null;
  }

  private highest(side: Side): number {
    const { next, sent, acknowledged } = this.direction(side);
    return Math.max(next, sent, acknowledged);
  }

  private acknowledgesUnseen(peer: Direction, segment: Payload): boolean {
    // A bare ACK that is one ahead is mostly that of a FIN, which is not worth a wait.
    if (!peer.hints) return peer.lacks(peer.offsetOf(segment.acknowledgment) - (lengthOf(segment) > 0 ? 0 : 1));
    const before = peer.hints.start ?? peer.hints.acknowledgment;
    return !peer.hints.isAbsent && before !== null && distance(before, segment.acknowledgment) > 0;
  }

  private acknowledgedBy(side: Side, { flags, acknowledgment }: Payload): number | undefined {
    const peer = this.direction(otherSide(side));
    if (!(flags & ACK)) return undefined;
    if (peer.hints) return peer.hints.start === (acknowledgment | 0) ? 0 : undefined;
    const offset = peer.offsetOf(acknowledgment);
    return Math.abs(offset - peer.next) > MOST_IN_FLIGHT ? undefined : offset;
  }

  /** A side that sends on after its reset did not send that reset. */
  private withdrawReset(side: Side, end: number): void {
    const forged = this.closes.find((close) => close.side === side && close.how === 'rst');
    const goesOn = forged && (end > (forged.stamp.offset ?? 0) || !this.isReset);
    if (goesOn) this.closes = this.closes.filter((close) => close !== forged);
  }

  private announceStart(side: Side, sequence: number): void {
    const { hints } = this.direction(side);
    if (hints) hints.start = sequence | 0;
  }

  /** Ties the side's sequence numbers to offsets, if this segment or the handshake allows it. */
  private begin(side: Side, segment: Payload): void {
    const { flags, acknowledgment } = segment;
    const own = this.direction(side);
    const announced = own.hints?.start ?? null;
    if (flags & SYN) {
      this.client ??= flags & ACK ? otherSide(side) : side;
      if (flags & ACK) this.announceStart(otherSide(side), acknowledgment);
      own.start(dataSequence(segment), true);
    } else if (announced !== null && !(flags & RST)) own.start(announced, true);
    else if (lengthOf(segment) + segment.padding > 0 || flags & FIN) own.start(segment.sequence, false);
  }
}
