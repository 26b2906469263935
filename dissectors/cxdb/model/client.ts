import type { Id } from '../facts.js';
import { Connection, type Mark } from './sighting.js';
import type { Store } from './store.js';
import { UnusedParts } from './unused.js';

/** The model's state for one open connection. Only `connection` outlives it, in the facts that it taught. */
export class Client {
  readonly connection: Connection;
  readonly unused: UnusedParts = new UnusedParts();
  store: Store;
  lastTurn: Mark | null = null;
  lastContext: Mark | null = null;
  private lastRequestId: Id | null = null;
  private reusesIds = false;

  constructor(store: Store, lineage: number) {
    this.store = store;
    this.connection = new Connection(lineage);
  }

  /** With one req_id for several requests, a lost message can shift every later pair. */
  get hasDoubtfulPairs(): boolean {
    return this.reusesIds && this.connection.hasLoss;
  }

  noteRequestId(id: Id): void {
    this.reusesIds ||= id === this.lastRequestId;
    this.lastRequestId = id;
  }

  noteLoss(): void {
    this.connection.hasLoss = this.store.isIncomplete = true;
  }

  moveTo(store: Store): void {
    this.store = store;
    store.isIncomplete ||= this.connection.hasLoss;
  }
}
