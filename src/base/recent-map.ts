/**
 * A bounded map that keeps at least the newest half of its capacity. It has two generations and forgets the older one
 * whole, because deleting a Map's oldest key is slow.
 */
export class RecentMap<Key = string, Value = string> {
  private readonly half: number;
  private readonly weigh: (value: Value) => number;
  private newer = new Map<Key, Value>();
  private older = new Map<Key, Value>();
  private newerWeight = 0;
  private olderWeight = 0;
  private forgotten = false;

  /** `capacity` counts entries, or the unit of `weigh`, such as bytes. A value's weight must not change. */
  constructor(capacity: number, weigh: (value: Value) => number = () => 1) {
    this.half = capacity / 2;
    this.weigh = weigh;
  }

  get size(): number {
    return this.newer.size + this.older.size;
  }

  /** Of all entries together, in the unit of the capacity. */
  get weight(): number {
    return this.newerWeight + this.olderWeight;
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  /** Whether an entry was ever dropped for lack of room. If so, a missing key proves nothing. */
  get hasForgotten(): boolean {
    return this.forgotten;
  }

  has(key: Key): boolean {
    return this.newer.has(key) || this.older.has(key);
  }

  get(key: Key): Value | undefined {
    const value = this.newer.get(key);
    return value === undefined ? this.older.get(key) : value;
  }

  /** Makes the entry the newest. */
  set(key: Key, value: Value): void {
    this.delete(key);
    if (this.newerWeight >= this.half) {
      this.forgotten ||= this.older.size > 0;
      this.older = this.newer;
      this.olderWeight = this.newerWeight;
      this.newer = new Map();
      this.newerWeight = 0;
    }
    this.newer.set(key, value);
    this.newerWeight += this.weigh(value);
  }

  /** For a cache: makes the value if it is missing, and keeps an entry that is in use from being forgotten. */
  getOrCreate(key: Key, create: () => Value): Value {
    const recent = this.newer.get(key);
    if (recent !== undefined || this.newer.has(key)) return recent as Value;
    const value = this.older.has(key) ? (this.older.get(key) as Value) : create();
    this.set(key, value);
    return value;
  }

  delete(key: Key): boolean {
    if (this.newer.has(key)) {
      this.newerWeight -= this.weigh(this.newer.get(key) as Value);
      return this.newer.delete(key);
    }
    if (!this.older.has(key)) return false;
    this.olderWeight -= this.weigh(this.older.get(key) as Value);
    return this.older.delete(key);
  }

  clear(): void {
    this.newer.clear();
    this.older.clear();
    this.newerWeight = this.olderWeight = 0;
  }

  /** Oldest first. */
  *[Symbol.iterator](): IterableIterator<[Key, Value]> {
    yield* this.older;
    yield* this.newer;
  }
}
