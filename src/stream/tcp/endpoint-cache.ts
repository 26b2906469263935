import type { Endpoint } from '../../model/endpoint.js';

const CACHED_CONNECTIONS = 512;

interface Holder {
  cachedEndpoints: readonly [Endpoint, Endpoint] | null;
}

/** Lets only the latest connections keep their addresses as text, which would add much to each idle one. */
export class EndpointCache {
  private readonly holders: Holder[] = [];
  private next = 0;

  add(holder: Holder): void {
    if (this.next < this.holders.length) this.holders[this.next].cachedEndpoints = null;
    this.holders[this.next] = holder;
    this.next = (this.next + 1) % CACHED_CONNECTIONS;
  }
}
