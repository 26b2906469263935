import { KIB } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import type { Peer, Side } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { Layer, StreamSink } from '../../model/stream.js';
import type { Stamp } from '../../model/time.js';
import { EMPTY, type Link } from './carrier.js';
import { MALFORMED, UNREAD } from './findings.js';
import { type InnerFacts, InnerStream } from './inner-stream.js';

/**
 * What the bytes at the front of a side are: a message of the handshake of this `length`, which may be the side's
 * last; the start of one (`more`); already the stream inside (`inner`); or something after which nothing can be read.
 */
export type Step =
  | { readonly length: number; readonly isLast: boolean }
  | 'more'
  | 'inner'
  | { readonly kind: FindingKind; readonly text: string };

/** Reads the handshake of one connection. It must never put the bytes into a finding: they may hold credentials. */
export interface PreambleReader {
  readonly layer: Layer;
  /** Its name in a sentence. */
  readonly title: string;
  /** What the handshake has told so far. */
  readonly facts: Pick<InnerFacts, 'originalClient' | 'target'>;
  /** `bytes` is never empty. After a gap they may begin anywhere. */
  read(from: Peer, bytes: Buffer, followsGap: boolean): Step;
  close?(): void;
}

/** The longest PROXY header fits. */
const MOST_MESSAGE_BYTES = 64 * KIB + 16;

/** How far one side has come. */
class Progress {
  phase: 'handshake' | 'inner' | 'unreadable' = 'handshake';
  pending = EMPTY;
  /** Bytes that the capture lacks, and that may have belonged to the stream inside. */
  missing = 0;
  missingAt: Stamp | null = null;
  hasSpoken = false;
  fromStart = true;
}

/** A carrier that begins with a handshake, and then passes its bytes on. The handshake reaches no later stage. */
export class Preamble implements StreamSink {
  private readonly link: Link;
  private readonly client: Side;
  private readonly reader: PreambleReader;
  private readonly sides: readonly [Progress, Progress] = [new Progress(), new Progress()];
  private readonly inner: StreamSink;

  /** `open` is for a carrier that also frames what follows its handshake. */
  constructor(link: Link, client: Side, reader: PreambleReader, open?: (facts: InnerFacts) => StreamSink) {
    this.link = link;
    this.client = client;
    this.reader = reader;
    const facts: InnerFacts = Object.assign(reader.facts, {
      client,
      seenFromStart: (side: Side) => this.seenFromStart(side),
    });
    this.inner = open ? open(facts) : link.next(new InnerStream(link.stream, reader.layer, facts));
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    const progress = this.sides[side];
    if (progress.phase === 'inner') this.inner.data(side, bytes, start, end, stamp);
    else if (progress.phase === 'handshake') this.readHandshake(side, bytes.subarray(start, end), stamp);
  }

  gap(side: Side, length: number, stamp: Stamp): void {
    const progress = this.sides[side];
    if (progress.phase === 'inner') this.inner.gap(side, length, stamp);
    if (progress.phase !== 'handshake') return;
    progress.missing += length;
    progress.missingAt = stamp;
    this.hold(progress, EMPTY);
  }

  end(side: Side): void {
    const { phase, pending } = this.sides[side];
    if (pending.length > 0) {
      const text = `the ${this.peerOf(side)}'s bytes end after ${plural(pending.length, 'byte')} of a message`;
      this.report(UNREAD, text);
    }
    this.hold(this.sides[side], EMPTY);
    if (phase === 'handshake') this.enterInner(side);
    this.inner.end(side);
  }

  close(): void {
    this.reader.close?.();
    this.inner.close();
  }

  /** A handshake is at the start of its connection, but a side that has not spoken may not be in the capture at all. */
  private seenFromStart(side: Side): boolean {
    const { hasSpoken, fromStart } = this.sides[side];
    return fromStart && (hasSpoken || this.link.stream.seenFromStart(side));
  }

  private readHandshake(side: Side, added: Buffer, stamp: Stamp): void {
    const progress = this.sides[side];
    progress.hasSpoken = true;
    let bytes = progress.pending.length > 0 ? Buffer.concat([progress.pending, added]) : added;
    while (bytes.length > 0 && progress.phase === 'handshake') {
      const step = this.reader.read(this.peerOf(side), bytes, progress.missing > 0);
      if (step === 'more' && bytes.length <= MOST_MESSAGE_BYTES) break;
      if (step === 'more') this.giveUp(side, MALFORMED, `a message is longer than ${MOST_MESSAGE_BYTES} bytes`);
      else if (step === 'inner') this.enterInner(side);
      else if ('kind' in step) this.giveUp(side, step.kind, step.text);
      else {
        // The gap lay before a message of the handshake, so it cost the stream inside nothing.
        progress.missing = 0;
        bytes = bytes.subarray(step.length);
        if (step.isLast) this.enterInner(side);
      }
    }
    this.hold(progress, progress.phase === 'handshake' && bytes.length > 0 ? Buffer.from(bytes) : EMPTY);
    if (progress.phase === 'inner' && bytes.length > 0) this.inner.data(side, bytes, 0, bytes.length, stamp);
  }

  private hold(progress: Progress, bytes: Buffer): void {
    this.link.memory.charge(bytes.length - progress.pending.length);
    progress.pending = bytes;
  }

  private enterInner(side: Side): void {
    const progress = this.sides[side];
    progress.phase = 'inner';
    if (progress.missing === 0 || !progress.missingAt) return;
    progress.fromStart = false;
    this.inner.gap(side, progress.missing, progress.missingAt);
  }

  private giveUp(side: Side, kind: FindingKind, text: string): void {
    this.sides[side].phase = 'unreadable';
    this.report(kind, `${text}; the rest of the ${this.peerOf(side)}'s bytes is not read`);
  }

  private report(kind: FindingKind, text: string): void {
    this.link.reportIfWanted(kind, `in the ${this.reader.title}, ${text}`);
  }

  private peerOf(side: Side): Peer {
    return side === this.client ? 'client' : 'server';
  }
}
