import type { Endpoint, Side } from '../../model/endpoint.js';
import { otherSide } from '../../model/endpoint.js';
import {
  type Capabilities,
  type Downstream,
  type Stream,
  type StreamSink,
  type TcpFigures,
  WIRE,
} from '../../model/stream.js';
import type { Stamp, Timing } from '../../model/time.js';
import { ACK, FIN, RST, type Segment, SYN } from '../../network/segment.js';
import { OuterStream } from '../outer-stream.js';
import { timingOf } from '../timing.js';
import { Direction, type Memory } from './direction.js';

/** The part of a segment that reassembly reads. */
export type Payload = Pick<Segment, 'sequence' | 'acknowledgment' | 'flags' | 'bytes' | 'start' | 'end' | 'missing'>;

export interface Surroundings extends Downstream {
  readonly memory: Memory;
}

/** Payload bytes on the wire. What a reset carries is a diagnostic, not part of the stream. */
export function lengthOf(segment: Payload): number {
  return segment.flags & RST ? 0 : segment.end - segment.start + segment.missing;
}

/** The sequence number of the first payload byte. */
export function dataSequence(segment: Payload): number {
  return segment.flags & SYN ? segment.sequence + 1 : segment.sequence;
}

/** One TCP connection. Side 0 sent the first packet that was captured. */
export class Connection extends OuterStream implements Stream {
  readonly tells: Capabilities = WIRE;
  readonly tcp: TcpFigures = { rttMs: null, retransmissions: 0, zeroWindows: 0 };
  readonly label = null;
  readonly endpoints: readonly [Endpoint, Endpoint];
  readonly directions: readonly [Direction, Direction];
  client: Side | null = null;
  closed = false;
  private openSink: StreamSink | null = null;
  /** By side: the sequence number of its first byte, where the peer's half of the handshake told it. */
  private readonly toldStarts: [number | null, number | null] = [null, null];
  private readonly earlyAcknowledgments: [number | null, number | null] = [null, null];
  private readonly surroundings: Surroundings;

  constructor(number: number, endpoints: readonly [Endpoint, Endpoint], surroundings: Surroundings) {
    super(number, surroundings);
    this.endpoints = endpoints;
    this.surroundings = surroundings;
    this.directions = [new Direction(this, 0, surroundings.memory), new Direction(this, 1, surroundings.memory)];
  }

  get sink(): StreamSink {
    this.openSink ??= this.surroundings.open(this);
    return this.openSink;
  }

  seenFromStart(side: Side): boolean {
    return this.directions[side].fromStart;
  }

  hasHole(side: Side): boolean {
    return this.directions[side].hasHole;
  }

  timing(request: Stamp, firstByte: Stamp, lastByte: Stamp): Timing | null {
    return timingOf(request, firstByte, lastByte);
  }

  get finished(): boolean {
    return this.directions[0].ended && this.directions[1].ended;
  }

  /** Whether segments that come a little later in the capture could change what this one means. */
  isDoubtful(side: Side, segment: Payload): boolean {
    if (this.closed) return false;
    const own = this.directions[side];
    const peer = this.directions[otherSide(side)];
    if (segment.flags & ACK && peer.lacks(peer.offsetOf(segment.acknowledgment) - 1)) return true;
    if (own.started) return own.lacks(own.acknowledged) && own.offsetOf(segment.sequence) > own.next;
    if (this.knowsStart(side)) return segment.sequence !== this.toldStarts[side] && !(segment.flags & SYN);
    return !(segment.flags & SYN) && (lengthOf(segment) > 0 || (segment.flags & FIN) !== 0);
  }

  /** Whether the handshake has told where the side's bytes begin. */
  knowsStart(side: Side): boolean {
    return this.toldStarts[side] !== null;
  }

  /** A lone byte that the peer had acknowledged before any other was seen. Its content is no part of the stream. */
  isKeepAlive(side: Side, segment: Payload): boolean {
    return lengthOf(segment) === 1 && this.earlyAcknowledgments[side] === (segment.sequence + 1) >>> 0;
  }

  /** A hole that the peer has acknowledged past will not be filled: pass on those that this segment shows. */
  giveUpHoles(side: Side, segment: Payload): void {
    const own = this.directions[side];
    const peer = this.directions[otherSide(side)];
    this.noteNumbers(side, segment);
    // An acknowledgment alone may be wrong, so it counts only as far as the sender's own numbers bear it out.
    if (segment.flags & ACK && peer.lacks(peer.acknowledged)) {
      peer.giveUpTo(Math.min(peer.offsetOf(segment.acknowledgment), peer.acknowledged, peer.sent));
    }
    if (own.lacks(own.acknowledged)) own.giveUpTo(Math.min(own.acknowledged, own.offsetOf(segment.sequence), own.sent));
  }

  take(side: Side, segment: Payload, stamp: Stamp): void {
    const own = this.directions[side];
    if (!own.started) this.begin(side, segment);
    if (segment.flags & (FIN | RST)) this.noteClose(side, segment.flags & RST ? 'rst' : 'fin', stamp);
    this.endTime = stamp.time;
    if (!own.started || segment.flags & RST) return;
    const length = lengthOf(segment);
    const offset = own.offsetOf(dataSequence(segment));
    if (length > 0) own.receive(offset, segment.bytes, segment.start, segment.end, segment.missing, stamp);
    if (segment.flags & FIN) own.finishAt(offset + length);
  }

  /** Notes how far the segment shows that both sides have sent. */
  noteNumbers(side: Side, segment: Payload): void {
    const own = this.directions[side];
    const peer = this.directions[otherSide(side)];
    const sent = own.offsetOf(dataSequence(segment)) + lengthOf(segment);
    if (sent > own.sent && own.lacks(sent) && !(segment.flags & RST)) own.sent = sent;
    if (!(segment.flags & ACK)) return;
    if (!peer.started) this.earlyAcknowledgments[otherSide(side)] = segment.acknowledgment;
    const acknowledged = peer.offsetOf(segment.acknowledgment);
    if (acknowledged > peer.acknowledged && peer.lacks(acknowledged)) peer.acknowledged = acknowledged;
  }

  close(): void {
    if (this.closed) return;
    for (const direction of this.directions) direction.end();
    this.closed = true;
    this.sink.close();
    this.openSink = null;
  }

  /** Ties the side's sequence numbers to offsets, if this segment or the handshake allows it. */
  begin(side: Side, segment: Payload): void {
    const { flags, acknowledgment } = segment;
    const own = this.directions[side];
    const told = this.toldStarts[side];
    if (flags & SYN) {
      this.client ??= flags & ACK ? otherSide(side) : side;
      if (flags & ACK) this.toldStarts[otherSide(side)] = acknowledgment;
      own.start(dataSequence(segment), true);
    } else if (told !== null && !(flags & RST)) own.start(told, true);
    else if (lengthOf(segment) > 0 || flags & FIN) own.start(segment.sequence, false);
  }
}
