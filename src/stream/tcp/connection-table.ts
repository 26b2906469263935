import type { Endpoint, Side } from '../../model/endpoint.js';
import { endpointsOf } from '../../network/index.js';
import type { Segment } from '../../network/segment.js';

/** A connection's addresses and ports, and its link in the table. */
export class Entry {
  /** Of the latest segment looked up. */
  side: Side = 0;
  readonly hash: number;
  nextInBucket: this | null = null;
  /** The first word of each address, which is all of it in IPv4. */
  private readonly source: number;
  private readonly destination: number;
  private readonly ipv6Words: readonly number[] | null;
  private readonly ports: number;

  constructor(segment: Segment) {
    const { addresses } = segment;
    this.hash = hashOf(segment);
    this.source = addresses[0];
    this.destination = addresses[4];
    this.ipv6Words = segment.ipVersion === 6 ? Array.from(addresses) : null;
    this.ports = (segment.sourcePort << 16) | segment.destinationPort;
  }

  /** By side. */
  endpoints(): [Endpoint, Endpoint] {
    const { ipv6Words, ports } = this;
    return endpointsOf({
      ipVersion: ipv6Words ? 6 : 4,
      addresses: ipv6Words ?? [this.source, 0, 0, 0, this.destination],
      sourcePort: ports >>> 16,
      destinationPort: ports & 0xffff,
    });
  }

  /** Whether the segment belongs to this connection. Sets `side`. */
  matches(segment: Segment): boolean {
    const { sourcePort, destinationPort } = segment;
    if (((sourcePort << 16) | destinationPort) === this.ports && this.hasAddresses(segment, 0)) {
      this.side = 0;
      return true;
    }
    this.side = 1;
    return ((destinationPort << 16) | sourcePort) === this.ports && this.hasAddresses(segment, 4);
  }

  private hasAddresses({ addresses, ipVersion }: Segment, swap: 0 | 4): boolean {
    const words = this.ipv6Words;
    if (!words) return ipVersion === 4 && addresses[swap] === this.source && addresses[4 ^ swap] === this.destination;
    for (let word = 0; word < 8; word++) if (addresses[word ^ swap] !== words[word]) return false;
    return ipVersion === 6;
  }
}

const FIRST_BUCKETS = 4096;
/** Differs from run to run, so that no file can be made to fill one bucket. Results don't depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** Finds a segment's connection without building a key for each packet. */
export class ConnectionTable<T extends Entry> {
  private buckets: (T | null)[] = new Array(FIRST_BUCKETS).fill(null);
  private size = 0;

  find(segment: Segment): T | null {
    let entry = this.buckets[this.bucketOf(hashOf(segment))];
    while (entry !== null && !entry.matches(segment)) entry = entry.nextInBucket;
    return entry;
  }

  add(entry: T): void {
    if (++this.size > this.buckets.length) this.grow();
    this.link(entry);
  }

  remove(entry: T): void {
    const bucket = this.bucketOf(entry.hash);
    let before = this.buckets[bucket];
    if (before === entry) this.buckets[bucket] = entry.nextInBucket;
    for (; before !== null; before = before.nextInBucket) {
      if (before.nextInBucket === entry) before.nextInBucket = entry.nextInBucket;
    }
    entry.nextInBucket = null;
    this.size--;
  }

  /** In no particular order. */
  filter(isWanted: (entry: T) => boolean): T[] {
    const found: T[] = [];
    for (const first of this.buckets)
      for (let entry = first; entry !== null; entry = entry.nextInBucket) if (isWanted(entry)) found.push(entry);
    return found;
  }

  /** The high bits of the hash are the best mixed. */
  private bucketOf(hash: number): number {
    return hash >>> (Math.clz32(this.buckets.length) + 1);
  }

  private link(entry: T): void {
    const bucket = this.bucketOf(entry.hash);
    entry.nextInBucket = this.buckets[bucket];
    this.buckets[bucket] = entry;
  }

  private grow(): void {
    const old = this.buckets;
    this.buckets = new Array(4 * old.length).fill(null);
    for (let entry of old) {
      while (entry !== null) {
        const next: T | null = entry.nextInBucket;
        this.link(entry);
        entry = next;
      }
    }
  }
}

/** The same for both directions. */
function hashOf({ addresses, sourcePort, destinationPort }: Segment): number {
  return (hashEnd(addresses, 0, sourcePort) + hashEnd(addresses, 4, destinationPort)) | 0;
}

function hashEnd(addresses: Int32Array, first: number, port: number): number {
  let hash = Math.imul(SEED ^ port, 0x9e3779b1);
  for (let word = first; word < first + 4; word++) hash = Math.imul(hash ^ (hash >>> 15) ^ addresses[word], 0x85ebca6b);
  return hash;
}
