import { MIB } from '../../base/limits.js';
import { DISSECTOR_FAILED, TCP_GAP } from '../../kit/findings.js';
import type { FrameProgress } from '../../kit/frame-progress.js';
import type { Stamp } from '../../model/time.js';
import type { Context } from '../context.js';
import { DissectorFailure } from '../failure.js';
import type { Holder } from '../held-memory.js';
import type { Protocol } from '../protocol.js';
import { ReceiveBuffer } from '../receive-buffer.js';
import type { Ending, FrameSink } from './frame-sink.js';
import { Loss } from './loss.js';
import { FREE_SCAN_BYTES, RescanBudget } from './rescan-budget.js';
import { Resynchronizer } from './resynchronizer.js';

/** The longest wait for a frame that fails the probe, and the most that is shown of one whose end is unknown. */
const DOUBTFUL_FRAME_BYTES = MIB;
/** The most that queues up behind a message that the sink has postponed. */
const POSTPONED_BYTES = 4 * MIB;
/** Enough of a message that is too large to tell what it is. */
const HEAD_BYTES = 256;

/** Why no more bytes will be added to those received, if none will. */
type Stop = 'gap' | 'end' | 'memory' | null;

/** Cuts one side's bytes into messages, and finds the next boundary after a gap or a broken frame. */
export class Framer implements Holder {
  ended = false;
  readonly received: ReceiveBuffer;
  /** The number of received bytes below which framing cannot go on. */
  private wanted = 0;
  /** How many bytes are still to come of a message that was shown in part. They are not kept. */
  private toSkip = 0;
  /** Set while the next boundary is unknown. */
  private resynchronizer: Resynchronizer | null = null;
  /** The declared length of a broken frame at the front, which is taken to reach to the next boundary. */
  private brokenLength: number | null = null;
  /** Set while the length of the message at the front is unknown. */
  private progress: FrameProgress | null = null;
  private rescans: RescanBudget | null = null;
  /** Bytes have come that `frame` has not been shown, to save time. */
  isDeferring = false;
  private loss: Loss | null = null;
  private failed = false;
  private readonly protocol: Protocol;
  private readonly sink: FrameSink;
  private readonly context: Context;

  /** `offset` is that of the next message. */
  constructor(protocol: Protocol, sink: FrameSink, context: Context, offset: number) {
    this.protocol = protocol;
    this.sink = sink;
    this.context = context;
    this.received = new ReceiveBuffer(context, this);
    this.received.offset = offset;
  }

  get hasUnframedBytes(): boolean {
    return this.received.length > 0;
  }

  get isHoldingBack(): boolean {
    return this.resynchronizer !== null || this.isDeferring;
  }

  /** Whether it stands between two messages, and a new framer at its offset would do the same from here. */
  get isAtRest(): boolean {
    const { received } = this;
    const isInterrupted = this.toSkip > 0 || this.resynchronizer !== null || this.loss !== null || received.followsGap;
    return received.length === 0 && !isInterrupted && !this.ended && !this.failed;
  }

  get heldBytes(): number {
    return this.received.buffer.length;
  }

  /** The side's first bytes may lie inside a message. Some before them may have been lost or skipped. */
  startLate(missing: number, skipped: number): void {
    this.received.offset = missing + skipped;
    this.received.followsGap = missing > 0;
    this.loss = new Loss(0);
    this.loss.missing = missing;
    this.loss.skipped = skipped;
    this.resynchronizer = this.searchFrom(0);
  }

  data(bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (this.failed) return;
    const { received } = this;
    const skipped = this.toSkip > 0 ? this.skip(end - start, 'skipped') : 0;
    if (start + skipped === end) return;
    received.append(bytes, start + skipped, end, stamp, this.wanted);
    const isDue = this.rescans === null || this.rescans.add(end - start, received.length >= this.wanted);
    if (received.length < this.wanted) return;
    this.isDeferring = !isDue;
    if (!isDue) return;
    this.advance(null, received.length < POSTPONED_BYTES);
    received.keep();
  }

  gap(length: number): void {
    if (this.failed) return;
    const { received } = this;
    this.advance('gap', false);
    this.sink.noteGap();
    this.loss ??= new Loss(received.offset);
    const beyond = length - this.skip(length, 'missing');
    if (beyond === 0) return;
    this.loss ??= new Loss(received.offset);
    this.loss.missing += beyond;
    received.offset += beyond;
    received.followsGap = true;
    this.sink.noteLostMessages();
    this.resynchronizer = this.searchFrom(0);
  }

  /** A postponed message outlives its side's end, until `resume` hands it over. */
  end(): void {
    this.ended = true;
    this.resume(true);
  }

  /** The peer has sent something, which it often does when a deferred message has ended. */
  peerSpoke(): void {
    if (this.isDeferring && this.rescans?.spend()) this.resume(true);
  }

  /** Offers a postponed message again, and frames what was deferred. */
  resume(mayPostpone: boolean): void {
    this.advance(this.ended ? 'end' : null, mayPostpone);
    if (this.ended && this.received.length === 0) this.reportLoss(false);
  }

  /** Hands over what has come, and gives up the message that is unfinished. */
  shed(): void {
    this.advance('memory', false);
  }

  private advance(stop: Stop, mayPostpone: boolean): void {
    const { received, sink } = this;
    this.wanted = 0;
    this.isDeferring = false;
    try {
      for (let moved = true; moved && received.length > 0 && !sink.isSuspended; ) {
        const { resynchronizer } = this;
        moved = resynchronizer ? this.resynchronize(resynchronizer, stop !== null) : this.cutNext(stop, mayPostpone);
      }
    } catch (error) {
      if (!(error instanceof DissectorFailure)) throw error;
      const rest = `the ${sink.laterPlace().from}'s bytes from offset ${received.offset} on are not decoded`;
      sink.report(DISSECTOR_FAILED, `${error.message}; ${rest}`);
      sink.noteLostMessages();
      received.consume(received.length);
      this.failed = true;
    }
  }

  /** Handles the message at the front. Returns false if it has to wait. */
  private cutNext(stop: Stop, mayPostpone: boolean): boolean {
    const { received, protocol, sink, context } = this;
    const place = sink.begin(received);
    const length = protocol.frame(received.buffer, received.start, received.end, place, this.progress);
    const wanted = length ?? protocol.needed;
    const { progress } = protocol;
    const { rescans } = this;
    this.progress = this.rescans = null;
    if (length !== null && length <= received.length && length <= context.messageLimit) {
      return this.consume(sink.emitWhole(received, length, mayPostpone));
    }
    const declared = length ?? Number.POSITIVE_INFINITY;
    if (wanted === 0) return this.markBroken(declared);

    const answer = protocol.probe(received.buffer, received.start, received.end, place);
    const plausibility = protocol.needed > 0 ? null : answer;
    if (stop === 'end' && this.consume(sink.emitDiagnosed(received, null))) return true;
    if (plausibility === 'no' && (wanted > DOUBTFUL_FRAME_BYTES || stop === 'gap')) return this.markBroken(declared);
    if (wanted > context.messageLimit) {
      if (stop === null && received.length < Math.min(wanted, HEAD_BYTES) && plausibility === null) return false;
      return plausibility === 'yes' && length !== null ? this.emitPart(length, 'limit') : this.markBroken(declared);
    }
    if (stop === 'end' && plausibility !== 'yes' && plausibility !== null && this.searchFrom(1).search(received, true))
      return this.markBroken(declared);
    if (stop !== null) return this.emitPart(declared, stop);
    if (length === null) this.awaitLength(progress, rescans);
    this.wanted = plausibility === null ? Math.min(wanted, protocol.needed) : wanted;
    return false;
  }

  /** Keeps what `frame` has learnt for its next call, and spaces the calls out if they have become expensive. */
  private awaitLength(progress: FrameProgress | null, rescans: RescanBudget | null): void {
    const { length } = this.received;
    const cost = progress?.rescanned(length) ?? length;
    this.progress = progress;
    this.rescans = cost > FREE_SCAN_BYTES ? (rescans ?? new RescanBudget(cost)) : null;
    this.rescans?.noteScan(cost);
  }

  private consume(length: number): boolean {
    this.received.consume(length);
    return length > 0;
  }

  /** Hands over what there is of a message, and skips the rest where its length is known. */
  private emitPart(declared: number, ending: Exclude<Ending, 'whole' | 'broken'>): true {
    const { received } = this;
    const present = Math.min(received.length, declared, ending === 'gap' || ending === 'end' ? declared : HEAD_BYTES);
    const shown = this.sink.emitPart(received, present, declared, ending);
    const consumed = Math.min(received.length, declared);
    if (ending === 'gap') {
      this.loss = new Loss(received.offset + (shown ? consumed : 0));
      this.loss.skipped = shown ? 0 : consumed;
    }
    received.consume(consumed);
    this.toSkip = ending !== 'end' && Number.isFinite(declared) ? declared - consumed : 0;
    if (ending === 'memory' && !Number.isFinite(declared)) this.resynchronizer = this.searchFrom(0);
    return true;
  }

  /** Returns how many of so many bytes belong to the message whose rest is being skipped. */
  private skip(length: number, countedAs: 'missing' | 'skipped'): number {
    const count = Math.min(length, this.toSkip);
    this.toSkip -= count;
    this.received.offset += count;
    if (this.loss) this.loss[countedAs] += count;
    if (count > 0 && this.toSkip === 0 && (countedAs === 'skipped' || count === length)) this.reportLoss(true);
    return count;
  }

  /** The frame at the front cannot have its declared length, so it ends where the next message is found. */
  private markBroken(declared: number): true {
    this.brokenLength = declared;
    this.resynchronizer = this.searchFrom(1);
    return true;
  }

  private searchFrom(position: number): Resynchronizer {
    return new Resynchronizer(this.protocol, this.sink.laterPlace(), this.context.messageLimit, position);
  }

  private resynchronize(resynchronizer: Resynchronizer, final: boolean): boolean {
    const { received, brokenLength } = this;
    const found = resynchronizer.search(received, final);
    if (brokenLength !== null) {
      if (!found && !final && resynchronizer.passed < DOUBTFUL_FRAME_BYTES) return false;
      this.brokenLength = null;
      if (this.consume(this.sink.emitDiagnosed(received, null))) {
        this.resynchronizer = null;
        return true;
      }
      this.sink.emitPart(received, Math.min(resynchronizer.passed, brokenLength), brokenLength, 'broken');
      this.sink.noteLostMessages();
      resynchronizer.discard(received);
    } else if (resynchronizer.passed > 0) {
      this.loss ??= new Loss(received.offset);
      this.loss.skipped += resynchronizer.discard(received);
      this.sink.noteSkippedBytes();
    }
    if (found) {
      this.resynchronizer = null;
      this.reportLoss(true);
    }
    return found;
  }

  private reportLoss(resumed: boolean): void {
    const { loss, sink } = this;
    this.loss = null;
    if (loss && loss.missing + loss.skipped > 0)
      sink.report(TCP_GAP, loss.describe(sink.laterPlace().from, resumed, sink.sawStart));
  }
}
