import type { Side } from '../../model/endpoint.js';
import type { Segment } from '../../network/segment.js';

/** A connection's addresses and ports, and its links in the table. */
export class Entry<T> {
  value: T;
  /** Of the latest segment looked up. */
  side: Side = 0;
  readonly addresses: readonly number[];
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly bucket: number;
  nextInBucket: Entry<T> | null = null;
  list: RecencyList<T> | null = null;
  older: Entry<T> | null = null;
  newer: Entry<T> | null = null;

  constructor(segment: Segment, bucket: number, value: T) {
    this.value = value;
    this.addresses = Array.from(segment.addresses);
    this.sourcePort = segment.sourcePort;
    this.destinationPort = segment.destinationPort;
    this.bucket = bucket;
  }

  /** Whether the segment belongs to this connection. Sets `side`. */
  matches({ addresses, sourcePort, destinationPort }: Segment): boolean {
    if (sourcePort === this.sourcePort && destinationPort === this.destinationPort && this.has(addresses, 0)) {
      this.side = 0;
      return true;
    }
    this.side = 1;
    return sourcePort === this.destinationPort && destinationPort === this.sourcePort && this.has(addresses, 4);
  }

  private has(addresses: Int32Array, swap: 0 | 4): boolean {
    for (let word = 0; word < 8; word++) if (addresses[word ^ swap] !== this.addresses[word]) return false;
    return true;
  }
}

/** Entries in order of use. An entry is in at most one list. */
export class RecencyList<T> {
  size = 0;
  oldest: Entry<T> | null = null;
  private newest: Entry<T> | null = null;

  touch(entry: Entry<T>): void {
    if (this.newest === entry) return;
    entry.list?.remove(entry);
    entry.list = this;
    entry.older = this.newest;
    if (this.newest) this.newest.newer = entry;
    else this.oldest = entry;
    this.newest = entry;
    this.size++;
  }

  remove(entry: Entry<T>): void {
    if (entry.older) entry.older.newer = entry.newer;
    else this.oldest = entry.newer;
    if (entry.newer) entry.newer.older = entry.older;
    else this.newest = entry.older;
    entry.list = entry.older = entry.newer = null;
    this.size--;
  }
}

const BUCKET_BITS = 16;
/** Differs from run to run, so that no file can be made to fill one bucket. Results don't depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** Finds a segment's connection without building a key for each packet. */
export class ConnectionTable<T> {
  private readonly buckets: (Entry<T> | null)[] = new Array(2 ** BUCKET_BITS).fill(null);

  find(segment: Segment): Entry<T> | null {
    let entry = this.buckets[bucketOf(segment)];
    while (entry !== null && !entry.matches(segment)) entry = entry.nextInBucket;
    return entry;
  }

  add(segment: Segment, value: T): Entry<T> {
    const entry = new Entry(segment, bucketOf(segment), value);
    entry.nextInBucket = this.buckets[entry.bucket];
    this.buckets[entry.bucket] = entry;
    return entry;
  }

  /** The entry stays in its recency list. */
  remove(entry: Entry<T>): void {
    let before = this.buckets[entry.bucket];
    if (before === entry) this.buckets[entry.bucket] = entry.nextInBucket;
    for (; before !== null; before = before.nextInBucket) {
      if (before.nextInBucket === entry) before.nextInBucket = entry.nextInBucket;
    }
    entry.nextInBucket = null;
  }
}

/** The same for both directions. */
function bucketOf({ addresses, sourcePort, destinationPort }: Segment): number {
  return (hashEnd(addresses, 0, sourcePort) + hashEnd(addresses, 4, destinationPort)) >>> (32 - BUCKET_BITS);
}

function hashEnd(addresses: Int32Array, first: number, port: number): number {
  let hash = Math.imul(SEED ^ port, 0x9e3779b1);
  for (let word = first; word < first + 4; word++) hash = Math.imul(hash ^ (hash >>> 15) ^ addresses[word], 0x85ebca6b);
  return hash;
}
