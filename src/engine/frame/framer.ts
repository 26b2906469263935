import { MIB } from '../../base/limits.js';
import { DISSECTOR_FAILED, TCP_GAP } from '../../kit/findings.js';
import type { Stamp } from '../../model/time.js';
import type { Context } from '../context.js';
import type { Ending, MessageEmitter } from '../message-emitter.js';
import { DissectorFailure, type Protocol } from '../protocol.js';
import { ReceiveBuffer } from '../receive-buffer.js';
import { Loss } from './loss.js';
import { Resynchronizer } from './resynchronizer.js';

/** The longest wait for a frame that fails the probe, and the most that is shown of one whose end is unknown. */
const DOUBTFUL_FRAME_BYTES = MIB;
/** The most that queues up behind a response that waits for its request. */
const POSTPONED_BYTES = 4 * MIB;
/** Enough of a message that is too large to tell what it is. */
const HEAD_BYTES = 256;

/** Cuts one side's bytes into messages, and finds its way back after a gap or a broken frame. */
export class Framer {
  readonly inbox: ReceiveBuffer;
  /** The first message in the inbox is a response whose request may still come. */
  postponed = false;
  ended = false;
  /** The inbox length below which framing cannot go on. */
  private wanted = 0;
  /** Bytes still to pass of a message that was shown in part. */
  private passing = 0;
  /** Set while the next boundary is unknown. */
  private resynchronizer: Resynchronizer | null = null;
  /** The declared length of a broken frame at the front of the inbox, which reaches to the next boundary. */
  private broken: number | null = null;
  private loss: Loss | null = null;
  private failed = false;
  private readonly protocol: Protocol;
  private readonly emitter: MessageEmitter;
  private readonly context: Context;

  constructor(protocol: Protocol, emitter: MessageEmitter, context: Context) {
    this.protocol = protocol;
    this.emitter = emitter;
    this.context = context;
    this.inbox = new ReceiveBuffer(context);
  }

  /** Whether it holds bytes back for want of a boundary or a request. */
  get isAdrift(): boolean {
    return this.resynchronizer !== null || this.postponed;
  }

  /** For a side whose first bytes may lie inside a message. Some may already have been lost or skipped. */
  startLate(missing: number, skipped: number): void {
    this.inbox.offset = missing + skipped;
    this.inbox.followsGap = missing > 0;
    this.loss = new Loss(0);
    this.loss.missing = missing;
    this.loss.skipped = skipped;
    this.hunt(0);
  }

  data(bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (this.failed) return;
    const passed = this.passing > 0 ? this.pass(end - start, 'skipped') : 0;
    if (start + passed === end) return;
    this.inbox.append(bytes, start + passed, end, stamp, this.wanted);
    if (this.inbox.length < this.wanted && this.context.bufferedBytes < this.context.bufferLimit) return;
    this.advance(null, this.inbox.length < POSTPONED_BYTES);
    this.inbox.keep();
  }

  gap(length: number): void {
    if (this.failed) return;
    this.advance('gap', false);
    this.emitter.noteGap();
    this.loss ??= new Loss(this.inbox.offset);
    const beyond = length - this.pass(length, 'missing');
    if (beyond === 0) return;
    this.loss ??= new Loss(this.inbox.offset);
    this.loss.missing += beyond;
    this.inbox.offset += beyond;
    this.inbox.followsGap = true;
    this.emitter.noteLostMessages();
    this.hunt(0);
  }

  /** A postponed response outlives its side's end, until `close`. */
  end(): void {
    this.ended = true;
    this.retry(true);
  }

  /** Looks again at a postponed response. */
  retry(mayPostpone: boolean): void {
    this.advance(this.ended ? 'end' : null, mayPostpone);
    if (this.ended && !this.postponed) this.reportLoss(false);
  }

  /** `stop` says why no more bytes will follow those in the inbox, if none will. */
  private advance(stop: 'gap' | 'end' | null, mayPostpone: boolean): void {
    this.postponed = false;
    this.wanted = 0;
    try {
      for (let moved = true; moved && this.inbox.length > 0; ) {
        moved = this.resynchronizer ? this.search(this.resynchronizer, stop !== null) : this.next(stop, mayPostpone);
      }
    } catch (error) {
      if (!(error instanceof DissectorFailure)) throw error;
      const rest = `the ${this.emitter.from}'s bytes from offset ${this.inbox.offset} on are not decoded`;
      this.emitter.report(DISSECTOR_FAILED, `${error.message}; ${rest}`);
      this.emitter.noteLostMessages();
      this.inbox.consume(this.inbox.length);
      this.failed = true;
    }
  }

  /** Handles the message at the front of the inbox. Returns false if it has to wait. */
  private next(stop: 'gap' | 'end' | null, mayPostpone: boolean): boolean {
    const { inbox, protocol, emitter, context } = this;
    const place = emitter.begin(inbox);
    const length = protocol.frame(inbox.buffer, inbox.start, inbox.end, place);
    const wanted = length ?? protocol.needed;
    if (length !== null && length <= inbox.length && length <= context.messageLimit) {
      this.postponed = !emitter.say(inbox, length, length, 'whole', mayPostpone);
      if (!this.postponed) inbox.consume(length);
      return !this.postponed;
    }
    const declared = length ?? Number.POSITIVE_INFINITY;
    if (wanted === 0) return this.breakOff(declared);

    const answer = protocol.probe(inbox.buffer, inbox.start, inbox.end, place);
    const plausibility = protocol.needed > 0 ? null : answer;
    const isCrowdedOut = context.bufferedBytes >= context.bufferLimit && inbox.length > MIB;
    if (plausibility === 'no' && (wanted > DOUBTFUL_FRAME_BYTES || stop === 'gap')) return this.breakOff(declared);
    if (wanted > context.messageLimit || isCrowdedOut) {
      if (stop === null && inbox.length < Math.min(wanted, HEAD_BYTES) && plausibility === null) return false;
      return plausibility === 'yes' && length !== null ? this.showPart(length, 'limit') : this.breakOff(declared);
    }
    if (stop === 'end' && plausibility !== 'yes' && plausibility !== null && this.holdsBoundary())
      return this.breakOff(declared);
    if (stop !== null) return this.showPart(declared, stop);
    this.wanted = plausibility === null ? Math.min(wanted, protocol.needed) : wanted;
    return false;
  }

  /** Shows what there is of a message, and passes over the rest where its length is known. */
  private showPart(declared: number, ending: Ending): true {
    const { inbox } = this;
    const present = Math.min(inbox.length, declared, ending === 'limit' ? HEAD_BYTES : declared);
    const shown = this.emitter.say(inbox, present, declared, ending, false);
    const consumed = Math.min(inbox.length, declared);
    if (ending === 'gap') {
      this.loss = new Loss(inbox.offset + (shown ? consumed : 0));
      this.loss.skipped = shown ? 0 : consumed;
    }
    inbox.consume(consumed);
    this.passing = ending !== 'end' && Number.isFinite(declared) ? declared - consumed : 0;
    return true;
  }

  /** Returns how many of so many bytes belong to the message that is being passed. */
  private pass(length: number, counted: 'missing' | 'skipped'): number {
    const passed = Math.min(length, this.passing);
    this.passing -= passed;
    this.inbox.offset += passed;
    if (this.loss) this.loss[counted] += passed;
    if (passed > 0 && this.passing === 0 && (counted === 'skipped' || passed === length)) this.reportLoss(true);
    return passed;
  }

  private breakOff(declared: number): true {
    this.broken = declared;
    this.hunt(1);
    return true;
  }

  private hunt(passed: number): void {
    this.resynchronizer = new Resynchronizer(this.protocol, this.emitter.midstream, this.context.messageLimit, passed);
  }

  private holdsBoundary(): boolean {
    return new Resynchronizer(this.protocol, this.emitter.midstream, this.context.messageLimit, 1).search(
      this.inbox,
      true,
    );
  }

  private search(resynchronizer: Resynchronizer, final: boolean): boolean {
    const { inbox, broken } = this;
    const found = resynchronizer.search(inbox, final);
    if (broken !== null) {
      if (!found && !final && resynchronizer.passed < DOUBTFUL_FRAME_BYTES) return false;
      this.emitter.say(inbox, Math.min(resynchronizer.passed, broken), broken, 'broken', false);
      this.emitter.noteLostMessages();
      this.broken = null;
      resynchronizer.discard(inbox);
    } else if (resynchronizer.passed > 0) {
      this.loss ??= new Loss(inbox.offset);
      this.loss.skipped += resynchronizer.discard(inbox);
    }
    if (found) {
      this.resynchronizer = null;
      this.reportLoss(true);
    }
    return found;
  }

  private reportLoss(resumed: boolean): void {
    const { loss, emitter } = this;
    this.loss = null;
    if (loss && loss.missing + loss.skipped > 0)
      emitter.report(TCP_GAP, loss.describe(emitter.from, resumed, emitter.sawStart));
  }
}
