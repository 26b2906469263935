import type { PairKey } from '../../kit/dissector.js';
import { otherSide, type Side } from '../../model/endpoint.js';
import type { Stream } from '../../model/stream.js';
import { KeyedRequests } from './keyed-requests.js';
import type { OpenRequest } from './open-request.js';
import type { OpenRequests, PairedSession, Response, ResponseClues } from './open-requests.js';
import { OrderedRequests } from './ordered-requests.js';

/** How far a side's bytes have been cut into messages. */
export interface Progress {
  readonly ended: boolean;
  readonly hasUnframedBytes: boolean;
  /** Those bytes may include whole messages. */
  readonly isHoldingBack: boolean;
}

export const AT_REST: Progress = { ended: false, hasUnframedBytes: false, isHoldingBack: false };

/** What pairing knows of one side. */
class Party {
  /** Those that it sent. Most servers never send one, so this is made when it is first needed. */
  requests: OpenRequests | null = null;
  /** Until then, what is known of the requests so far. */
  history: 'unknown' | 'complete' | 'lost' = 'unknown';
  /** The capture shows bytes of it, or a gap in them. */
  hasSent = false;
  /** Its next message is a response that waits for its request. */
  postponed = false;
  answeredAfterEnd = false;
  progress: Progress = AT_REST;

  /** The connection begins here, so nothing earlier can have been lost. */
  restart(): void {
    this.history = 'complete';
    this.requests?.restart();
  }

  loseRequests(): void {
    this.history = 'lost';
    this.requests?.loseRequests();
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
  /** An array would add to every idle stream. */
  private readonly party0 = new Party();
  private readonly party1 = new Party();
  private readonly session: PairedSession;

  constructor(session: PairedSession) {
    this.session = session;
  }

  hasSent(side: Side): boolean {
    return this.party(side).hasSent;
  }

  isPostponed(side: Side): boolean {
    return this.party(side).postponed;
  }

  /** Whether the side got responses after it had finished sending. */
  answeredAfterEnd(side: Side): boolean {
    return this.party(side).answeredAfterEnd;
  }

  noteFirstBytes(side: Side): void {
    const party = this.party(side);
    party.hasSent = true;
    if (this.stream.seenFromStart(side)) party.restart();
    // An excerpt is taken to leave out no request of the responses in it.
    else if (!this.stream.tells.boundaries && !this.sawOpening) this.noteLateStart(side);
  }

  /** The side may have sent messages before the first that the capture shows. */
  noteLateStart(side: Side): void {
    const party = this.party(side);
    party.history = 'lost';
    party.requests?.startLate();
    this.noteLostResponses(side);
  }

  /** `progress` is kept, and read whenever it matters. */
  noteProgress(side: Side, progress: Progress): void {
    const party = this.party(side);
    party.progress = progress;
    party.postponed &&= progress.hasUnframedBytes;
  }

  noteGap(): void {
    this.losses++;
  }

  /** Whole messages of this side may be missing, of either role. */
  noteLostMessages(side: Side): void {
    this.party(side).loseRequests();
    this.noteLostResponses(side);
  }

  noteLostResponses(side: Side): void {
    this.party(otherSide(side)).requests?.loseResponses();
  }

  /** The stream's first message came from this side, and is one that only opens a connection. */
  noteOpening(side: Side): void {
    const peer = this.party(otherSide(side));
    this.sawOpening = true;
    this.party(side).restart();
    if (!peer.hasSent) peer.restart();
  }

  /** Whether a request of this side is known to be unanswered. */
  awaitsResponse(side: Side): boolean {
    return this.party(side).requests?.hasUnanswered === true && this.showsAllMessages(otherSide(side));
  }

  /** The request of this side that is known to be in flight with this key, where keys must differ. */
  holderOf(requester: Side, key: PairKey | undefined): OpenRequest | null {
    const holder = this.party(requester).requests?.holderOf(key);
    const responder = otherSide(requester);
    return holder && this.showsAllMessages(responder) && !this.party(responder).progress.hasUnframedBytes
      ? holder
      : null;
  }

  /** The request that a response answers, if that can be known. */
  findRequest(requester: Side, clues: ResponseClues): OpenRequest | null {
    return this.party(requester).requests?.find(clues) ?? null;
  }

  /** Postpones the side's response, which found no request, if the peer may still deliver one. */
  tryPostpone(side: Side): boolean {
    this.party(side).postponed = this.isBehind(otherSide(side));
    return this.party(side).postponed;
  }

  /** The side's next message is being handed over. */
  release(side: Side): void {
    this.party(side).postponed = false;
  }

  addRequest(requester: Side, request: OpenRequest): void {
    const responder = otherSide(requester);
    this.requestsOf(requester).add(
      request,
      !this.party(responder).progress.hasUnframedBytes && !this.stream.hasHole(responder),
    );
  }

  /** Whether a response that finds no request is at fault, and not the capture. */
  knowsAllRequests(requester: Side): boolean {
    const { hasSent } = this.party(requester);
    return (
      (hasSent ? this.requestsOf(requester).knowsAll : this.stream.seenFromStart(requester)) &&
      !this.isBehind(requester)
    );
  }

  addResponse(requester: Side, response: Response): void {
    const party = this.party(requester);
    party.answeredAfterEnd ||= party.progress.ended;
    this.requestsOf(requester).answer(response);
  }

  /** At the end of the stream: the side's requests that are known to have had no response, oldest first. */
  unanswered(side: Side): OpenRequest[] {
    // A stream that was evicted may go on, and get its responses then.
    return (this.isCaptured(otherSide(side)) && !this.stream.evicted && this.party(side).requests?.unanswered()) || [];
  }

  /** Forgets the requests that are still open, and returns them oldest first. */
  close(): OpenRequest[] {
    const open = (this.party0.requests?.takeAll() ?? []).concat(this.party1.requests?.takeAll() ?? []);
    return open.length > 1 ? open.sort((a, b) => a.number - b.number) : open;
  }

  private get stream(): Stream {
    return this.session.stream;
  }

  private party(side: Side): Party {
    return side === 0 ? this.party0 : this.party1;
  }

  private requestsOf(side: Side): OpenRequests {
    const party = this.party(side);
    if (party.requests) return party.requests;
    const byOrder = this.session.protocol.dissector.pairing === 'order';
    party.requests = new (byOrder ? OrderedRequests : KeyedRequests)(this.session);
    if (party.history === 'complete') party.requests.restart();
    else if (party.history === 'lost') party.requests.loseRequests();
    return party.requests;
  }

  /** Whether the side has sent bytes that are not decoded yet, and that may still become a request. */
  private isBehind(side: Side): boolean {
    const { postponed, progress } = this.party(side);
    return !postponed && !progress.ended && (progress.hasUnframedBytes || this.stream.hasHole(side));
  }

  /** Whether every whole message that the side has sent so far was handed over. Otherwise its silence proves nothing. */
  private showsAllMessages(side: Side): boolean {
    const { postponed, progress } = this.party(side);
    return this.isCaptured(side) && !this.stream.hasHole(side) && !postponed && !progress.isHoldingBack;
  }

  /** An input may have only one direction. */
  private isCaptured(side: Side): boolean {
    const { stream } = this;
    return this.party(side).hasSent || stream.seenFromStart(side) || stream.closes.some((each) => each.side === side);
  }
}
