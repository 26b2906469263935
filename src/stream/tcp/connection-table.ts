import type { Side } from '../../model/endpoint.js';
import type { Segment } from '../../network/segment.js';
import type { RecencyList } from '../recency-list.js';

/** A connection's addresses and ports, and its links in the table. */
export class Entry<T> {
  value: T;
  /** Of the latest segment looked up. */
  side: Side = 0;
  /** The source's words and then the destination's: two in all for IPv4, and eight for IPv6. */
  readonly addresses: readonly number[];
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly hash: number;
  nextInBucket: Entry<T> | null = null;
  list: RecencyList<Entry<T>> | null = null;
  older: Entry<T> | null = null;
  newer: Entry<T> | null = null;

  constructor(segment: Segment, hash: number, value: T) {
    this.value = value;
    this.addresses =
      segment.ipVersion === 4 ? [segment.addresses[0], segment.addresses[4]] : Array.from(segment.addresses);
    this.sourcePort = segment.sourcePort;
    this.destinationPort = segment.destinationPort;
    this.hash = hash;
  }

  /** Whether the segment belongs to this connection. Sets `side`. */
  matches({ addresses, ipVersion, sourcePort, destinationPort }: Segment): boolean {
    if (this.addresses.length !== (ipVersion === 4 ? 2 : 8)) return false;
    if (sourcePort === this.sourcePort && destinationPort === this.destinationPort && this.has(addresses, 0)) {
      this.side = 0;
      return true;
    }
    this.side = 1;
    return sourcePort === this.destinationPort && destinationPort === this.sourcePort && this.has(addresses, 4);
  }

  private has(addresses: Int32Array, swap: 0 | 4): boolean {
    if (this.addresses.length === 2)
      return addresses[swap] === this.addresses[0] && addresses[4 ^ swap] === this.addresses[1];
    for (let word = 0; word < 8; word++) if (addresses[word ^ swap] !== this.addresses[word]) return false;
    return true;
  }
}

const FIRST_BUCKETS = 4096;
/** Differs from run to run, so that no file can be made to fill one bucket. Results don't depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** Finds a segment's connection without building a key for each packet. */
export class ConnectionTable<T> {
  private buckets: (Entry<T> | null)[] = new Array(FIRST_BUCKETS).fill(null);
  private size = 0;

  find(segment: Segment): Entry<T> | null {
    let entry = this.buckets[this.bucketOf(hashOf(segment))];
    while (entry !== null && !entry.matches(segment)) entry = entry.nextInBucket;
    return entry;
  }

  add(segment: Segment, value: T): Entry<T> {
    if (++this.size > this.buckets.length) this.grow();
    const entry = new Entry(segment, hashOf(segment), value);
    this.link(entry);
    return entry;
  }

  /** The entry stays in its recency list. */
  remove(entry: Entry<T>): void {
    const bucket = this.bucketOf(entry.hash);
    let before = this.buckets[bucket];
    if (before === entry) this.buckets[bucket] = entry.nextInBucket;
    for (; before !== null; before = before.nextInBucket) {
      if (before.nextInBucket === entry) before.nextInBucket = entry.nextInBucket;
    }
    entry.nextInBucket = null;
    this.size--;
  }

  /** The high bits of the hash are the best mixed. */
  private bucketOf(hash: number): number {
    return hash >>> (Math.clz32(this.buckets.length) + 1);
  }

  private link(entry: Entry<T>): void {
    const bucket = this.bucketOf(entry.hash);
    entry.nextInBucket = this.buckets[bucket];
    this.buckets[bucket] = entry;
  }

  private grow(): void {
    const old = this.buckets;
    this.buckets = new Array(4 * old.length).fill(null);
    for (let entry of old) {
      while (entry !== null) {
        const next: Entry<T> | null = entry.nextInBucket;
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
