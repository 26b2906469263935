import { PAIRING_ASSUMED } from '../../kit/findings.js';
import type { OpenRequest } from './open-request.js';
import { OpenRequests, type Response, type ResponseClues } from './open-requests.js';
import { predates, TurnTaking } from './turn-taking.js';

/** Requests with no place in the order are kept only to say that they were never answered, so a few are enough. */
const MOST_UNPLACED = 16;

/**
 * For a protocol in which a response answers the oldest request. After a loss the order is found again by a key, if
 * the protocol has one. Otherwise it is assumed from a point where the line is quiet, for as long as the responses fit.
 */
export class OrderedRequests extends OpenRequests {
  /** Requests may have been lost, and no later one has been placed in the order. */
  private requestsLost = false;
  /** Some of the open requests may have had responses that were lost. */
  private responsesLost = false;
  /** So many responses are due to requests that were forgotten, before the oldest that is kept gets its own. */
  private forgotten = 0;
  /** The number of the request from which the order is assumed, or 0 if it is not. */
  private assumedFrom = 0;
  /** Each note is given once a stream. */
  private noted: 'nothing' | 'assumption' | 'misfit' = 'nothing';
  private readonly turns = new TurnTaking();

  add(request: OpenRequest, responderIsIdle: boolean): void {
    const { key, firstStamp, optional } = request;
    const isPlaced = !this.requestsLost && !this.responsesLost && !this.oldest?.afterLoss;
    const isQuiet =
      !optional && this.turns.noteRequest(firstStamp, responderIsIdle, isPlaced, this.session.context.origin);
    if (isQuiet && !isPlaced && key === undefined) this.assumeOrderFrom(request);
    const earlier = this.responsesLost ? this.oldestWithKey(key) : null;
    // A key comes again once it was answered, and that answer may be among the lost bytes.
    if (earlier) this.remove(earlier);
    request.afterLoss = this.requestsLost;
    if (key !== undefined && !optional) this.requestsLost = false;
    else if (key === undefined && request.afterLoss && this.size >= MOST_UNPLACED) return;
    this.push(request);
  }

  find({ key, stamp, fits }: ResponseClues): OpenRequest | null {
    const { oldest } = this;
    if (oldest === null || this.forgotten > 0) return null;
    if (this.isInOrder) {
      if (oldest.optional) return this.oldestWithKey(key);
      if (predates(stamp, oldest.firstStamp) && (key === undefined || key !== oldest.key)) return null;
      return this.assumedFrom > 0 && fits && !fits(oldest.memo) ? null : oldest;
    }
    if (key !== undefined) return this.oldestWithKey(key) === this.newestWithKey(key) ? this.oldestWithKey(key) : null;
    const isOnlyCandidate = this.size === 1 && !oldest.afterLoss && !this.requestsLost;
    return isOnlyCandidate && !predates(stamp, oldest.firstStamp) && (fits?.(oldest.memo) ?? true) ? oldest : null;
  }

  answer(response: Response): void {
    const { request, more, stamp } = response;
    if (!request?.optional) this.turns.noteResponse(stamp, more);
    if (request === null) {
      if (this.forgotten === 0) this.answerUnknown(response);
      else if (!more) this.forgotten--;
      return;
    }
    while (this.oldest !== request) this.remove(this.oldest as OpenRequest);
    request.afterLoss = this.responsesLost = false;
    this.settle(request, more);
    if (this.assumedFrom === 0 || this.noted !== 'nothing') return;
    this.noted = 'assumption';
    const text = `earlier messages are missing, so pairs from #${this.assumedFrom} on assume that no request was open then`;
    this.session.stream.report(PAIRING_ASSUMED, text);
  }

  override restart(): void {
    super.restart();
    this.requestsLost = this.responsesLost = false;
  }

  override startLate(): void {
    super.startLate();
    this.requestsLost = true;
  }

  override loseRequests(): void {
    super.loseRequests();
    this.turns.noteLostRequests();
  }

  override loseResponses(): void {
    super.loseResponses();
    if (this.forgotten > 0 && this.oldest) this.oldest.afterLoss = true;
    this.forgotten = 0;
    this.responsesLost ||= this.size > 0;
    this.turns.noteLostResponses();
  }

  protected override isUnanswered(request: OpenRequest): boolean {
    return this.isInOrder || super.isUnanswered(request);
  }

  protected override remove(request: OpenRequest): void {
    super.remove(request);
    if (this.size === 0) this.responsesLost = false;
  }

  protected override forgetOldest(): void {
    const isCountable = this.isInOrder && !this.oldest?.optional;
    super.forgetOldest();
    this.forgotten = isCountable ? this.forgotten + 1 : 0;
    if (!isCountable) (this.oldest as OpenRequest).afterLoss = true;
  }

  /** Whether the next response answers the oldest request. */
  private get isInOrder(): boolean {
    return !this.responsesLost && !this.oldest?.afterLoss;
  }

  private assumeOrderFrom(request: OpenRequest): void {
    this.takeAll();
    this.forgotten = 0;
    this.requestsLost = this.complete = false;
    this.assumedFrom = request.number;
  }

  private answerUnknown({ number, more, stamp }: Response): void {
    const { oldest } = this;
    if (this.assumedFrom > 0 && this.isInOrder && !this.requestsLost && !oldest?.optional) this.stopAssuming(number);
    else if (oldest && predates(stamp, oldest.firstStamp)) return;
    // Whichever request it answers, the oldest is answered by now.
    else if (oldest && !oldest.afterLoss && !more) this.remove(oldest);
    while (this.oldest?.afterLoss && this.oldest.key === undefined) {
      this.requestsLost = true;
      this.remove(this.oldest);
    }
    this.doubtAll();
  }

  private stopAssuming(misfit: number): void {
    if (this.noted === 'assumption') {
      this.noted = 'misfit';
      const doubt = `so the pairs since #${this.assumedFrom} may be wrong`;
      const text = `#${misfit} does not fit the order that was assumed, ${doubt}; pairing stops until the line is quiet`;
      this.session.stream.report(PAIRING_ASSUMED, text);
    }
    this.takeAll();
    this.assumedFrom = 0;
    this.requestsLost = true;
    this.turns.noteMisjudgment();
  }
}
