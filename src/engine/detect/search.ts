import { KIB, MIB } from '../../base/limits.js';
import { DISSECTOR_FAILED } from '../../kit/findings.js';
import type { Peer, Side } from '../../model/endpoint.js';
import type { Stream } from '../../model/stream.js';
import type { Context } from '../context.js';
import { DissectorFailure, type Protocol } from '../protocol.js';
import { ReceiveBuffer } from '../receive-buffer.js';
import { BoundaryScorer, CONFIRMED, type Evidence, LONGEST_CHAIN, POINTS } from './boundary-scorer.js';

/** One way to read a stream. */
export interface Reading {
  readonly protocol: Protocol;
  readonly client: Side;
  /** The server's port is one of the protocol's, or the user named the protocol. */
  readonly hinted: boolean;
}

export interface Verdict {
  readonly reading: Reading;
  /** The opposite direction reads as well. */
  readonly tied: boolean;
}

/** With no hint, every byte of this much is tried as a boundary; after it only the starts of segments. */
const EVERY_BYTE = 32 * KIB;
const GIVE_UP = 16 * MIB;
const GIVE_UP_HINTED = 256 * MIB;
/** What is kept of a side that fits nothing, in case the other side tells the protocol. */
const KEPT_BYTES = 4 * KIB;

/** Looks in one side's bytes for the first messages of any protocol. */
export class Search {
  readonly inbox: ReceiveBuffer;
  /** The bytes before the inbox. */
  missing = 0;
  skipped = 0;
  /** No reading fits, and more bytes won't change that. */
  exhausted = false;
  /** A protocol fits, but not yet in only one direction. */
  undecided = false;
  /** Null while the first byte is taken for a boundary; then how many bytes of the inbox are known to be none. */
  private passed: number | null = null;
  private wait = 0;
  private readings: readonly Reading[];
  private readonly scorer: BoundaryScorer;
  private readonly stream: Stream;
  private readonly side: Side;
  private readonly context: Context;

  constructor(stream: Stream, side: Side, readings: readonly Reading[], context: Context) {
    this.stream = stream;
    this.side = side;
    this.readings = readings;
    this.context = context;
    this.inbox = new ReceiveBuffer(context);
    this.scorer = new BoundaryScorer(context.messageLimit);
    if (stream.origin === 'tcp' && !stream.seenFromStart(side)) this.passed = 0;
  }

  /** Whether the first byte in the inbox may lie inside a message. */
  get isLate(): boolean {
    return this.passed !== null || this.missing + this.skipped > 0;
  }

  /** Judges the inbox after `added` more bytes. `final`: no more will follow them. `hurried`: settle for a tie. */
  judge(added: number, final: boolean, hurried = final): Verdict | null {
    this.scorer.credit(added * this.readings.length);
    this.context.searchAllowance += added / 64;
    if (this.exhausted || (this.inbox.length < this.wait && !hurried) || this.inbox.length === 0) return null;
    this.wait = 0;
    if (this.passed === null) {
      const verdict = this.judgeAt(0, this.readings, true, final, hurried);
      if (verdict || this.wait > 0) return verdict;
      // Only a hint makes it worth looking further into a connection that began as something else.
      if (this.stream.origin === 'tcp')
        this.readings = this.readings.filter((each) => each.hinted && !this.looksForeign());
      this.exhausted = this.readings.length === 0;
      this.passed = 1;
    }
    return this.exhausted ? null : this.scan(final, hurried);
  }

  /** Lets go of what can no longer matter, and copies the rest. */
  settle(): void {
    const { inbox } = this;
    const useless = this.exhausted ? inbox.length : Math.min(this.passed ?? 0, inbox.length);
    if (useless > KEPT_BYTES) this.drop(useless);
    inbox.keep();
  }

  gap(length: number): void {
    this.drop(this.inbox.length);
    this.missing += length;
    this.inbox.offset += length;
    this.inbox.followsGap = true;
    this.passed = this.wait = 0;
  }

  drop(count: number): void {
    this.inbox.consume(count);
    this.skipped += count;
    this.wait -= count;
    if (this.passed !== null) this.passed -= count;
  }

  private scan(final: boolean, hurried: boolean): Verdict | null {
    const { inbox, context } = this;
    const hinted = this.readings.filter((reading) => reading.hinted);
    const reach = hinted.length > 0 || this.stream.origin === 'dump' ? GIVE_UP_HINTED : GIVE_UP;
    const first = this.passed as number;
    let edge = first >= inbox.length || inbox.isDeliveryEdge(first) ? first : inbox.deliveryEnd(first);
    for (let at = first; at < inbox.length; this.passed = at) {
      const isEarly = this.skipped + at < EVERY_BYTE && context.searchAllowance >= 1;
      if (isEarly) context.searchAllowance--;
      const readings = isEarly || at === edge ? this.readings : hinted;
      if (at === edge) edge = inbox.deliveryEnd(at);
      if (this.anyPlausible(readings, at, final)) {
        const verdict = this.judgeAt(at, readings, false, final, hurried);
        if (verdict || this.wait > 0) return verdict;
      }
      at = isEarly || hinted.length > 0 ? at + 1 : edge;
    }
    this.exhausted = this.skipped + inbox.length > reach;
    return null;
  }

  private anyPlausible(readings: readonly Reading[], at: number, final: boolean): boolean {
    const { buffer, start, end } = this.inbox;
    for (const reading of readings) {
      const { protocol } = reading;
      try {
        const plausibility = protocol.probe(buffer, start + at, end, protocol.anywhere(this.peerIn(reading)));
        if (protocol.needed > 0 ? !final : plausibility !== 'no') return true;
      } catch (error) {
        this.dismiss(protocol, error);
      }
    }
    return false;
  }

  /** Sets `wait` if more bytes may still confirm a reading. */
  private judgeAt(
    at: number,
    readings: readonly Reading[],
    anchored: boolean,
    final: boolean,
    hurried: boolean,
  ): Verdict | null {
    let best: { reading: Reading; points: number; open: boolean } | null = null;
    let tied = false;
    let wait = Number.POSITIVE_INFINITY;
    for (const reading of readings) {
      const evidence = this.weigh(at, reading, anchored, final);
      if (evidence === null) continue;
      if (evidence.wait > 0) wait = Math.min(wait, evidence.wait);
      const points = this.pointsFor(evidence, at, reading, anchored, final);
      if (points < CONFIRMED || points < (best?.points ?? 0)) continue;
      if (best && points === best.points) tied ||= reading.protocol === best.reading.protocol;
      else {
        best = { reading, points, open: evidence.wait > 0 && evidence.messages < LONGEST_CHAIN };
        tied = false;
      }
      // The hinted readings come first, and nothing else could outweigh one that fits from the start.
      if (reading.hinted && anchored && this.stream.client !== null) break;
    }
    this.undecided = best !== null && tied && best.open && !hurried;
    if (best && !this.undecided) return { reading: best.reading, tied };
    this.wait = Number.isFinite(wait) ? wait : 0;
    return null;
  }

  private weigh(at: number, reading: Reading, anchored: boolean, final: boolean): Evidence | null {
    const { stream } = this;
    const { protocol } = reading;
    const atStart = anchored && stream.seenFromStart(this.side);
    const enough = stream.client === null || !anchored ? Number.POSITIVE_INFINITY : CONFIRMED;
    try {
      return this.scorer.weigh(
        this.inbox,
        at,
        { protocol, from: this.peerIn(reading), anchored, atStart, enough },
        final,
      );
    } catch (error) {
      this.dismiss(protocol, error);
      return null;
    }
  }

  /** What the circumstances add to the content. */
  private pointsFor(
    { points, messages, end, contradicted }: Evidence,
    at: number,
    reading: Reading,
    anchored: boolean,
    final: boolean,
  ): number {
    const { inbox, stream } = this;
    if (points === 0 || (contradicted && messages < 2 && !anchored)) return 0;
    const fits = messages > 0 && inbox.isDeliveryEdge(end);
    if (!anchored && reading.hinted) return points + (fits && inbox.isDeliveryEdge(at) ? 4 : 0);
    // Among megabytes of something else, one message may be chance, unless it fills whole segments.
    if (!anchored) return points - (fits && inbox.isDeliveryEdge(at) ? 0 : 2);
    const suitsHint = points >= POINTS.yes.faulty || (!contradicted && (fits || final));
    if (stream.origin === 'tcp') return points + (reading.hinted && suitsHint ? 5 : 0);
    // Someone picked these bytes to be decoded.
    if (!final) return points;
    return points + (end === inbox.length ? 5 : 3) + (reading.hinted ? 2 : 0);
  }

  /** Text protocols and TLS. Their bodies may hold anything, even a capture of one of ours. */
  private looksForeign(): boolean {
    const head = this.inbox.buffer.subarray(this.inbox.start, Math.min(this.inbox.end, this.inbox.start + 8));
    return head.every((byte) => byte >= 0x09 && byte < 0x7f) || (head[0] >= 20 && head[0] <= 23 && head[1] === 3);
  }

  private peerIn(reading: Reading): Peer {
    return reading.client === this.side ? 'client' : 'server';
  }

  private dismiss(protocol: Protocol, error: unknown): void {
    if (!(error instanceof DissectorFailure)) throw error;
    if (!this.readings.some((reading) => reading.protocol === protocol)) return;
    this.readings = this.readings.filter((reading) => reading.protocol !== protocol);
    this.stream.report(DISSECTOR_FAILED, `${error.message}; it is not tried further on this stream`);
  }
}
