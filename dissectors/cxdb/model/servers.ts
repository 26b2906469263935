import { Store } from './store.js';
import { TurnTable } from './turn-table.js';

/** All stores together hold no more entries than this, apart from their turns. */
const MOST_ENTRIES = 60_000;
/** Of the servers that have no open connection, so many are remembered. */
const MOST_IDLE = 4;
const BYTES_PER_ENTRY = 160;

/** The stores of a run, one for each server address, within one bound. */
export class Servers {
  private readonly latest = new Map<string, Store>();
  /** Each store with its number of open connections. The one that was least recently joined comes first. */
  private readonly stores = new Map<Store, number>();
  private readonly turns = new TurnTable();
  private readonly idle = new Set<Store>();
  private readonly charge: (bytes: number) => void;
  private weight = 0;
  private made = 0;
  private hasForgotten = false;

  constructor(charge: (bytes: number) => void) {
    this.charge = charge;
  }

  /** The latest store of the address, for one more connection. */
  join(address: string): Store {
    const store = this.latest.get(address) ?? new Store(address, ++this.made, this.turns, this.hasForgotten);
    const connections = this.stores.get(store) ?? 0;
    this.latest.set(address, store);
    this.stores.delete(store);
    this.stores.set(store, connections + 1);
    this.idle.delete(store);
    return store;
  }

  leave(store: Store): void {
    const connections = this.stores.get(store);
    if (connections === undefined) return;
    this.stores.set(store, connections - 1);
    if (connections > 1) return;
    if (this.isLatest(store)) this.idle.add(store);
    else this.drop(store);
    const [oldest] = this.idle;
    if (this.idle.size > MOST_IDLE) this.drop(oldest);
  }

  isLatest(store: Store): boolean {
    return this.latest.get(store.address) === store;
  }

  /** Those who join the address from now on get an empty store. The open connections keep theirs. */
  restart({ address }: Store): void {
    this.latest.set(address, new Store(address, ++this.made, this.turns, false));
  }

  /** Call it after the store has changed. */
  count(store: Store): void {
    const growth = store.weight - store.counted;
    if (growth === 0 || store.isForgotten) return;
    store.counted += growth;
    this.weight += growth;
    this.charge(growth * BYTES_PER_ENTRY);
    if (this.weight > MOST_ENTRIES) this.shrink(MOST_ENTRIES, store);
  }

  forget(bytes: number): void {
    this.shrink(this.weight - bytes / BYTES_PER_ENTRY, null);
  }

  private shrink(weight: number, spared: Store | null): void {
    for (const store of this.stores.keys()) {
      if (this.weight <= weight) return;
      if (store !== spared && store.counted > 0) this.drop(store);
    }
  }

  private drop(store: Store): void {
    this.hasForgotten ||= this.isLatest(store);
    if (this.isLatest(store)) this.latest.delete(store.address);
    this.stores.delete(store);
    this.idle.delete(store);
    this.weight -= store.counted;
    this.charge(-store.counted * BYTES_PER_ENTRY);
    store.forget();
  }
}
