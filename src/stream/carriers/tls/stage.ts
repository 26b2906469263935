import { KIB } from '../../../base/limits.js';
import type { Side } from '../../../model/endpoint.js';
import type { OpenStream, Stream, StreamSink } from '../../../model/stream.js';
import type { Stamp } from '../../../model/time.js';
import { Backlog } from './backlog.js';
import { leaveEncrypted, TlsConnection, type TlsSettings } from './connection.js';
import { missingHandshake } from './findings.js';
import { type Entry, mayBeTls, Sniffer, type Verdict } from './sniffer.js';

const MOST_SNIFFED_BYTES = 64 * KIB;

interface Onward {
  readonly next: OpenStream;
  readonly settings: TlsSettings;
}

/** Finds out whether a stream is TLS, and from then on only forwards. */
class TlsStage implements StreamSink {
  private readonly stream: Stream;
  /** Let go once the sink is chosen, since the stage lasts as long as its stream. */
  private onward: Onward | undefined;
  private sink: StreamSink | undefined;
  private backlog: Backlog | undefined;
  private sniffer: Sniffer | undefined;
  private hadGap = false;

  constructor(stream: Stream, next: OpenStream, settings: TlsSettings) {
    this.stream = stream;
    this.onward = { next, settings };
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    const sink = this.sink ?? this.sniff(side, bytes, start, end) ?? this.hold();
    sink.data(side, bytes, start, end, stamp);
  }

  gap(side: Side, length: number, stamp: Stamp): void {
    this.hadGap = true;
    const sink = this.sink ?? (this.isFull() ? this.open('plain') : this.hold());
    sink.gap(side, length, stamp);
  }

  end(side: Side): void {
    (this.sink ?? this.hold()).end(side);
  }

  close(): void {
    (this.sink ?? this.open('plain')).close();
  }

  private sniff(side: Side, bytes: Buffer, start: number, end: number): StreamSink | undefined {
    const entry = this.entry(side);
    if (!this.sniffer && !mayBeTls(bytes, start, end, entry)) return this.open('plain');
    this.sniffer ??= new Sniffer();
    const verdict = this.isFull() ? 'plain' : this.sniffer.judge(side, bytes.subarray(start, end), entry);
    return verdict && this.open(verdict);
  }

  private entry(side: Side): Entry {
    if (this.stream.tells.boundaries) return 'write';
    return !this.hadGap && this.stream.seenFromStart(side) ? 'start' : 'anywhere';
  }

  private isFull(): boolean {
    return (this.backlog?.size ?? 0) > MOST_SNIFFED_BYTES;
  }

  private hold(): Backlog {
    this.backlog ??= new Backlog();
    return this.backlog;
  }

  private open(verdict: Verdict): StreamSink {
    const sink = sinkFor(verdict, this.stream, this.onward as Onward);
    this.sink = sink;
    this.backlog?.replay(sink);
    this.backlog = undefined;
    this.sniffer = undefined;
    this.onward = undefined;
    return sink;
  }
}

function sinkFor(verdict: Verdict, stream: Stream, { next, settings }: Onward): StreamSink {
  if (verdict === 'plain') return next(stream);
  if (verdict === 'hello') return new TlsConnection(stream, next, settings);
  return leaveEncrypted(stream, next, settings, missingHandshake('its handshake is not in the capture'));
}

/**
 * The stage between TCP and detection. `next` is opened once, when the first bytes have shown what the stream is and at
 * the latest on `close`. It gets the application data of TLS that can be decrypted, and any other stream unchanged.
 */
export function withTls(stream: Stream, next: OpenStream, settings: TlsSettings): StreamSink {
  return new TlsStage(stream, next, settings);
}
