import { LIMITS } from '../base/limits.js';
import { Context, type Needs, StreamAnalyzer } from '../engine/index.js';
import type { Registry } from '../engine/registry.js';
import type { ByteRun, InputSink, Packet } from '../input/sink.js';
import type { FindingKind } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Downstream, Stream, StreamSink } from '../model/stream.js';
import { PacketDecoder } from '../network/index.js';
import type { PacketTap } from '../output/exports/packet-file.js';
import { KeyLog, withTls } from '../stream/carriers/tls/index.js';
import { DumpStreams } from '../stream/dump-streams.js';
import { Reassembler } from '../stream/tcp/index.js';
import type { ReadOptions } from './options.js';

/** The path of a byte, from a packet or a dump to the messages. All of it is synchronous. */
export class Pipeline implements InputSink {
  packets = 0;
  streams = 0;
  tap: PacketTap | null = null;
  private frames = 0;
  private readonly context: Context;
  private readonly layers: PacketDecoder;
  private readonly tcp: Reassembler;
  private readonly dumps: DumpStreams;
  private readonly keys = new KeyLog();
  private readonly listener: Listener;
  private readonly maxPackets: number;

  constructor(registry: Registry, options: ReadOptions, listener: Listener, needs: Needs) {
    const { maxMessageSize = LIMITS.messageBytes, maxPackets = Number.POSITIVE_INFINITY } = options;
    this.listener = listener;
    this.maxPackets = maxPackets;
    this.context = new Context(registry, listener, needs, maxMessageSize);
    this.layers = new PacketDecoder((kind, text) => listener.finding({ kind, text, stream: null }));
    const downstream: Downstream = {
      open: (stream: Stream): StreamSink => this.open(stream),
      report: (kind: FindingKind, text: string, stream: number | null): void =>
        listener.finding({ kind, text, stream }),
      nextNumber: (): number => this.streams++,
    };
    this.tcp = new Reassembler(downstream);
    this.dumps = new DumpStreams(downstream, options.from ?? null);
    for (const path of options.keyLogs ?? []) this.followKeyLog(path);
  }

  get messages(): number {
    return this.context.messages;
  }

  /** How many packets held no TCP, by what they did hold. */
  get otherPackets(): ReadonlyMap<string, number> {
    return this.layers.others;
  }

  get isAtPacketLimit(): boolean {
    return this.packets >= this.maxPackets;
  }

  set needs(needs: Needs) {
    this.context.needs = needs;
  }

  /** Throws InputError. */
  followKeyLog(path: string): void {
    this.keys.follow(path);
  }

  packet(packet: Packet): void {
    if (this.isAtPacketLimit) return;
    this.packets++;
    this.context.origin ??= packet.time;
    const segment = this.layers.decode(packet, ++this.frames);
    const stream = segment && this.tcp.push(segment, { packet: this.frames, time: packet.time });
    this.tap?.packet(packet, this.frames, stream, segment?.earlierFragments ?? null);
  }

  otherFrame(): void {
    this.frames++;
  }

  run(run: ByteRun): void {
    this.tap?.looseBytes();
    this.context.origin ??= run.time;
    this.dumps.push(run);
  }

  secrets(keyLog: Buffer): void {
    this.keys.add(keyLog);
  }

  /** A parser finishes its chunk, but what lies past the packets that were asked for is of no concern. */
  report(kind: FindingKind, text: string): void {
    if (!this.isAtPacketLimit) this.listener.finding({ kind, text, stream: null });
  }

  /** A live input has fallen quiet: pass on what waits for more of it. */
  idle(): void {
    this.tcp.flush();
    this.keys.retry();
    this.context.stopWaiting();
  }

  /** A TCP connection may go on in the next input, but a dump's streams end with it. */
  endInput(): void {
    this.dumps.finish();
  }

  finish(): void {
    this.dumps.finish();
    this.tcp.finish();
    this.layers.finish();
  }

  private open(stream: Stream): StreamSink {
    let conversation: StreamAnalyzer | undefined;
    let tls: StreamAnalyzer['tls'] = null;
    const next = (inner: Stream): StreamSink => {
      conversation = new StreamAnalyzer(inner, this.context);
      conversation.tls = tls;
      return conversation;
    };
    const onTls = (state: StreamAnalyzer['tls']): void => {
      tls = state;
      if (conversation) conversation.tls = state;
    };
    const { registry } = this.context;
    return withTls(stream, next, {
      keys: this.keys,
      get expected(): boolean {
        return registry.expects(stream);
      },
      onTls,
    });
  }
}
