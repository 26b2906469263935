import type { ByteRun, Channel, ChannelSink } from '../model/channel.js';
import type { Peer } from '../model/endpoint.js';
import type { FindingKind, Report } from '../model/finding.js';
import type { Time } from '../model/time.js';
import type { PacketDetails } from './capture/pcapng-options.js';

/** One captured frame. Readers reuse the object and its bytes: whoever keeps either past the call must copy. */
export interface Packet {
  /** A LINKTYPE_ number. */
  linkType: number;
  bytes: Buffer;
  start: number;
  end: number;
  /** Its length on the wire; more than `end - start` when a snaplen cut it. */
  wireLength: number;
  /** Never reused, so it may be kept. */
  time: Time | null;
  /** What else a pcapng file says of it. */
  details?: () => PacketDetails;
}

/** Takes what an input holds, in order. */
export interface InputSink extends ChannelSink {
  packet(packet: Packet): void;
  /** A block that holds no packet, yet takes a frame number in Wireshark. */
  otherFrame(): void;
  /** A TLS key log embedded in the capture. */
  secrets(keyLog: Buffer): void;
  report: Report;
  /** A finding on the stream of an open channel. */
  reportOn?(channel: Channel, kind: FindingKind, text: string): void;
  /** Whether the channel has a stream that is neither closed nor evicted. */
  isOpen?(channel: Channel): boolean;
  /** Who sent the first bytes of a dump, if the user has said so. */
  readonly from?: Peer;
  /** Decodes runs on trial, for a dump with several readings. Returns the share of their bytes in clean messages. */
  judge?(runs: readonly ByteRun[]): number;
}

/** Reads one kind of input. Its methods throw InputError on input that cannot be read. */
export interface InputParser {
  /** Whether the input so far ends inside a record, which `end` would report. */
  readonly insideRecord?: boolean;
  /** The chunk is valid only during the call. */
  write(chunk: Buffer): void;
  /** A live pipe has fallen quiet: pass on what was held back to see more of the input. */
  idle?(): void;
  end(): void;
}
