/** A connection that the memory budget has evicted keeps its stream's number for as long as it is among so many. */
const SPARE_NAMES = 65_536;

/**
 * What the names in a dump stand for. An entry stays while it is in use, since the memory budget bounds the open
 * streams. Of the other entries, only the newest are kept.
 */
export class NameMap<Key, Value> extends Map<Key, Value> {
  private readonly isInUse: (value: Value) => boolean;
  private readonly spare: number;
  private sweepAt: number;

  constructor(isInUse: (value: Value) => boolean, spare: number = SPARE_NAMES) {
    super();
    this.isInUse = isInUse;
    this.spare = spare;
    this.sweepAt = 2 * spare;
  }

  /** Makes the entry the newest. */
  override set(key: Key, value: Value): this {
    this.delete(key);
    if (this.size >= this.sweepAt) this.sweep();
    return super.set(key, value);
  }

  private sweep(): void {
    let older = this.size - this.spare;
    for (const [key, value] of this) if (older-- > 0 && !this.isInUse(value)) this.delete(key);
    // The gaps grow with the map, so that all sweeps together take linear time.
    this.sweepAt = this.size + Math.max(this.spare, this.size / 4);
  }
}
