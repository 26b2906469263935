/** The links that an item needs to be in a RecencyList. It is in at most one. */
export interface Linked<T extends Linked<T>> {
  list: RecencyList<T> | null;
  older: T | null;
  newer: T | null;
}

/** Items in order of use, without an allocation for each use. */
export class RecencyList<T extends Linked<T>> {
  size = 0;
  oldest: T | null = null;
  newest: T | null = null;

  touch(item: T): void {
    if (this.newest === item) return;
    item.list?.remove(item);
    item.list = this;
    item.older = this.newest;
    if (this.newest) this.newest.newer = item;
    else this.oldest = item;
    this.newest = item;
    this.size++;
  }

  remove(item: T): void {
    if (item.older) item.older.newer = item.newer;
    else this.oldest = item.newer;
    if (item.newer) item.newer.older = item.older;
    else this.newest = item.older;
    item.list = item.older = item.newer = null;
    this.size--;
  }
}
