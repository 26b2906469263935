import { LIMITS } from '../base/limits.js';
import type { ByteRun, Channel } from '../input/sink.js';
import type { Side } from '../model/endpoint.js';
import { LIMIT_EXCEEDED } from '../model/finding.js';
import type { Downstream, Stream, StreamSink } from '../model/stream.js';

/** Makes streams of a dump's conversations, whose bytes are already in order. */
export class DumpStreams {
  private readonly open = new Map<Channel, StreamSink>();
  private readonly downstream: Downstream;
  private readonly client: Side | null;
  private overflowed = false;

  /** `from` is who sent side 0, for a dump that does not say. */
  constructor(downstream: Downstream, from: 'client' | 'server' | null) {
    this.downstream = downstream;
    this.client = from === null ? null : from === 'client' ? 0 : 1;
  }

  push({ channel, side, bytes, time }: ByteRun): void {
    if (bytes.length === 0) return;
    const sink = this.open.get(channel) ?? this.begin(channel);
    sink.data(side, bytes, 0, bytes.length, { packet: null, time });
  }

  finish(): void {
    for (const [channel, sink] of this.open) this.close(channel, sink);
  }

  private begin(channel: Channel): StreamSink {
    if (this.open.size >= LIMITS.openStreams) this.closeOldest();
    const { downstream } = this;
    const number = downstream.nextNumber();
    const stream: Stream = {
      number,
      origin: 'dump',
      endpoints: channel.endpoints ?? null,
      label: channel.label ?? null,
      client: channel.client ?? this.client,
      seenFromStart: () => false,
      hasHole: () => false,
      report: (kind, text) => downstream.report(kind, text, number),
    };
    const sink = downstream.open(stream);
    this.open.set(channel, sink);
    return sink;
  }

  private closeOldest(): void {
    const text = `past the limit of ${LIMITS.openStreams} open streams, the oldest are closed; one that goes on gets a new number`;
    if (!this.overflowed) this.downstream.report(LIMIT_EXCEEDED, text, null);
    this.overflowed = true;
    for (const [channel, sink] of this.open) {
      this.close(channel, sink);
      if (this.open.size < LIMITS.openStreams / 2) return;
    }
  }

  private close(channel: Channel, sink: StreamSink): void {
    this.open.delete(channel);
    sink.end(0);
    sink.end(1);
    sink.close();
  }
}
