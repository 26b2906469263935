import type { Endpoint, Side } from './endpoint.js';
import type { FindingKind, Report } from './finding.js';
import type { Stamp, Time, Timing } from './time.js';

/** What an input can tell about a stream, besides its bytes. */
export interface Capabilities {
  /**
   * A side whose start was not seen still begins where a write did, because someone picked these bytes to be decoded.
   * Without this, such a side may begin anywhere.
   */
  readonly boundaries: boolean;
  /** Each byte is marked with its sender. Without this, side 0 may hold both directions, as lines from a log do. */
  readonly directions: boolean;
  /** A FIN or a reset would be seen, so a stream with no `closes` was still open when the input ended. */
  readonly closes: boolean;
  /** The stamps carry times. */
  readonly times: boolean;
}

/** What a packet capture or a relay can tell. */
export const WIRE: Capabilities = { boundaries: false, directions: true, closes: true, times: true };
/** What any dump can tell. */
export const EXCERPT: Capabilities = { boundaries: true, directions: false, closes: false, times: false };

/** A side finished sending (`fin`), or aborted the connection (`rst`). */
export interface Close {
  readonly side: Side;
  readonly how: 'fin' | 'rst';
  readonly stamp: Stamp;
}

/** A protocol that only carries another. */
export type Layer = 'proxy' | 'socks5' | 'http_connect' | 'websocket' | 'tls';

export interface TcpFigures {
  /** The handshake's round trip, from the SYN to the client's ACK. Null if that was not captured. */
  readonly rttMs: number | null;
  /** Segments of both sides that were sent again. */
  readonly retransmissions: number;
  /** Segments of both sides that announced a window of zero. */
  readonly zeroWindows: number;
}

/** What is known of a connection, of one conversation in a dump, or of what a carrier holds inside either. */
export interface Stream {
  /** Wireshark's tcp.stream. */
  readonly number: number;
  readonly tells: Capabilities;
  /** By side; null where a dump names none. */
  readonly endpoints: readonly [Endpoint, Endpoint] | null;
  readonly label: string | null;
  /** The side that opened the connection, or null when the input does not say. */
  readonly client: Side | null;
  /** The carriers around these bytes, outermost first. */
  readonly layers: readonly Layer[];
  /** The last layer is TLS that could not be decrypted, and the bytes are its records. */
  readonly encrypted: boolean;
  /** The client on whose behalf a proxy connected, from a PROXY header. */
  readonly originalClient: Endpoint | null;
  /** The server that the client asked a proxy for. Its address may be a host name. */
  readonly target: Endpoint | null;
  /** In order, so the first tells who closed first. Each side has at most one of each kind. Complete at `close`. */
  readonly closes: readonly Close[];
  /** When it was opened, where an input that is no capture shows that. */
  readonly startTime?: Time | null;
  /** At `close`: when the connection ended or, if it did not, when the input did. */
  readonly endTime: Time | null;
  /** At `close`: it was closed only to save memory, and may go on. */
  readonly evicted: boolean;
  /** Null unless the input is a packet capture. Complete at `close`. */
  readonly tcp: TcpFigures | null;
  /** Whether the side's first delivered byte is known to be the first that it sent. */
  seenFromStart(side: Side): boolean;
  /** Whether later bytes of this side are being held until a hole is filled. */
  hasHole(side: Side): boolean;
  /**
   * Where the time went between a request's last byte, and its response's first and last bytes. Null without times.
   * Ask once for each response, because the answers add up to the stream's note on delayed ACKs.
   */
  timing(request: Stamp, firstByte: Stamp, lastByte: Stamp): Timing | null;
  /** A dissector has taken the stream, so it is among the last to be closed when memory runs short. */
  claim(): void;
  report: Report;
}

/** Takes one stream's bytes in order. */
export interface StreamSink {
  /** Set once it does nothing but pass its events to this sink, so that the caller may go there directly. */
  readonly successor?: StreamSink | null;
  /** `bytes[start..end)` is never empty, and is valid only during the call. */
  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void;
  /** So many bytes were sent here but are not in the capture. The last stage reports them. */
  gap(side: Side, length: number, stamp: Stamp): void;
  /** The side will deliver no more. Called once for each side, before `close`. */
  end(side: Side): void;
  close(): void;
}

export type OpenStream = (stream: Stream) => StreamSink;

/** Where new streams go, and findings on them or, with no number, on the capture. */
export interface Downstream {
  readonly open: OpenStream;
  nextNumber(): number;
  report(kind: FindingKind, text: string, stream: number | null): void;
}

/** For a stream that does not say: servers mostly listen on lower ports than clients are given. */
export function likelyClient({ endpoints }: Stream): Side {
  return endpoints && endpoints[0].port < endpoints[1].port ? 1 : 0;
}
