import type { PairKey } from '../../kit/dissector.js';
import { MEMORY_EXCEEDED } from '../../model/finding.js';
import type { Stream } from '../../model/stream.js';
import type { Stamp } from '../../model/time.js';
import type { Context } from '../context.js';
import type { Holder } from '../held-memory.js';
import type { Protocol } from '../protocol.js';
import type { OpenRequest } from './open-request.js';
import { RequestQueue } from './request-queue.js';

/** However full the run is, every stream may keep this many. */
const FEW_REQUESTS = 4;
/** What an open request takes with its stamp, key and a small memo, measured. */
const REQUEST_BYTES = 560;
const MOST_MEMO_BYTES = 1024;

/** What pairing reads of its session. */
export interface PairedSession {
  readonly stream: Stream;
  readonly protocol: Protocol;
  readonly context: Context;
}

/** What is known of a response when its request is looked for. */
export interface ResponseClues {
  readonly key: PairKey | undefined;
  /** Of its first byte. */
  readonly stamp: Stamp;
  /** The dissector's test of whether it can answer the request with this memo. */
  readonly fits: ((memo: unknown) => boolean) | undefined;
}

/** A response that is being handed over. */
export interface Response {
  readonly number: number;
  /** What `find` gave. */
  readonly request: OpenRequest | null;
  /** Further responses to the same request will follow. */
  readonly more: boolean;
  /** Of its first byte. */
  readonly stamp: Stamp;
}

/** The requests that one side has sent and the other has not yet answered. A pair that is in doubt is left out. */
export abstract class OpenRequests extends RequestQueue implements Holder {
  /** Every request of this side has been seen and kept, so a response with none is at fault. */
  complete = false;
  /** Requests up to this message number may have had a response that was lost or could not be paired. */
  protected doubtfulUpTo = 0;
  protected readonly session: PairedSession;
  private overflowed = false;

  constructor(session: PairedSession) {
    super();
    this.session = session;
  }

  /** `responderIsIdle`: all that the capture shows of the other side has been handed over. */
  abstract add(request: OpenRequest, responderIsIdle: boolean): void;

  /** The request that a response answers, if that can be known. */
  abstract find(clues: ResponseClues): OpenRequest | null;

  abstract answer(response: Response): void;

  /** Whether any request is known to be unanswered. */
  get hasUnanswered(): boolean {
    return this.newest !== null && this.isUnanswered(this.newest);
  }

  /** Whether a response that finds no request is known to have none. */
  get knowsAll(): boolean {
    return this.complete && (this.oldest === null || this.isUnanswered(this.oldest));
  }

  get heldBytes(): number {
    return this.size * REQUEST_BYTES;
  }

  /** The request in flight that has this key already, where keys must differ. */
  holderOf(_key: PairKey | undefined): OpenRequest | null {
    return null;
  }

  /** The open requests that are known to have had no response, although they called for one. Oldest first. */
  unanswered(): OpenRequest[] {
    const found: OpenRequest[] = [];
    for (let request = this.oldest; request; request = request.newer)
      if (this.isUnanswered(request) && !request.partlyAnswered && !request.optional) found.push(request);
    return found;
  }

  /** The connection begins here, so nothing earlier can have been lost. */
  restart(): void {
    this.complete = true;
  }

  /** Requests were sent before the capture began. */
  startLate(): void {
    this.complete = false;
  }

  loseRequests(): void {
    this.startLate();
  }

  loseResponses(): void {
    this.doubtAll();
  }

  shed(share: number): void {
    if (!this.overflowed) {
      const text = 'to stay within --max-memory, its oldest open requests are forgotten, and will not be paired';
      this.session.stream.report(MEMORY_EXCEEDED, text);
    }
    this.overflowed = true;
    this.complete = false;
    for (let count = Math.min(Math.ceil(share * this.size), this.size - FEW_REQUESTS); count > 0; count--)
      this.forgetOldest();
  }

  /** Whether the open request is known not to have had its last response. */
  protected isUnanswered(request: OpenRequest): boolean {
    return request.number > this.doubtfulUpTo;
  }

  protected doubtAll(): void {
    this.doubtfulUpTo = this.newest?.number ?? 0;
  }

  protected settle(request: OpenRequest, more: boolean): void {
    if (more) request.partlyAnswered = true;
    else this.remove(request);
  }

  protected override push(request: OpenRequest): void {
    super.push(request);
    this.session.context.memory.charge(bytesOf(request));
    if (this.size === FEW_REQUESTS + 1) this.session.context.longQueues.add(this);
  }

  protected override remove(request: OpenRequest): void {
    super.remove(request);
    this.session.context.memory.charge(-bytesOf(request));
    if (this.size === FEW_REQUESTS) this.session.context.longQueues.delete(this);
  }

  protected forgetOldest(): void {
    this.remove(this.oldest as OpenRequest);
  }
}

/** A memo may repeat some of the request, such as a name or a path. */
function bytesOf({ length, info }: OpenRequest): number {
  return REQUEST_BYTES + Math.min(length, MOST_MEMO_BYTES) + 2 * info.length;
}
