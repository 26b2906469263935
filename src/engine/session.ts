import { MIB } from '../base/limits.js';
import { otherSide, SIDES, type Side } from '../model/endpoint.js';
import type { StreamSink } from '../model/stream.js';
import type { Stamp } from '../model/time.js';
import { Framer } from './frame/framer.js';
import { MessageEmitter } from './message-emitter.js';
import { AT_REST, Pairing } from './pair/pairing.js';
import { reportUnanswered } from './pair/unanswered.js';
import { drain } from './receive-buffer.js';
import type { SessionState } from './session-state.js';

/** What an idle session takes, measured, without what its dissector learns. */
const SESSION_BYTES = 750;
/** While the run holds less than this, keeping its framers is cheaper than making one for each message. */
const CROWDED_BYTES = MIB;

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
  /** In a crowded run, a side at rest keeps only the offset of its next message, so that an idle stream is small. */
  private framer0: Framer | number = 0;
  private framer1: Framer | number = 0;

  constructor(shared: SessionState) {
    shared.charge(SESSION_BYTES);
    this.shared = shared;
    this.pairing = new Pairing(shared);
  }

  /** Call it before the side's first bytes, if some came before them. */
  startLate(side: Side, missing: number, skipped: number): void {
    const { pairing, shared } = this;
    if (!pairing.hasSent(side)) this.begin(side);
    pairing.noteGap();
    if (missing + skipped === 0) pairing.noteLateStart(side);
    else {
      pairing.noteLostMessages(side);
      shared.tracker?.loss(shared, side === shared.clientSide ? 'client' : 'server');
    }
    this.framerOf(side).startLate(missing, skipped);
    this.noteProgress(side);
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    const peer = otherSide(side);
    if (!this.pairing.hasSent(side)) this.begin(side);
    if (this.isDeferring(peer)) {
      this.framerOf(peer).peerSpoke();
      this.noteProgress(peer);
    }
    this.framerOf(side).data(bytes, start, end, stamp);
    this.afterInput(side);
  }

  gap(side: Side, length: number): void {
    if (!this.pairing.hasSent(side)) this.begin(side);
    this.framerOf(side).gap(length);
    this.afterInput(side);
  }

  end(side: Side): void {
    this.framerOf(side).end();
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
    shared.release();
  }

  stopWaiting(): void {
    for (const side of SIDES) if (this.isWaiting(side)) this.resume(side, false);
  }

  /** Lifts the suspension at the start of TLS. Returns the bytes that had come after it, which are TLS's to read. */
  takeSuspended(): Delivery[] {
    const rest: Delivery[] = [];
    drain(
      SIDES.map((side) => this.framerOf(side).received),
      (side, bytes, start, end, stamp) => rest.push({ side, bytes: Buffer.from(bytes.subarray(start, end)), stamp }),
    );
    this.shared.isSuspended = false;
    for (const { side, bytes } of rest) this.framerOf(side).received.offset -= bytes.length;
    for (const side of SIDES) this.noteProgress(side);
    return rest;
  }

  /** The rest of the stream cannot be read, so nothing more is known of the requests that are open. */
  loseRest(): void {
    const { shared } = this;
    for (const side of SIDES) this.pairing.noteLostMessages(side);
    for (const from of ['client', 'server'] as const) shared.tracker?.loss(shared, from);
  }

  private begin(side: Side): void {
    const { stream } = this.shared;
    if (side === 1) this.shared.isUnmarked = false;
    this.pairing.noteFirstBytes(side);
    if (!stream.seenFromStart(side) && !stream.tells.boundaries) this.framerOf(side).startLate(0, 0);
  }

  private framerOf(side: Side): Framer {
    const known = side === 0 ? this.framer0 : this.framer1;
    if (typeof known !== 'number') return known;
    const { shared } = this;
    const framer = new Framer(shared.protocol, new MessageEmitter(shared, this.pairing, side), shared.context, known);
    this.keep(side, framer);
    return framer;
  }

  private keep(side: Side, framer: Framer | number): void {
    if (side === 0) this.framer0 = framer;
    else this.framer1 = framer;
  }

  private isDeferring(side: Side): boolean {
    const framer = side === 0 ? this.framer0 : this.framer1;
    return typeof framer !== 'number' && framer.isDeferring;
  }

  private isWaiting(side: Side): boolean {
    return this.pairing.isPostponed(side) || this.isDeferring(side);
  }

  /** What one side delivers may be the request that the other's response waits for. */
  private afterInput(side: Side): void {
    this.noteProgress(side);
    if (this.isWaiting(side)) this.shared.context.waiting.add(this);
    if (this.pairing.isPostponed(otherSide(side))) this.resume(otherSide(side), true);
  }

  private resume(side: Side, mayPostpone: boolean): void {
    this.framerOf(side).resume(mayPostpone);
    this.noteProgress(side);
  }

  private noteProgress(side: Side): void {
    const framer = this.framerOf(side);
    const { context, stream } = this.shared;
    // In an excerpt, the emitter remembers who sent the last message.
    const isAtRest = context.memory.used > CROWDED_BYTES && framer.isAtRest && !stream.tells.boundaries;
    this.pairing.noteProgress(side, isAtRest ? AT_REST : framer);
    if (isAtRest) this.keep(side, framer.received.offset);
  }
}
