import { plural } from '../../base/words.js';
import type { PairKey } from '../../kit/dissector.js';
import { UNANSWERED_REQUEST } from '../../kit/findings.js';
import { otherSide, SIDES, type Side } from '../../model/endpoint.js';
import type { Stream } from '../../model/stream.js';
import type { Context } from '../context.js';
import type { OpenRequest } from './open-request.js';
import { OpenRequests } from './open-requests.js';

/** How far a side's bytes have been cut into messages. */
export interface Progress {
  readonly ended: boolean;
  readonly hasUnframedBytes: boolean;
  readonly isResynchronizing: boolean;
}

/** What pairing knows of one side. */
class Party {
  /** Those that it sent. */
  readonly requests: OpenRequests;
  /** The capture shows bytes of it, or a gap in them. */
  hasSent = false;
  /** Its next message is a response that waits for its request. */
  postponed = false;
  ended = false;
  hasUnframedBytes = false;
  isResynchronizing = false;

  constructor(requests: OpenRequests) {
    this.requests = requests;
  }
}

/**
 * Pairs the requests and responses of one stream. It alone holds the open requests, knows what a loss has put in
 * doubt, and decides when a response must wait for its request. It is told what happens, and calls no other stage.
 */
export class Pairing {
  /** How often bytes of the stream have been lost. */
  losses = 0;
  /** The first message was one that only opens a connection. */
  private sawOpening = false;
  private readonly parties: readonly [Party, Party];
  private readonly stream: Stream;

  constructor(stream: Stream, byOrder: boolean, context: Context) {
    const party = (): Party => new Party(new OpenRequests(byOrder, context, stream));
    this.parties = [party(), party()];
    this.stream = stream;
  }

  hasSent(side: Side): boolean {
    return this.parties[side].hasSent;
  }

  isPostponed(side: Side): boolean {
    return this.parties[side].postponed;
  }

  noteFirstBytes(side: Side): void {
    const party = this.parties[side];
    party.hasSent = true;
    if (this.stream.seenFromStart(side)) party.requests.complete = true;
    // An excerpt is taken to leave out no request of the responses in it.
    else if (!this.stream.tells.boundaries && !this.sawOpening) this.noteLostMessages(side);
  }

  noteProgress(side: Side, { ended, hasUnframedBytes, isResynchronizing }: Progress): void {
    const party = this.parties[side];
    party.ended = ended;
    party.hasUnframedBytes = hasUnframedBytes;
    party.isResynchronizing = isResynchronizing;
    party.postponed &&= hasUnframedBytes;
  }

  noteGap(): void {
    this.losses++;
  }

  /** Whole messages of this side may be missing, of either role. */
  noteLostMessages(side: Side): void {
    this.parties[side].requests.loseRequests();
    this.parties[otherSide(side)].requests.loseResponses();
  }

  /** The stream's first message came from this side, and is one that only opens a connection. */
  noteOpening(side: Side): void {
    const peer = this.parties[otherSide(side)];
    this.sawOpening = true;
    this.parties[side].requests.restart();
    if (!peer.hasSent) peer.requests.restart();
  }

  /** Whether a request of this side is known to be unanswered. */
  awaitsResponse(side: Side): boolean {
    const { requests } = this.parties[side];
    if (requests.size === 0 || !requests.certain) return false;
    const responder = otherSide(side);
    const { postponed, isResynchronizing } = this.parties[responder];
    // With only one direction in the input, or a response that is being looked for, silence proves nothing.
    return this.isCaptured(responder) && !this.stream.hasHole(responder) && !postponed && !isResynchronizing;
  }

  /** The request that a response with this key answers, if that can be known. */
  findRequest(requester: Side, key: PairKey | undefined): OpenRequest | null {
    return this.parties[requester].requests.find(key);
  }

  /** Postpones the side's response, which found no request, if the peer may still deliver one. */
  tryPostpone(side: Side): boolean {
    this.parties[side].postponed = this.isBehind(otherSide(side));
    return this.parties[side].postponed;
  }

  /** The side's next message is being handed over. */
  release(side: Side): void {
    this.parties[side].postponed = false;
  }

  addRequest(requester: Side, request: OpenRequest): void {
    this.parties[requester].requests.add(request);
  }

  /** Whether a response that finds no request is at fault, and not the capture. */
  knowsAllRequests(requester: Side): boolean {
    const { hasSent, requests } = this.parties[requester];
    const complete = hasSent ? requests.complete : this.stream.seenFromStart(requester);
    return complete && !this.isBehind(requester) && (requests.certain || requests.size === 0);
  }

  /** `request` is what `findRequest` gave. `more`: further responses to it will follow. */
  addResponse(requester: Side, request: OpenRequest | null, more: boolean): void {
    this.parties[requester].requests.answer(request, more);
  }

  /** Reports the requests that had no response, and returns all that were open, oldest first. */
  close(): OpenRequest[] {
    const open = SIDES.flatMap((side) => {
      const { requests } = this.parties[side];
      const isCertain = requests.certain && this.isCaptured(otherSide(side));
      const left = requests.takeAll();
      if (isCertain) this.reportUnanswered(left.filter((request) => !request.partlyAnswered && !request.optional));
      return left;
    });
    return open.sort((a, b) => a.number - b.number);
  }

  /** Whether the side has sent bytes that are not decoded yet, and that may still become a request. */
  private isBehind(side: Side): boolean {
    const { postponed, ended, hasUnframedBytes } = this.parties[side];
    return !postponed && !ended && (hasUnframedBytes || this.stream.hasHole(side));
  }

  private isCaptured(side: Side): boolean {
    return this.parties[side].hasSent || this.stream.seenFromStart(side);
  }

  private reportUnanswered(unanswered: readonly OpenRequest[]): void {
    if (unanswered.length === 0) return;
    const named = unanswered.slice(0, 3).map((request) => `#${request.number} ${request.type}`);
    const list = `${named.join(', ')}${unanswered.length > named.length ? ', …' : ''}`;
    this.stream.report(UNANSWERED_REQUEST, `${plural(unanswered.length, 'request')} had no response: ${list}`);
  }
}
