import { byteSize, LIMIT_EXCEEDED, LIMITS, type Reader } from '../../src/kit/index.js';
import { SmallMap } from './small-map.js';

/** Only tables of so few entries are shared, because each is a copy of the one before with one more. */
const MOST_SHARED_ENTRIES = 32;
const MOST_SHARED_TABLES = 1024;

/** What the tables of one kind have in common. */
interface Kind<Key, Value extends object | string> {
  readonly what: string;
  readonly bytesOf?: (value: Value) => number;
  /** Set if a server sends the same entries on every connection. */
  readonly shared?: SharedTables<Key, Value>;
}

/**
 * A map that refuses entries past its limit, and says so once. Unlike a RecentMap it keeps the oldest entries, because
 * nothing is sent twice and the root and its classes come first. Definitions count by their bytes on the wire.
 *
 * A run may hold very many connections, so they share a table for as long as they have learnt the same.
 */
export class Table<Key, Value extends object | string> extends SmallMap<Key, Value> {
  hasOverflowed = false;
  /** Its entries, or their bytes. */
  used = 0;
  /** Other connections may have it too, so it never changes. */
  isShared = true;
  private readonly kind: Kind<Key, Value>;

  /** Makes the empty table that every connection starts with. */
  constructor(kind: Kind<Key, Value>) {
    super();
    this.kind = kind;
  }

  /** Returns the table to use from now on, which has this entry too. */
  with(r: Reader, key: Key, value: Value): Table<Key, Value> {
    if (!this.isShared) return this.set(r, key, value);
    const { shared } = this.kind;
    const known = shared?.after(this, key, value);
    if (known) return known;
    const copy = new Table(this.kind);
    for (const [oldKey, oldValue] of this.pairs()) copy.set(r, oldKey, oldValue);
    copy.set(r, key, value);
    copy.isShared = shared?.offer(this, key, value, copy, this.kind.bytesOf?.(value) ?? 0) ?? false;
    return copy;
  }

  /** Only for a kind whose entries are never shared. */
  delete(key: Key): void {
    const value = this.get(key);
    if (value === undefined) return;
    this.remove(key);
    this.used -= this.kind.bytesOf?.(value) ?? 1;
  }

  keepOnly(keys: readonly Key[]): void {
    for (const [key] of this.pairs()) if (!keys.includes(key)) this.delete(key);
  }

  private set(r: Reader, key: Key, value: Value): this {
    const { what, bytesOf } = this.kind;
    this.delete(key);
    const cost = bytesOf?.(value) ?? 1;
    const limit = bytesOf ? LIMITS.learntDefinitionBytes : LIMITS.learntIds;
    if (this.used + cost <= limit) {
      this.add(key, value);
      this.used += cost;
    } else if (!this.hasOverflowed) {
      this.hasOverflowed = true;
      const most = bytesOf ? byteSize(limit) : limit;
      r.report(LIMIT_EXCEEDED, `${what} past the limit of ${most} on one connection are shown without names`);
    }
    return this;
  }
}

/** Remembers which table came of adding a value to another. When it is full, it starts again. */
export class SharedTables<Key, Value extends object | string> {
  private readonly successors = new Map<Table<Key, Value>, Map<Value, readonly [Key, Table<Key, Value>]>>();
  private tables = 0;
  private bytes = 0;

  after(table: Table<Key, Value>, key: Key, value: Value): Table<Key, Value> | undefined {
    const known = this.successors.get(table)?.get(value);
    return known?.[0] === key ? known[1] : undefined;
  }

  /** Returns whether `successor` is shared from now on. */
  offer(table: Table<Key, Value>, key: Key, value: Value, successor: Table<Key, Value>, bytes: number): boolean {
    if (successor.hasOverflowed || successor.pairs().length > MOST_SHARED_ENTRIES) return false;
    if (this.tables >= MOST_SHARED_TABLES || this.bytes >= LIMITS.learntDefinitionBytes) {
      this.successors.clear();
      this.tables = this.bytes = 0;
    }
    this.tables++;
    this.bytes += bytes;
    this.successors.set(table, (this.successors.get(table) ?? new Map()).set(value, [key, successor]));
    return true;
  }
}
