import type { Endpoint, Side } from './endpoint.js';
import type { Capabilities, Close, Layer } from './stream.js';
import type { Time } from './time.js';

/** One conversation of an input that is no packet capture. Events belong together when they share this object. */
export interface Channel {
  /** The client's side, where the input says so. */
  readonly client?: Side;
  /** By side, where the input names them. */
  readonly endpoints?: readonly [Endpoint, Endpoint];
  /** What else the input calls it, such as `fd 3`. */
  readonly label?: string;
  /** By default no more than any dump can: `EXCERPT`. */
  readonly tells?: Capabilities;
  /** The carriers that the input itself has taken off, as a relay does with TLS. */
  readonly layers?: readonly Layer[];
}

/** Stream bytes, already in order. The bytes are valid only during the call. */
export interface ByteRun {
  readonly channel: Channel;
  readonly side: Side;
  readonly bytes: Buffer;
  readonly time: Time | null;
}

/** Takes the events of channels. Only `run` is required of an input: what it leaves open is closed when it ends. */
export interface ChannelSink {
  /** The connection begins here, so both sides are seen from their start. It is a stream even if no bytes follow. */
  open(channel: Channel, time: Time | null): void;
  run(run: ByteRun): void;
  /** So many bytes were sent here that the input does not hold. */
  gap(channel: Channel, side: Side, length: number, time: Time | null): void;
  /** The side finished sending, or reset the connection. The other side's bytes may still follow. */
  end(channel: Channel, side: Side, how: Close['how'], time: Time | null): void;
  /** Nothing more will come. The channel's next event would begin a new stream. */
  close(channel: Channel, time: Time | null): void;
}
