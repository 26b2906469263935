import type { Id } from '../facts.js';
import { Connection, type Mark } from './sighting.js';
import type { Store } from './store.js';
import { UnusedParts } from './unused.js';

const LARGEST_CHANCE_ID = 1000;

/** The model's state for one open connection. Only `connection` outlives it, in the facts that it taught. */
export class Client {
  readonly connection: Connection;
  readonly unused: UnusedParts = new UnusedParts();
  store: Store;
  lastTurn: Mark | null = null;
  lastContext: Mark | null = null;
  private lastRequestId: Id | null = null;
  private reusesIds = false;
  private continuesOtherIds = false;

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

  /** For the id of a new session or context. */
  noteNewId(id: Id, last: Mark | null): void {
    this.continuesOtherIds ||= isNext(id, last) && last.seen.connection !== this.connection;
  }

  /** Unseen writers may reach one small id again by chance after a restart, so that needs a second counter. */
  noteNewTurn(id: Id): void {
    const { lastTurn } = this.store;
    if (!isNext(id, lastTurn) || !(this.continuesOtherIds || id > LARGEST_CHANCE_ID)) return;
    this.connection.lineage = Math.min(this.connection.lineage, lastTurn.seen.connection.lineage);
  }

  noteLoss(): void {
    this.connection.hasLoss = this.store.isIncomplete = true;
  }

  moveTo(store: Store): void {
    this.store = store;
    this.continuesOtherIds = false;
    store.isIncomplete ||= this.connection.hasLoss;
  }
}

function isNext(id: Id, last: Mark | null): last is Mark {
  return last !== null && last.id === Number(id) - 1;
}
