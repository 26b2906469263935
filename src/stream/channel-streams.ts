import { MemoryBudget } from '../base/memory-budget.js';
import type { ByteRun, Channel, ChannelSink } from '../model/channel.js';
import { type Endpoint, SIDES, type Side } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import {
  type Capabilities,
  type Close,
  type Downstream,
  EXCERPT,
  type Layer,
  type Stream,
  type StreamSink,
} from '../model/stream.js';
import type { Stamp, Time, Timing } from '../model/time.js';
import { OpenStreams } from './open-streams.js';
import { OuterStream, WORTH } from './outer-stream.js';
import { timingOf } from './timing.js';

/** The memory of an idle channel's stream, with its carrier detector. */
const CHANNEL_BYTES = 500;

interface Start {
  readonly time: Time | null;
}

class ChannelStream extends OuterStream implements Stream {
  readonly channel: Channel;
  readonly tells: Capabilities;
  readonly endpoints: readonly [Endpoint, Endpoint] | null;
  readonly label: string | null;
  readonly client: Side | null;
  readonly tcp = null;
  readonly startTime: Time | null;
  readonly sink: StreamSink;
  private readonly fromStart: boolean;

  constructor(number: number, channel: Channel, client: Side | null, start: Start | null, downstream: Downstream) {
    super(number, downstream);
    this.channel = channel;
    this.tells = channel.tells ?? EXCERPT;
    this.endpoints = channel.endpoints ?? null;
    this.label = channel.label ?? null;
    this.client = channel.client ?? client;
    this.fromStart = start !== null;
    this.startTime = start?.time ?? null;
    this.sink = downstream.open(this);
  }

  override get layers(): readonly Layer[] {
    return this.channel.layers ?? super.layers;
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
  private readonly ranking: OpenStreams<ChannelStream>;
  /** A channel that goes on keeps its number. */
  private readonly evicted = new WeakMap<Channel, number>();
  private readonly downstream: Downstream;
  private readonly client: Side | null;
  private latest: Time | null = null;

  /** `from` is who sent side 0, for a dump that does not say. */
  constructor(downstream: Downstream, from: 'client' | 'server' | null, memory = new MemoryBudget()) {
    this.downstream = downstream;
    this.ranking = new OpenStreams(downstream, memory, CHANNEL_BYTES, (stream) => this.evict(stream));
    this.client = from === null ? null : from === 'client' ? 0 : 1;
  }

  open(channel: Channel, time: Time | null): void {
    this.close(channel, time);
    const stream = this.begin(channel, { time });
    stream.promote(WORTH.empty);
    this.ranking.touch(stream, time);
  }

  run({ channel, side, bytes, time }: ByteRun): void {
    this.deliver(channel, side, bytes, { packet: null, time });
  }

  /** As `run`, for bytes that came in a packet. Returns their stream's number. */
  deliver(channel: Channel, side: Side, bytes: Buffer, stamp: Stamp): number | null {
    const stream = bytes.length > 0 ? this.streamOf(channel, side, bytes.length, stamp.time) : null;
    stream?.sink.data(side, bytes, 0, bytes.length, stamp);
    return stream?.number ?? null;
  }

  gap(channel: Channel, side: Side, length: number, time: Time | null): void {
    if (length > 0) this.streamOf(channel, side, 0, time)?.sink.gap(side, length, { packet: null, time });
  }

  end(channel: Channel, side: Side, how: Close['how'], time: Time | null): void {
    this.latest = time ?? this.latest;
    this.streams.get(channel)?.end(side, how, time);
  }

  close(channel: Channel, time: Time | null): void {
    this.latest = time ?? this.latest;
    const stream = this.streams.get(channel);
    this.streams.delete(channel);
    this.evicted.delete(channel);
    if (!stream) return;
    this.ranking.remove(stream);
    stream.close(this.latest);
  }

  isOpen(channel: Channel): boolean {
    return this.streams.has(channel);
  }

  /** A finding on the channel's stream, or on the capture if that was evicted. */
  report(channel: Channel, kind: FindingKind, text: string): void {
    this.downstream.report(kind, text, this.streams.get(channel)?.number ?? null);
  }

  /** The input has ended. */
  finish(): void {
    for (const channel of this.streams.keys()) this.close(channel, null);
    this.latest = null;
    this.ranking.finish();
  }

  /** Null for an evicted channel while there is no room for it. */
  private streamOf(channel: Channel, side: Side, length: number, time: Time | null): ChannelStream | null {
    this.latest = time ?? this.latest;
    let stream = this.streams.get(channel);
    // Bytes after their sender's end belong to a new connection, whose start the input does not show.
    if (stream?.hasEnded(side)) {
      this.close(channel, null);
      stream = undefined;
    }
    if (!stream && this.evicted.has(channel) && !this.ranking.hasRoom(time)) {
      this.ranking.skip(length);
      return null;
    }
    stream ??= this.begin(channel, null);
    stream.promote(WORTH.undecoded);
    this.ranking.touch(stream, time);
    return stream;
  }

  private begin(channel: Channel, start: Start | null): ChannelStream {
    const number = this.evicted.get(channel) ?? this.downstream.nextNumber();
    const stream = new ChannelStream(number, channel, this.client, start, this.downstream);
    this.evicted.delete(channel);
    this.streams.set(channel, stream);
    return stream;
  }

  private evict(stream: ChannelStream): void {
    stream.evicted = true;
    this.close(stream.channel, null);
    this.evicted.set(stream.channel, stream.number);
  }
}
