import type { Endpoint, Side } from './endpoint.js';
import type { FindingKind, Report } from './finding.js';
import type { Stamp } from './time.js';

/** What is known of a TCP connection, or of one conversation in a dump. */
export interface Stream {
  /** Wireshark's tcp.stream. */
  readonly number: number;
  readonly origin: 'tcp' | 'dump';
  /** By side; null where a dump names none. */
  readonly endpoints: readonly [Endpoint, Endpoint] | null;
  readonly label: string | null;
  /** The side that opened the connection, or null when the input does not say. */
  readonly client: Side | null;
  /** Whether the side's first delivered byte is known to be the first that it sent. */
  seenFromStart(side: Side): boolean;
  /** Whether later bytes of this side are being held until a hole is filled. */
  hasHole(side: Side): boolean;
  report: Report;
}

/** Takes one stream's bytes in order. */
export interface StreamSink {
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
