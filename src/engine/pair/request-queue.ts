import type { PairKey } from '../../kit/dissector.js';
import type { OpenRequest } from './open-request.js';

/** Up to so many requests are searched one by one. That is quicker than an index, and keeps an idle stream small. */
const UNINDEXED = 8;

/** The index is built anew when it has this many keys more than twice the requests. */
const SPARE_KEYS = 16;

type Index = Map<PairKey, OpenRequest | null>;

/** Requests in the order in which they were sent. They are also found by key. */
export class RequestQueue {
  size = 0;
  protected oldest: OpenRequest | null = null;
  protected newest: OpenRequest | null = null;
  /** The newest request with each key. An answered key stays, since a large Map is slow to delete and add one again. */
  private index: Index | null = null;

  /** Removes all requests, and returns them oldest first. */
  takeAll(): OpenRequest[] {
    const all: OpenRequest[] = [];
    for (let request = this.oldest; request; request = this.oldest) {
      all.push(request);
      this.remove(request);
    }
    return all;
  }

  protected oldestWithKey(key: PairKey | undefined): OpenRequest | null {
    if (key === undefined) return null;
    if (this.index) return this.index.get(key)?.nextWithKey ?? null;
    let request = this.oldest;
    while (request && request.key !== key) request = request.newer;
    return request;
  }

  protected newestWithKey(key: PairKey | undefined): OpenRequest | null {
    if (key === undefined) return null;
    if (this.index) return this.index.get(key) ?? null;
    let request = this.newest;
    while (request && request.key !== key) request = request.older;
    return request;
  }

  protected push(request: OpenRequest): void {
    request.older = this.newest;
    if (this.newest) this.newest.newer = request;
    else this.oldest = request;
    this.newest = request;
    this.size++;
    if (this.index && this.index.size < 2 * this.size + SPARE_KEYS) addTo(this.index, request);
    else if (this.index || this.size > UNINDEXED) {
      this.index = new Map();
      for (let each = this.oldest; each; each = each.newer) addTo(this.index, each);
    }
  }

  /** The request must be the oldest with its key. */
  protected remove(request: OpenRequest): void {
    const { older, newer, key } = request;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
    if (--this.size === 0) this.index = null;
    if (this.index && key !== undefined) {
      if (request.nextWithKey === request) this.index.set(key, null);
      else (this.index.get(key) as OpenRequest).nextWithKey = request.nextWithKey;
    }
    // A tracker may keep the request, and must not keep the others with it.
    request.older = request.newer = null;
    request.nextWithKey = request;
  }
}

function addTo(index: Index, request: OpenRequest): void {
  if (request.key === undefined) return;
  const previous = index.get(request.key);
  request.nextWithKey = previous?.nextWithKey ?? request;
  if (previous) previous.nextWithKey = request;
  index.set(request.key, request);
}
