import { KIB, MIB } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import { DISSECTOR_FAILED } from '../../kit/findings.js';
import type { Peer, Side } from '../../model/endpoint.js';
import { MEMORY_EXCEEDED } from '../../model/finding.js';
import type { Stream } from '../../model/stream.js';
import type { Context } from '../context.js';
import { DissectorFailure } from '../failure.js';
import type { Holder } from '../held-memory.js';
import type { Protocol } from '../protocol.js';
import { ReceiveBuffer } from '../receive-buffer.js';
import { knownProtocolOf } from '../undecoded/known-protocols.js';
import { BoundaryScorer } from './boundary-scorer.js';
import type { Candidate } from './candidate.js';
import {
  CONFIRMED,
  type Evidence,
  LONGEST_CHAIN,
  scoreConnectionStart,
  scoreExcerptStart,
  scoreSearchHit,
} from './scoring.js';

export interface Detection {
  readonly candidate: Candidate;
  /** The opposite direction reads as well. */
  readonly tied: boolean;
}

/** With no hint, every byte of this much is tried as a boundary; after it only the starts of segments. */
const EVERY_BYTE = 32 * KIB;
/** The same with a hint, where nothing was missed and the connection just began as something else. */
const EVERY_BYTE_HINTED = 256 * KIB;
/** For so many bytes of input, the run may try one more byte as a boundary. */
const BYTES_PER_TRY = 64;
const GIVE_UP = 16 * MIB;
const GIVE_UP_HINTED = 256 * MIB;
/** What is kept of a side that fits nothing, in case the other side tells the protocol. */
const KEPT_BYTES = 4 * KIB;

/** Looks in one side's bytes for the first messages of any protocol. */
export class ProtocolDetector implements Holder {
  readonly received: ReceiveBuffer;
  /** How many bytes before `received` the capture lacks, and how many were discarded. */
  missing = 0;
  skipped = 0;
  /** No candidate fits, and more bytes won't change that. */
  exhausted = false;
  /** A protocol fits, but not yet in only one direction. */
  undecided = false;
  /** How a dissector failed on trial. It is reported only if no protocol takes the stream. */
  failure: string | null = null;
  /** Null while the first byte is taken for a boundary; then how many of the received bytes are known to be none. */
  private passed: number | null = null;
  /** The number of received bytes below which there is nothing new to learn. */
  private wait = 0;
  private candidates: readonly Candidate[];
  /** The dissectors that have failed on this stream. The detectors of both sides share the list. */
  private readonly failed: Protocol[];
  private readonly scorer: BoundaryScorer;
  private readonly stream: Stream;
  private readonly side: Side;
  private readonly context: Context;

  constructor(
    stream: Stream,
    side: Side,
    candidates: readonly Candidate[],
    context: Context,
    peer: ProtocolDetector | null,
  ) {
    this.failed = peer?.failed ?? [];
    this.stream = stream;
    this.side = side;
    this.candidates = candidates;
    this.context = context;
    this.received = new ReceiveBuffer(context, this);
    this.scorer = new BoundaryScorer(context.messageLimit);
    if (!stream.tells.boundaries && !stream.seenFromStart(side)) this.passed = 0;
  }

  /** Whether the first received byte may lie inside a message. */
  get isLate(): boolean {
    return this.passed !== null || this.missing + this.skipped > 0;
  }

  get heldBytes(): number {
    return this.received.buffer.length;
  }

  /** Looks again after `added` more bytes. `final`: no more will follow them. `acceptTie`: do not wait to break a tie. */
  detect(added: number, final: boolean, acceptTie = final): Detection | null {
    const { length } = this.received;
    this.scorer.credit(added * this.candidates.length);
    this.context.searchAllowance += added / BYTES_PER_TRY;
    if (this.exhausted || (length < this.wait && !acceptTie) || length === 0) return null;
    this.wait = 0;
    if (this.passed === null) {
      this.dismissGuesswork();
      const detection = this.detectAt(0, this.candidates, true, final, acceptTie);
      if (detection || this.wait > 0) return detection;
      // Only a hint makes it worth looking further into a connection that began as something else.
      if (!this.stream.tells.boundaries)
        this.candidates = this.candidates.filter((each) => each.hinted && !this.looksForeign());
      this.exhausted = this.candidates.length === 0;
      this.passed = 1;
    }
    return this.exhausted ? null : this.scan(final, acceptTie);
  }

  /** Discards the bytes that can no longer matter, and copies the rest out of the caller's buffer. */
  retain(): void {
    const { received } = this;
    const useless = this.exhausted ? received.length : Math.min(this.passed ?? 0, received.length);
    if (useless > KEPT_BYTES) this.discard(useless);
    received.keep();
  }

  gap(length: number): void {
    this.discard(this.received.length);
    this.missing += length;
    this.received.offset += length;
    this.received.followsGap = true;
    this.passed = this.wait = 0;
  }

  shed(): void {
    const what = `${plural(this.received.length, 'byte')} whose protocol was not yet known`;
    this.stream.report(MEMORY_EXCEEDED, `${what} were given up to stay within --max-memory`);
    this.discard(this.received.length);
    this.passed = this.wait = 0;
  }

  discard(count: number): void {
    this.received.consume(count);
    this.skipped += count;
    this.wait -= count;
    if (this.passed !== null) this.passed -= count;
  }

  private scan(final: boolean, acceptTie: boolean): Detection | null {
    const { received, context, candidates: all } = this;
    const probing = all.filter((candidate) => candidate.protocol.hasProbe);
    const hinted = probing.filter((candidate) => candidate.hinted);
    const reach = hinted.length > 0 || this.stream.tells.boundaries ? GIVE_UP_HINTED : GIVE_UP;
    const hasLostNothing = this.missing === 0 && this.stream.seenFromStart(this.side) && !this.stream.tells.boundaries;
    const everyByte = hinted.length === 0 ? 0 : hasLostNothing ? EVERY_BYTE_HINTED : reach;
    const first = this.passed as number;
    let edge = first >= received.length || received.isDeliveryEdge(first) ? first : received.deliveryEnd(first);
    for (let at = first; at < received.length; this.passed = at) {
      const isEarly = this.skipped + at < EVERY_BYTE && context.searchAllowance >= 1;
      if (isEarly) context.searchAllowance--;
      const candidates = at === edge ? all : isEarly ? probing : hinted;
      if (at === edge) edge = received.deliveryEnd(at);
      if (this.anyPlausible(candidates, at, final)) {
        const detection = this.detectAt(at, candidates, false, final, acceptTie);
        if (detection || this.wait > 0) return detection;
      }
      // A dissector has failed, so this byte is tried again without it.
      if (this.candidates !== all) return this.scan(final, acceptTie);
      at = isEarly || this.skipped + at < everyByte ? at + 1 : edge;
    }
    this.exhausted = this.skipped + received.length > reach;
    return null;
  }

  private anyPlausible(candidates: readonly Candidate[], at: number, final: boolean): boolean {
    const { buffer, start, end } = this.received;
    for (const candidate of candidates) {
      const { protocol } = candidate;
      try {
        const plausibility = protocol.probe(buffer, start + at, end, protocol.unknownPlace(this.peerIn(candidate)));
        if (protocol.needed > 0 ? !final : plausibility !== 'no') return true;
      } catch (error) {
        this.dismiss(protocol, error);
        break;
      }
    }
    return false;
  }

  /** Sets `wait` if more bytes may still confirm a candidate. */
  private detectAt(
    at: number,
    candidates: readonly Candidate[],
    anchored: boolean,
    final: boolean,
    acceptTie: boolean,
  ): Detection | null {
    let best: { candidate: Candidate; score: number; mayGrow: boolean } | null = null;
    let tied = false;
    let wait = Number.POSITIVE_INFINITY;
    for (const candidate of candidates) {
      const evidence = this.evaluate(at, candidate, anchored, final);
      if (evidence === null) continue;
      this.failure ??= evidence.failure;
      if (evidence.wait > 0) wait = Math.min(wait, evidence.wait);
      const score = this.score(evidence, at, candidate, anchored, final);
      if (score < CONFIRMED || score < (best?.score ?? 0)) continue;
      if (best && score === best.score) tied ||= candidate.protocol === best.candidate.protocol;
      else {
        best = { candidate, score, mayGrow: evidence.wait > 0 && evidence.messages < LONGEST_CHAIN };
        tied = false;
      }
      // The hinted candidates come first, and nothing else could outweigh one that fits from the start.
      if (candidate.hinted && anchored && this.stream.client !== null) break;
    }
    this.undecided = best !== null && tied && best.mayGrow && !acceptTie;
    if (best && !this.undecided) return { candidate: best.candidate, tied };
    this.wait = Number.isFinite(wait) ? wait : 0;
    return null;
  }

  private evaluate(at: number, candidate: Candidate, anchored: boolean, final: boolean): Evidence | null {
    const { stream } = this;
    const { protocol } = candidate;
    const atStart = anchored && stream.seenFromStart(this.side);
    const enough = stream.client === null || !anchored ? Number.POSITIVE_INFINITY : CONFIRMED;
    const hypothesis = { protocol, from: this.peerIn(candidate), anchored, atStart, enough };
    try {
      return this.scorer.evaluate(this.received, at, hypothesis, final);
    } catch (error) {
      this.dismiss(protocol, error);
      return null;
    }
  }

  private score(evidence: Evidence, at: number, { hinted }: Candidate, anchored: boolean, final: boolean): number {
    const where = this.scorer.circumstancesOf(this.received, at, evidence, hinted, final);
    if (!anchored) return scoreSearchHit(evidence, where);
    if (!this.stream.tells.boundaries) return scoreConnectionStart(evidence, where);
    return scoreExcerptStart(evidence, where, this.received.length);
  }

  /** Whether it begins as a text protocol or TLS. Their bodies may hold anything, even a capture of one of ours. */
  private looksForeign(): boolean {
    const { buffer, start, end } = this.received;
    const head = buffer.subarray(start, Math.min(end, start + 8));
    return head.every((byte) => byte >= 0x09 && byte < 0x7f) || (head[0] >= 20 && head[0] <= 23 && head[1] === 3);
  }

  /** A dissector with neither a probe nor a hint would take many a known protocol for its own. */
  private dismissGuesswork(): void {
    const isGuess = ({ protocol, hinted }: Candidate): boolean => !protocol.hasProbe && !hinted;
    const { buffer, start, end } = this.received;
    if (this.candidates.some(isGuess) && knownProtocolOf(buffer, start, end))
      this.candidates = this.candidates.filter((candidate) => !isGuess(candidate));
  }

  private peerIn(candidate: Candidate): Peer {
    return candidate.client === this.side ? 'client' : 'server';
  }

  private dismiss(protocol: Protocol, error: unknown): void {
    if (!(error instanceof DissectorFailure)) throw error;
    this.candidates = this.candidates.filter((candidate) => candidate.protocol !== protocol);
    if (this.failed.includes(protocol)) return;
    this.failed.push(protocol);
    this.stream.report(DISSECTOR_FAILED, `${error.message}; it is not tried further on this side of the stream`);
  }
}
