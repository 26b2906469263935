import { LIMITS } from '../base/limits.js';
import { MemoryBudget } from '../base/memory-budget.js';
import { analyzeStream, Context, type Needs } from '../engine/index.js';
import type { Registry } from '../engine/registry.js';
import type { InputSink, Packet } from '../input/sink.js';
import type { ByteRun, Channel } from '../model/channel.js';
import type { Side } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Close, Downstream, Stream, StreamSink } from '../model/stream.js';
import type { Time } from '../model/time.js';
import { PacketDecoder } from '../network/index.js';
import type { PacketTap } from '../output/exports/packet-file.js';
import { Carriers, KeyLog } from '../stream/carriers/index.js';
import { ChannelStreams } from '../stream/channel-streams.js';
import { ExportedPdus } from '../stream/exported-pdus.js';
import { Reassembler } from '../stream/tcp/index.js';
import type { ReadOptions } from './options.js';
import { decodeOnTrial } from './trial.js';

/** The path of a byte, from a packet or a dump to the messages. All of it is synchronous. */
export class Pipeline implements InputSink {
  packets = 0;
  streams = 0;
  tap: PacketTap | null = null;
  readonly from: ReadOptions['from'];
  private frames = 0;
  readonly context: Context;
  private readonly layers: PacketDecoder;
  private readonly tcp: Reassembler;
  private readonly pdus: ExportedPdus;
  private readonly channels: ChannelStreams;
  private readonly keys = new KeyLog();
  private readonly listener: Listener;
  private readonly maxPackets: number;
  private readonly memory: MemoryBudget;

  constructor(registry: Registry, options: ReadOptions, listener: Listener, needs: Needs) {
    const { maxMessageSize = LIMITS.messageBytes, maxPackets = Number.POSITIVE_INFINITY } = options;
    this.from = options.from;
    this.listener = listener;
    this.maxPackets = maxPackets;
    this.memory = new MemoryBudget(options.maxMemory);
    this.layers = new PacketDecoder((kind, text) => listener.finding({ kind, text, stream: null }));
    const carriers = new Carriers(this.keys, (stream) => registry.expects(stream), this.memory);
    this.context = new Context(registry, listener, needs, maxMessageSize, this.memory, carriers);
    const analyze = (stream: Stream): StreamSink => analyzeStream(stream, this.context);
    const downstream: Downstream = {
      open: (stream: Stream): StreamSink => carriers.open(stream, analyze),
      report: (kind: FindingKind, text: string, stream: number | null): void =>
        listener.finding({ kind, text, stream }),
      nextNumber: (): number => this.streams++,
    };
    this.tcp = new Reassembler(downstream, this.memory);
    this.pdus = new ExportedPdus(downstream, this.memory);
    const openTapped = (stream: Stream): StreamSink => {
      const sink = downstream.open(stream);
      return this.tap?.watch(stream, sink) ?? sink;
    };
    this.channels = new ChannelStreams({ ...downstream, open: openTapped }, options.from ?? null, this.memory);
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
    const streams = segment?.isExportedPdu ? this.pdus : this.tcp;
    const stream = segment && streams.push(segment, { packet: this.frames, time: packet.time });
    this.tap?.packet(packet, this.frames, stream, segment?.earlierFragments ?? null);
    this.memory.enforce();
  }

  otherFrame(): void {
    this.frames++;
  }

  run(run: ByteRun): void {
    this.context.origin ??= run.time;
    this.channels.run(run);
    this.memory.enforce();
  }

  open(channel: Channel, time: Time | null): void {
    this.context.origin ??= time;
    this.channels.open(channel, time);
  }

  gap(channel: Channel, side: Side, length: number, time: Time | null): void {
    this.channels.gap(channel, side, length, time);
  }

  end(channel: Channel, side: Side, how: Close['how'], time: Time | null): void {
    this.channels.end(channel, side, how, time);
  }

  close(channel: Channel, time: Time | null): void {
    this.channels.close(channel, time);
  }

  isOpen(channel: Channel): boolean {
    return this.channels.isOpen(channel);
  }

  judge(runs: readonly ByteRun[]): number {
    return decodeOnTrial(runs, this.context);
  }

  secrets(keyLog: Buffer): void {
    this.keys.add(keyLog);
  }

  /** A parser finishes its chunk, but what lies past the packets that were asked for is of no concern. */
  report(kind: FindingKind, text: string): void {
    if (!this.isAtPacketLimit) this.listener.finding({ kind, text, stream: null });
  }

  reportOn(channel: Channel, kind: FindingKind, text: string): void {
    this.channels.report(channel, kind, text);
  }

  /** A live input has fallen quiet: pass on what waits for more of it. */
  idle(): void {
    this.tcp.flush();
    this.keys.retry();
    this.context.stopWaiting();
  }

  /** A TCP connection may go on in the next input, but a dump's streams end with it. */
  endInput(): void {
    this.channels.finish();
  }

  finish(): void {
    this.channels.finish();
    this.tcp.finish();
    this.pdus.finish();
    this.layers.finish();
  }
}
