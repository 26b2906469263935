import { OutputError } from '../../base/errors.js';
import { NumberSet } from '../../base/number-set.js';
import { plural } from '../../base/words.js';
import { PcapngWriter } from '../../input/capture/pcapng-writer.js';
import type { Packet } from '../../input/sink.js';
import type { Message } from '../../model/message.js';
import type { StreamSummary } from '../../model/stream-summary.js';
import { Spool } from '../files/spool.js';
import { type Write, Writer } from '../files/writer.js';
import type { Renderer } from '../renderer.js';
import { PacketSpool } from './packet-spool.js';

/** Sees the input as it is read. */
export interface PacketTap {
  /** `stream` is null for a packet that completes no TCP segment. `fragments` are earlier packets with parts of it. */
  packet(packet: Packet, number: number, stream: number | null, fragments: readonly number[] | null): void;
  /** The input has stream bytes that are in no packet. */
  looseBytes(): void;
}

export interface PacketTarget {
  readonly write: Write;
  readonly path?: string;
  /** The folder for the spool, since the system's temporary folder may be backed by memory. */
  readonly folder?: string;
}

const PAIR_BYTES = 8;

/** `-w`. A stream's last message can be the one that matches, so all packets wait on disk until the input ends. */
export class PacketFile implements Renderer, PacketTap {
  readonly needs = {};
  private readonly packets: PacketSpool;
  /** Pairs of an IP fragment's packet number and its stream, which is learnt only with the last fragment. */
  private readonly fragmentStreams: Spool;
  private readonly matching = new NumberSet();
  private readonly encrypted = new NumberSet();
  private written = 0;
  private readonly target: PacketTarget;

  constructor(target: PacketTarget) {
    this.target = target;
    this.packets = new PacketSpool(target.folder);
    this.fragmentStreams = new Spool(target.folder);
  }

  packet(packet: Packet, number: number, stream: number | null, fragments: readonly number[] | null): void {
    this.packets.add(packet, number, stream);
    if (fragments === null || stream === null) return;
    for (const fragment of fragments)
      this.fragmentStreams.append(new Uint8Array(Uint32Array.of(fragment, stream).buffer));
  }

  looseBytes(): void {
    throw new OutputError(
      '-w writes packets, and this input has only the bytes of a stream.\n--export-streams DIR writes those.',
    );
  }

  message({ stream }: Message): void {
    this.matching.add(stream);
  }

  streamEnded({ stream, tls }: StreamSummary): void {
    if (tls !== null && this.matching.has(stream)) this.encrypted.add(stream);
  }

  finish(): void {
    const fragments = this.matchingFragments();
    const out = new Writer(this.target.write);
    const pcapng = new PcapngWriter();
    out.writeBytes(pcapng.header());
    this.packets.replay((packet, number, stream) => {
      if (stream === null ? !fragments.has(number) : !this.matching.has(stream)) return;
      out.writeBytes(pcapng.packet(packet));
      this.written++;
    });
    out.flush();
  }

  receipt(): string[] {
    const { written, matching, encrypted, target } = this;
    const where = target.path === undefined ? '' : ` to ${target.path}`;
    const why = written === 0 ? ': no stream has a matching message' : '';
    const secrets = `TLS secrets are left out, so a reader of ${plural(encrypted.size, 'stream')} will need the key log`;
    return [
      `wrote ${plural(written, 'packet')} of ${plural(matching.size, 'stream')}${where}${why}`,
      ...(encrypted.size > 0 ? [secrets] : []),
    ];
  }

  close(): void {
    this.packets.close();
    this.fragmentStreams.close();
  }

  private matchingFragments(): NumberSet {
    const fragments = new NumberSet();
    const pair = new Uint32Array(2);
    const bytes = Buffer.from(pair.buffer);
    for (let at = 0; at < this.fragmentStreams.length; at += PAIR_BYTES) {
      this.fragmentStreams.read(at, PAIR_BYTES, bytes);
      if (this.matching.has(pair[1])) fragments.add(pair[0]);
    }
    return fragments;
  }
}
