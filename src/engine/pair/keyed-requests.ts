import type { PairKey } from '../../kit/dissector.js';
import type { OpenRequest } from './open-request.js';
import { OpenRequests, type Response, type ResponseClues } from './open-requests.js';

/** For a protocol in which a response answers the oldest request with its key. */
export class KeyedRequests extends OpenRequests {
  add(request: OpenRequest): void {
    const earlier = this.doubtfulUpTo > 0 ? this.oldestWithKey(request.key) : null;
    // A key comes again once it was answered, and that answer may be among the lost bytes.
    if (earlier && !this.isUnanswered(earlier)) this.remove(earlier);
    this.push(request);
  }

  find({ key }: ResponseClues): OpenRequest | null {
    return this.oldestWithKey(key);
  }

  answer({ request, more }: Response): void {
    if (request) this.settle(request, more);
  }

  override holderOf(key: PairKey | undefined): OpenRequest | null {
    const holder = this.newestWithKey(key);
    return holder && this.isUnanswered(holder) && !holder.optional ? holder : null;
  }

  /** No response can name a request that has no key, so nothing is known of its fate. */
  protected override isUnanswered(request: OpenRequest): boolean {
    return request.key !== undefined && super.isUnanswered(request);
  }
}
