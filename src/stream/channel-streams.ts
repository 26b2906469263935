import { LIMITS } from '../base/limits.js';
import type { ByteRun, Channel, ChannelSink } from '../model/channel.js';
import { type Endpoint, SIDES, type Side } from '../model/endpoint.js';
import { LIMIT_EXCEEDED } from '../model/finding.js';
import {
  type Capabilities,
  type Close,
  type Downstream,
  EXCERPT,
  type Stream,
  type StreamSink,
} from '../model/stream.js';
import type { Stamp, Time, Timing } from '../model/time.js';
import { OuterStream } from './outer-stream.js';
import { timingOf } from './timing.js';

class ChannelStream extends OuterStream implements Stream {
  readonly tells: Capabilities;
  readonly endpoints: readonly [Endpoint, Endpoint] | null;
  readonly label: string | null;
  readonly client: Side | null;
  readonly tcp = null;
  readonly sink: StreamSink;
  private readonly fromStart: boolean;

  constructor(channel: Channel, client: Side | null, fromStart: boolean, downstream: Downstream) {
    super(downstream.nextNumber(), downstream);
    this.tells = channel.tells ?? EXCERPT;
    this.endpoints = channel.endpoints ?? null;
    this.label = channel.label ?? null;
    this.client = channel.client ?? client;
    this.fromStart = fromStart;
    this.sink = downstream.open(this);
  }

  seenFromStart(): boolean {
    return this.fromStart;
  }

  hasHole(): boolean {
    return false;
  }

  timing(request: Stamp, firstByte: Stamp, lastByte: Stamp): Timing | null {
    return timingOf(request, firstByte, lastByte);
  }

  hasEnded(side: Side): boolean {
    return this.closes.some((close) => close.side === side);
  }

  end(side: Side, how: Close['how'], time: Time | null): void {
    const hadEnded = this.hasEnded(side);
    this.noteClose(side, how, { packet: null, time });
    if (!hadEnded) this.sink.end(side);
  }

  close(time: Time | null): void {
    const isOver = this.closes.some(({ how }) => how === 'rst') || SIDES.every((side) => this.hasEnded(side));
    this.endTime = (isOver ? this.closes.at(-1)?.stamp.time : null) ?? time;
    for (const side of SIDES) if (!this.hasEnded(side)) this.sink.end(side);
    this.sink.close();
  }
}

/** Makes streams of the conversations in a dump or a relay, whose bytes are already in order. */
export class ChannelStreams implements ChannelSink {
  private readonly streams = new Map<Channel, ChannelStream>();
  private readonly downstream: Downstream;
  private readonly client: Side | null;
  private latest: Time | null = null;
  private overflowed = false;

  /** `from` is who sent side 0, for a dump that does not say. */
  constructor(downstream: Downstream, from: 'client' | 'server' | null) {
    this.downstream = downstream;
    this.client = from === null ? null : from === 'client' ? 0 : 1;
  }

  open(channel: Channel, time: Time | null): void {
    this.close(channel, time);
    this.begin(channel, true);
  }

  run({ channel, side, bytes, time }: ByteRun): void {
    if (bytes.length > 0) this.sinkOf(channel, side, time).data(side, bytes, 0, bytes.length, { packet: null, time });
  }

  gap(channel: Channel, side: Side, length: number, time: Time | null): void {
    if (length > 0) this.sinkOf(channel, side, time).gap(side, length, { packet: null, time });
  }

  end(channel: Channel, side: Side, how: Close['how'], time: Time | null): void {
    this.latest = time ?? this.latest;
    this.streams.get(channel)?.end(side, how, time);
  }

  close(channel: Channel, time: Time | null): void {
    this.latest = time ?? this.latest;
    const stream = this.streams.get(channel);
    this.streams.delete(channel);
    stream?.close(this.latest);
  }

  /** The input has ended. */
  finish(): void {
    for (const channel of this.streams.keys()) this.close(channel, null);
    this.latest = null;
  }

  private sinkOf(channel: Channel, side: Side, time: Time | null): StreamSink {
    this.latest = time ?? this.latest;
    // Bytes after their sender's end belong to a new connection, whose start the input does not show.
    if (this.streams.get(channel)?.hasEnded(side)) this.close(channel, null);
    return (this.streams.get(channel) ?? this.begin(channel, false)).sink;
  }

  private begin(channel: Channel, fromStart: boolean): ChannelStream {
    if (this.streams.size >= LIMITS.openStreams) this.closeOldest();
    const stream = new ChannelStream(channel, this.client, fromStart, this.downstream);
    this.streams.set(channel, stream);
    return stream;
  }

  private closeOldest(): void {
    const text = `past the limit of ${LIMITS.openStreams} open streams, the oldest are closed; one that goes on gets a new number`;
    if (!this.overflowed) this.downstream.report(LIMIT_EXCEEDED, text, null);
    this.overflowed = true;
    for (const [channel, stream] of this.streams) {
      stream.evicted = true;
      this.close(channel, null);
      if (this.streams.size < LIMITS.openStreams / 2) return;
    }
  }
}
