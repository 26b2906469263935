import { LIMITS } from '../../base/limits.js';
import type { PairKey } from '../../kit/dissector.js';
import { LIMIT_EXCEEDED } from '../../model/finding.js';
import type { Stream } from '../../model/stream.js';
import type { Context } from '../context.js';
import type { OpenRequest } from './open-request.js';

/** However full the run is, every stream may keep this many. */
const FEW_REQUESTS = 4;

/** The requests that one side has sent and the other has not yet answered. A pair that is in doubt is left out. */
export class OpenRequests {
  size = 0;
  /** Every request of this side has been seen and kept, so a response with none is at fault. */
  complete = false;
  private oldest: OpenRequest | null = null;
  private newest: OpenRequest | null = null;
  private byKey: Map<PairKey, OpenRequest> | null = null;
  /** Requests may have been lost since the newest. */
  private requestsLost = false;
  /** Some of the open requests may have had responses that were lost. */
  private responsesLost = false;
  private overflowed = false;
  private readonly byOrder: boolean;
  private readonly context: Context;
  private readonly stream: Stream;

  constructor(byOrder: boolean, context: Context, stream: Stream) {
    this.byOrder = byOrder;
    this.context = context;
    this.stream = stream;
  }

  /** Whether the open requests are known to be unanswered. */
  get certain(): boolean {
    return !this.responsesLost && !this.overflowed && !(this.byOrder && this.oldest?.afterLoss);
  }

  /** The connection begins here, so nothing earlier can have been lost. */
  restart(): void {
    this.complete = true;
    this.requestsLost = this.responsesLost = false;
  }

  loseRequests(): void {
    this.complete = false;
    this.requestsLost = true;
  }

  loseResponses(): void {
    this.responsesLost ||= this.size > 0;
  }

  add(request: OpenRequest): void {
    const { key } = request;
    const sameKey = key === undefined ? undefined : this.byKey?.get(key);
    // A key comes again once it was answered, and that answer may be among the lost bytes.
    if (sameKey && this.responsesLost) this.remove(sameKey.nextWithKey);
    request.afterLoss = this.requestsLost;
    // With no key to find its place again, nothing after a loss can be paired by order.
    if (this.byOrder && key === undefined && request.afterLoss) return;
    this.requestsLost = false;
    this.link(request);
    if (this.context.openRequests > LIMITS.openRequests && this.size > FEW_REQUESTS) this.forgetOldest();
  }

  /** The request that a response with this key answers, if that can be known. */
  find(key: PairKey | undefined): OpenRequest | null {
    const { oldest } = this;
    const first = key === undefined ? null : (this.byKey?.get(key)?.nextWithKey ?? null);
    if (!this.byOrder) return key === undefined ? null : first;
    if (oldest === null) return null;
    if (!oldest.afterLoss && !this.responsesLost) return oldest.optional ? first : oldest;
    if (key !== undefined) return first?.nextWithKey === first ? first : null;
    return this.size === 1 && !oldest.afterLoss && !this.requestsLost ? oldest : null;
  }

  /** Takes note of a response, to the request that `find` gave. */
  answer(request: OpenRequest | null, more: boolean): void {
    if (this.byOrder && request) {
      while (this.oldest !== request) this.remove(this.oldest as OpenRequest);
      request.afterLoss = this.responsesLost = false;
    }
    if (more) {
      if (request) request.partlyAnswered = true;
    } else if (request) this.remove(request);
    // Whichever it answers, the oldest is answered by now.
    else if (this.byOrder && this.oldest && !this.oldest.afterLoss) this.remove(this.oldest);
  }

  /** Removes them all, and returns them oldest first. */
  takeAll(): OpenRequest[] {
    const all: OpenRequest[] = [];
    for (let request = this.oldest; request; request = request.newer) all.push(request);
    this.context.openRequests -= this.size;
    this.size = 0;
    this.oldest = this.newest = this.byKey = null;
    return all;
  }

  private link(request: OpenRequest): void {
    request.older = this.newest;
    if (this.newest) this.newest.newer = request;
    else this.oldest = request;
    this.newest = request;
    this.size++;
    this.context.openRequests++;
    if (request.key === undefined) return;
    this.byKey ??= new Map();
    const sameKey = this.byKey.get(request.key);
    if (sameKey) {
      request.nextWithKey = sameKey.nextWithKey;
      sameKey.nextWithKey = request;
    }
    this.byKey.set(request.key, request);
  }

  /** The request is the oldest with its key. */
  private remove(request: OpenRequest): void {
    const { older, newer, key } = request;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
    request.older = request.newer = null;
    this.context.openRequests--;
    if (--this.size === 0 && this.byOrder) this.responsesLost = false;
    if (key === undefined || !this.byKey) return;
    if (this.size === 0) this.byKey = null;
    else if (request.nextWithKey === request) this.byKey.delete(key);
    else (this.byKey.get(key) as OpenRequest).nextWithKey = request.nextWithKey;
  }

  private forgetOldest(): void {
    if (!this.overflowed) {
      const limit = `the limit of ${LIMITS.openRequests} unanswered requests`;
      this.stream.report(
        LIMIT_EXCEEDED,
        `past ${limit}, the oldest of this stream are forgotten and will not be paired`,
      );
    }
    this.overflowed = true;
    this.complete = false;
    this.remove(this.oldest as OpenRequest);
    (this.oldest as OpenRequest).afterLoss = true;
  }
}
