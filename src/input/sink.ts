import type { Endpoint, Side } from '../model/endpoint.js';
import type { Report } from '../model/finding.js';
import type { Time } from '../model/time.js';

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
}

/** One conversation in a dump. Runs belong together when they share this object. */
export interface Channel {
  /** The client's side, where the dump says so. */
  readonly client?: Side;
  /** By side, where the dump names them. */
  readonly endpoints?: readonly [Endpoint, Endpoint];
  /** What else the dump calls it, such as `fd 3`. */
  readonly label?: string;
}

/** Stream bytes from a dump, already in order. The bytes are valid only during the call. */
export interface ByteRun {
  readonly channel: Channel;
  readonly side: Side;
  readonly bytes: Buffer;
  readonly time: Time | null;
}

/** Takes what an input holds, in order. */
export interface InputSink {
  packet(packet: Packet): void;
  /** A block that holds no packet, yet takes a frame number in Wireshark. */
  otherFrame(): void;
  run(run: ByteRun): void;
  /** A TLS key log embedded in the capture. */
  secrets(keyLog: Buffer): void;
  report: Report;
}

/** Reads one kind of input. Its methods throw InputError on input that cannot be read. */
export interface InputParser {
  /** The chunk is valid only during the call. */
  write(chunk: Buffer): void;
  /** A live pipe has fallen quiet: pass on what was held back to see more of the input. */
  idle?(): void;
  end(): void;
}
