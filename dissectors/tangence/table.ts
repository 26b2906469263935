import { byteSize, LIMIT_EXCEEDED, LIMITS, type Reader } from '../../src/kit/index.js';

/**
 * A map that refuses entries past its limit, and says so once. Unlike a RecentMap it keeps the oldest entries, because
 * nothing is sent twice and the root and its classes come first. Definitions count by their bytes on the wire.
 */
export class Table<Key, Value extends object | string> {
  hasOverflowed = false;
  /** Its entries, or their bytes. */
  used = 0;
  /** Most connections have no cursors and no structs. */
  private entries: Map<Key, Value> | null = null;
  private readonly what: string;
  private readonly bytesOf: ((value: Value) => number) | undefined;

  constructor(what: string, bytesOf?: (value: Value) => number) {
    this.what = what;
    this.bytesOf = bytesOf;
  }

  get(key: Key): Value | undefined {
    return this.entries?.get(key);
  }

  set(r: Reader, key: Key, value: Value): void {
    this.delete(key);
    const cost = this.bytesOf?.(value) ?? 1;
    const limit = this.bytesOf ? LIMITS.learntDefinitionBytes : LIMITS.learntIds;
    if (this.used + cost <= limit) {
      this.entries ??= new Map();
      this.entries.set(key, value);
      this.used += cost;
    } else if (!this.hasOverflowed) {
      this.hasOverflowed = true;
      const most = this.bytesOf ? byteSize(limit) : limit;
      r.report(LIMIT_EXCEEDED, `${this.what} past the limit of ${most} on one connection are shown without names`);
    }
  }

  delete(key: Key): void {
    const value = this.get(key);
    if (value === undefined) return;
    this.entries?.delete(key);
    this.used -= this.bytesOf?.(value) ?? 1;
  }

  keepOnly(keys: readonly Key[]): void {
    for (const key of this.entries?.keys() ?? []) if (!keys.includes(key)) this.delete(key);
  }
}
