import { plural } from '../base/words.js';
import { UNANSWERED_REQUEST } from '../kit/findings.js';
import type { Side } from '../model/endpoint.js';
import { otherSide } from '../model/endpoint.js';
import type { Stream, StreamSink } from '../model/stream.js';
import type { Stamp } from '../model/time.js';
import type { Context } from './context.js';
import { Framer } from './frame/framer.js';
import { MessageEmitter } from './message-emitter.js';
import { type OpenRequest, OpenRequests } from './pair/open-requests.js';
import type { Protocol } from './protocol.js';

const SIDES: readonly Side[] = [0, 1];

/** Both directions of a stream whose protocol is known. */
export class Session implements StreamSink {
  readonly stream: Stream;
  readonly protocol: Protocol;
  readonly context: Context;
  readonly state: unknown;
  /** By the side that sent them. */
  readonly requests: readonly [OpenRequests, OpenRequests];
  readonly framers: readonly [Framer, Framer];
  messages = 0;
  losses = 0;
  /** A dump with no direction marks so far. */
  isUnmarked: boolean;
  private readonly heard: [boolean, boolean] = [false, false];
  private opened = false;

  constructor(stream: Stream, protocol: Protocol, client: Side, context: Context) {
    this.stream = stream;
    this.protocol = protocol;
    this.context = context;
    this.state = protocol.createState();
    this.isUnmarked = stream.origin === 'dump' && stream.client === null;
    const byOrder = protocol.dissector.pairing === 'order';
    const requests = (): OpenRequests => new OpenRequests(byOrder, context, stream);
    const framer = (side: Side): Framer =>
      new Framer(protocol, new MessageEmitter(this, side, side === client ? 'client' : 'server'), context);
    this.requests = [requests(), requests()];
    this.framers = [framer(0), framer(1)];
  }

  /** Call it before the side's first bytes, if some came before them. */
  startLate(side: Side, missing: number, skipped: number): void {
    this.hear(side);
    this.losses++;
    this.requests[side].loseRequests();
    this.requests[otherSide(side)].loseResponses();
    this.framers[side].startLate(missing, skipped);
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (!this.heard[side]) this.hear(side);
    const framer = this.framers[side];
    framer.data(bytes, start, end, stamp);
    if (framer.postponed) this.context.waiting.add(this);
    this.wake(otherSide(side));
  }

  gap(side: Side, length: number): void {
    if (!this.heard[side]) this.hear(side);
    this.framers[side].gap(length);
    this.wake(otherSide(side));
  }

  end(side: Side): void {
    this.framers[side].end();
    this.wake(otherSide(side));
  }

  close(): void {
    this.stopWaiting();
    this.context.waiting.delete(this);
    for (const side of SIDES) {
      this.reportUnanswered(side);
      this.requests[side].clear();
    }
  }

  stopWaiting(): void {
    for (const framer of this.framers) if (framer.postponed) framer.retry(false);
  }

  /** The side's first message is one that only opens a connection. */
  opensHere(side: Side): void {
    if (this.messages > 0) return;
    this.opened = true;
    this.requests[side].startsHere();
    if (!this.heard[otherSide(side)]) this.requests[otherSide(side)].startsHere();
  }

  /** Whether the side has sent bytes that are not decoded yet. */
  isBehind(side: Side): boolean {
    const framer = this.framers[side];
    return !framer.postponed && !framer.ended && (framer.inbox.length > 0 || this.stream.hasHole(side));
  }

  showsAllRequests(side: Side): boolean {
    const complete = this.heard[side] ? this.requests[side].complete : this.stream.seenFromStart(side);
    return complete && !this.isBehind(side);
  }

  /** Whether a request of this side is known to be unanswered. */
  awaitsResponse(side: Side): boolean {
    const requests = this.requests[side];
    const responder = otherSide(side);
    if (requests.size === 0 || !requests.certain || this.stream.hasHole(responder)) return false;
    // With only one direction in the input, or a response that is being looked for, silence proves nothing.
    return this.isCaptured(responder) && !this.framers[responder].isAdrift;
  }

  private isCaptured(side: Side): boolean {
    return this.heard[side] || this.stream.seenFromStart(side);
  }

  private hear(side: Side): void {
    if (this.heard[side]) return;
    this.heard[side] = true;
    if (side === 1) this.isUnmarked = false;
    if (this.stream.seenFromStart(side)) this.requests[side].complete = true;
    // A dump begins where its maker chose, and is taken to leave out no request of the responses in it.
    else if (this.stream.origin === 'tcp') {
      this.framers[side].startLate(0, 0);
      if (this.opened) return;
      this.requests[side].loseRequests();
      this.requests[otherSide(side)].loseResponses();
    }
  }

  private wake(side: Side): void {
    if (this.framers[side].postponed) this.framers[side].retry(true);
  }

  private reportUnanswered(side: Side): void {
    const requests = this.requests[side];
    const responder = otherSide(side);
    if (!requests.certain || !this.isCaptured(responder)) return;
    const unanswered: OpenRequest[] = [];
    for (let request = requests.oldest; request; request = request.newer)
      if (!request.answered && !request.optional) unanswered.push(request);
    if (unanswered.length === 0) return;
    const named = unanswered.slice(0, 3).map((request) => `#${request.number} ${request.type}`);
    const list = `${named.join(', ')}${unanswered.length > named.length ? ', …' : ''}`;
    this.stream.report(UNANSWERED_REQUEST, `${plural(unanswered.length, 'request')} had no response: ${list}`);
  }
}
