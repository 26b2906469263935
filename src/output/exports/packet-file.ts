import { gzipSync } from 'node:zlib';
import { LIMITS } from '../../base/limits.js';
import { NumberSet } from '../../base/number-set.js';
import { RecentMap } from '../../base/recent-map.js';
import { plural } from '../../base/words.js';
import type { Needs } from '../../engine/index.js';
import { encodeOptions } from '../../input/capture/pcapng-options.js';
import { PcapngWriter } from '../../input/capture/pcapng-writer.js';
import type { Packet } from '../../input/sink.js';
import type { CaptureFinding } from '../../model/finding.js';
import type { Message } from '../../model/message.js';
import type { MessageHead } from '../../model/message-head.js';
import type { Stream, StreamSink } from '../../model/stream.js';
import type { StreamSummary } from '../../model/stream-summary.js';
import { type Write, Writer } from '../files/writer.js';
import type { Renderer } from '../renderer.js';
import { commentOn, commentOptions, commentsOn } from './packets/comments.js';
import { type Entry, EntrySpool, KIND, NO_BYTES } from './packets/entry-spool.js';
import { Interfaces } from './packets/interfaces.js';
import { ETHERNET } from './packets/made-up-tcp.js';
import { Notes } from './packets/notes.js';
import { type EventNote, StreamEvents } from './packets/stream-events.js';
import { StreamFrames } from './packets/stream-frames.js';

/** Sees the input as it is read. */
export interface PacketTap {
  /** `stream` is null for a packet that completes no TCP segment. `fragments` are earlier packets with parts of it. */
  packet(packet: Packet, number: number, stream: number | null, fragments: readonly number[] | null): void;
  /** Stands before the sink of a stream that has no packets. */
  watch(stream: Stream, next: StreamSink): StreamSink;
  /** Takes every message, before the filter does. */
  decoded(message: Message): void;
}

export interface PacketTarget {
  readonly write: Write;
  readonly path?: string;
  /** The folder for the spools, since the system's temporary folder may be backed by memory. */
  readonly folder?: string;
}

export interface PacketSettings {
  readonly annotate?: boolean;
  /** Their ports go to the servers that an input does not name. */
  readonly dissectors: readonly { readonly name: string; readonly ports?: readonly number[] }[];
}

/** `-w`. A stream's last message can be the one that matches, so all packets wait on disk until the input ends. */
export class PacketFile implements Renderer, PacketTap {
  readonly needs: Partial<Needs>;
  private readonly target: PacketTarget;
  private readonly settings: PacketSettings;
  private readonly entries: EntrySpool;
  /** The stream of an IP fragment, which is learnt only with the last fragment. */
  private readonly fragmentStreams: Notes<number>;
  private readonly packetComments: Notes<string>;
  private readonly eventComments: Notes<string>;
  private readonly eventNotes: Notes<EventNote>;
  private readonly events: StreamEvents;
  private readonly interfaces = new Interfaces();
  private readonly matching = new NumberSet();
  private readonly encrypted = new NumberSet();
  /** With `annotate`, the latest packet of each recent stream. It is changed in place, as a large map is slow to set again. */
  private readonly latestPackets = new RecentMap<number, { number: number }>(4 * LIMITS.openStreams);
  private linkType: number | undefined;
  private written = 0;
  private hasMadeUpTcp = false;

  constructor(target: PacketTarget, settings: PacketSettings) {
    const { folder } = target;
    this.needs = { info: settings.annotate };
    this.target = target;
    this.settings = settings;
    this.entries = new EntrySpool(folder);
    this.fragmentStreams = new Notes(folder);
    this.packetComments = new Notes(folder);
    this.eventComments = new Notes(folder);
    this.eventNotes = new Notes(folder);
    this.events = new StreamEvents(this.entries, this.eventNotes);
  }

  packet(packet: Packet, number: number, stream: number | null, fragments: readonly number[] | null): void {
    const { linkType, time } = packet;
    const details = packet.details?.();
    const source = details ? this.interfaces.idOf(details) : null;
    const options = details?.options.length ? encodeOptions(details.options) : NO_BYTES;
    const bytes = packet.bytes.subarray(packet.start, packet.end);
    this.entries.add({
      kind: KIND.packet,
      number,
      stream,
      time,
      source,
      linkType,
      length: packet.wireLength,
      bytes,
      options,
    });
    this.linkType ??= linkType;
    if (stream === null) return;
    for (const fragment of fragments ?? []) this.fragmentStreams.add(fragment, stream);
    if (this.settings.annotate) this.latestPackets.getOrCreate(stream, () => ({ number })).number = number;
  }

  watch(stream: Stream, next: StreamSink): StreamSink {
    return this.events.watch(stream, next);
  }

  decoded(message: Message): void {
    if (message.packet === null) this.events.decoded(message);
  }

  message(message: Message): void {
    this.matching.add(message.stream);
    if (this.settings.annotate) for (const comment of commentsOn(message)) this.comment(message, comment);
  }

  /** A finding on a stream goes on that stream's latest packet, and one on the capture in the file's header. */
  findingMatched(finding: CaptureFinding): void {
    const { stream, message } = finding;
    if (stream !== null) this.matching.add(stream);
    if (!this.settings.annotate) return;
    const text = commentOn(finding);
    const event = stream === null ? undefined : this.events.latestEventOf(stream);
    const packet = stream === null ? undefined : this.latestPackets.get(stream)?.number;
    if (message) this.comment(message, text);
    else if (event !== undefined) this.eventComments.add(event, text);
    else if (packet !== undefined) this.packetComments.add(packet, text);
    else this.interfaces.addSectionOption(commentOptions([stream === null ? text : `stream ${stream} ${text}`])[0]);
  }

  streamEnded({ stream, tls }: StreamSummary): void {
    if (tls !== null && !this.events.isPlainText(stream) && this.matching.has(stream)) this.encrypted.add(stream);
  }

  finish(): void {
    const { write, path } = this.target;
    // Each piece is a gzip member of its own, since Node has no synchronous gzip stream. Readers join them.
    const out = new Writer(path?.endsWith('.gz') ? (bytes) => write(gzipSync(bytes)) : write);
    const pcapng = new PcapngWriter();
    const interfaces = this.interfaces.list;
    out.writeBytes(pcapng.header(encodeOptions(this.interfaces.sectionOptions)));
    for (const details of interfaces) out.writeBytes(pcapng.interface(details));
    this.replay((packet, interfaceId, options) => {
      out.writeBytes(pcapng.packet(packet, interfaceId, options));
      this.written++;
    });
    // libpcap refuses a file that has no interface.
    if (pcapng.interfaces === 0) out.writeBytes(pcapng.interface({ linkType: this.linkType ?? ETHERNET }));
    for (const [id, { dropped }] of interfaces.entries())
      if (dropped > 0) out.writeBytes(pcapng.statistics(id, dropped));
    out.flush();
  }

  receipt(): string[] {
    const { written, matching, encrypted, target } = this;
    const where = target.path === undefined ? '' : ` to ${target.path}`;
    const why = written === 0 ? ': no stream has a matching message' : this.hasMadeUpTcp ? ', with made-up TCP' : '';
    const secrets = `TLS secrets are left out, so a reader of ${plural(encrypted.size, 'stream')} will need the key log`;
    return [
      `wrote ${plural(written, 'packet')} of ${plural(matching.size, 'stream')}${where}${why}`,
      ...(encrypted.size > 0 ? [secrets] : []),
    ];
  }

  close(): void {
    const { entries, fragmentStreams, packetComments, eventComments, eventNotes } = this;
    for (const spool of [entries, fragmentStreams, packetComments, eventComments, eventNotes]) spool.close();
  }

  private comment(message: MessageHead, text: string): void {
    const event = this.events.eventOf(message);
    if (event !== undefined) this.eventComments.add(event, text);
    else if (message.packet !== null) this.packetComments.add(message.packet, text);
  }

  private replay(write: (packet: Packet, interfaceId: number | undefined, options: Buffer) => void): void {
    const { matching } = this;
    const portOf = (protocol: string): number | undefined =>
      this.settings.dissectors.find(({ name }) => name === protocol)?.ports?.[0];
    const frames = new StreamFrames(this.eventNotes, portOf);
    const withComments = (options: Buffer, comments: readonly string[]): Buffer =>
      comments.length === 0 ? options : Buffer.concat([options, encodeOptions(commentOptions(comments))]);
    this.entries.replay((entry) => {
      const stream = entry.stream ?? this.fragmentStreams.get(entry.number)[0];
      if (stream === undefined || !matching.has(stream)) return;
      if (entry.kind === KIND.packet) {
        const options = withComments(entry.options, this.packetComments.get(entry.number));
        return write(packetOf(entry, entry.bytes, entry.linkType, entry.length), entry.source ?? undefined, options);
      }
      this.hasMadeUpTcp = true;
      const [handshake, own] = frames.framesOf(entry);
      for (const frame of [...handshake, ...own]) {
        const comments = frame === (own[0] ?? handshake[0]) ? this.eventComments.get(entry.number) : [];
        write(packetOf(entry, frame, ETHERNET, frame.length), undefined, withComments(NO_BYTES, comments));
      }
    });
  }
}

function packetOf({ time }: Entry, bytes: Buffer, linkType: number, wireLength: number): Packet {
  return { linkType, bytes, start: 0, end: bytes.length, wireLength, time };
}
