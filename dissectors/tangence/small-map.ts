/** Up to so many entries are searched one by one. */
const MOST_LISTED = 8;
const NONE: readonly never[] = [];

/** A map that takes a third of a Map's memory while it has few entries, as most tables of a connection do. */
export class SmallMap<Key, Value> {
  /** An array holds each key and then its value. It is replaced, never changed, so that it has no spare room. */
  private entries: readonly (Key | Value)[] | Map<Key, Value> = NONE;

  get(key: Key): Value | undefined {
    const { entries } = this;
    if (entries instanceof Map) return entries.get(key);
    for (let at = 0; at < entries.length; at += 2) if (entries[at] === key) return entries[at + 1] as Value;
    return undefined;
  }

  pairs(): [Key, Value][] {
    const { entries } = this;
    if (entries instanceof Map) return [...entries];
    return Array.from(
      { length: entries.length / 2 },
      (_, index) => entries.slice(2 * index, 2 * index + 2) as [Key, Value],
    );
  }

  /** The key must be new. */
  protected add(key: Key, value: Value): void {
    const { entries } = this;
    if (entries instanceof Map) entries.set(key, value);
    else if (entries.length < 2 * MOST_LISTED) this.entries = entries.concat([key, value]);
    else this.entries = new Map(this.pairs()).set(key, value);
  }

  protected remove(key: Key): void {
    const { entries } = this;
    if (entries instanceof Map) entries.delete(key);
    else this.entries = entries.filter((_, at) => entries[at - (at % 2)] !== key);
  }
}
