import { otherSide, SIDES, type Side } from '../model/endpoint.js';
import type { StreamSink } from '../model/stream.js';
import type { Stamp } from '../model/time.js';
import { Framer } from './frame/framer.js';
import { MessageEmitter } from './message-emitter.js';
import { Pairing } from './pair/pairing.js';
import { reportUnanswered } from './pair/unanswered.js';
import { drain } from './receive-buffer.js';
import type { SessionState } from './session-state.js';

interface Delivery {
  readonly side: Side;
  readonly bytes: Buffer;
  readonly stamp: Stamp;
}

/**
 * Both directions of a stream whose protocol is known. Calls run one way: a `Framer` cuts a side's bytes into messages,
 * its `MessageEmitter` decodes them and hands them over, and `Pairing` relates them to those of the other side.
 */
export class Session implements StreamSink {
  readonly shared: SessionState;
  private readonly pairing: Pairing;
  private readonly framers: readonly [Framer, Framer];

  constructor(shared: SessionState) {
    const { stream, protocol, context } = shared;
    const pairing = new Pairing(stream, protocol.dissector.pairing === 'order', context);
    const framer = (side: Side): Framer => new Framer(protocol, new MessageEmitter(shared, pairing, side), context);
    this.shared = shared;
    this.pairing = pairing;
    this.framers = [framer(0), framer(1)];
  }

  /** Call it before the side's first bytes, if some came before them. */
  startLate(side: Side, missing: number, skipped: number): void {
    const { pairing, shared } = this;
    if (!pairing.hasSent(side)) this.begin(side);
    pairing.noteGap();
    pairing.noteLostMessages(side);
    if (missing + skipped > 0) shared.tracker?.loss(shared, side === shared.clientSide ? 'client' : 'server');
    this.framers[side].startLate(missing, skipped);
    pairing.noteProgress(side, this.framers[side]);
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (!this.pairing.hasSent(side)) this.begin(side);
    if (this.framers[otherSide(side)].isDeferring) this.catchUp(otherSide(side));
    this.framers[side].data(bytes, start, end, stamp);
    this.afterInput(side);
  }

  gap(side: Side, length: number): void {
    if (!this.pairing.hasSent(side)) this.begin(side);
    this.framers[side].gap(length);
    this.afterInput(side);
  }

  end(side: Side): void {
    this.framers[side].end();
    this.afterInput(side);
  }

  close(): void {
    const { shared, pairing } = this;
    this.stopWaiting();
    shared.context.waiting.delete(this);
    for (const side of SIDES) {
      const unanswered = pairing.unanswered(side);
      if (unanswered.length > 0) reportUnanswered(shared, unanswered, pairing.answeredAfterEnd(side));
    }
    const open = pairing.close();
    shared.tracker?.streamEnded(shared, open);
  }

  stopWaiting(): void {
    for (const side of SIDES) if (this.isWaiting(side)) this.resume(side, false);
  }

  /** Lifts the suspension at the start of TLS. Returns the bytes that had come after it, which are TLS's to read. */
  takeSuspended(): Delivery[] {
    const rest: Delivery[] = [];
    drain(
      this.framers.map(({ received }) => received),
      (side, bytes, start, end, stamp) => rest.push({ side, bytes: Buffer.from(bytes.subarray(start, end)), stamp }),
    );
    this.shared.isSuspended = false;
    for (const { side, bytes } of rest) this.framers[side].received.offset -= bytes.length;
    for (const side of SIDES) this.pairing.noteProgress(side, this.framers[side]);
    return rest;
  }

  /** The rest of the stream cannot be read, so nothing more is known of the requests that are open. */
  loseRest(): void {
    const { shared } = this;
    for (const side of SIDES) this.pairing.noteLostMessages(side);
    for (const from of ['client', 'server'] as const) shared.tracker?.loss(shared, from);
  }

  private isWaiting(side: Side): boolean {
    return this.pairing.isPostponed(side) || this.framers[side].isDeferring;
  }

  private catchUp(side: Side): void {
    this.framers[side].peerSpoke();
    this.pairing.noteProgress(side, this.framers[side]);
  }

  private begin(side: Side): void {
    const { stream } = this.shared;
    if (side === 1) this.shared.isUnmarked = false;
    this.pairing.noteFirstBytes(side);
    if (!stream.seenFromStart(side) && !stream.tells.boundaries) this.framers[side].startLate(0, 0);
  }

  /** What one side delivers may be the request that the other's response waits for. */
  private afterInput(side: Side): void {
    const { pairing } = this;
    pairing.noteProgress(side, this.framers[side]);
    if (this.isWaiting(side)) this.shared.context.waiting.add(this);
    if (pairing.isPostponed(otherSide(side))) this.resume(otherSide(side), true);
  }

  private resume(side: Side, mayPostpone: boolean): void {
    this.framers[side].resume(mayPostpone);
    this.pairing.noteProgress(side, this.framers[side]);
  }
}
