import { RecentMap, type TrackedRequest } from '../../../src/kit/index.js';
import type { DirectoryEntry, Facts, Id, Key, PackedHash } from '../facts.js';
import { fingerprintOfHash } from '../fingerprints.js';
import type { Connection, Mark, Sighting } from './sighting.js';
import type { Turn, TurnTable } from './turn-table.js';

/** Of each kind of thing. Forgetting one only leaves a later reply unjudged. */
const REMEMBERED = 16_384;
/** What the tables weigh when they are empty, in entries. */
const OWN_WEIGHT = 16;

export interface Context {
  /** The newest head seen. Heads only rise, since each append moves the head to its new turn. */
  head: Id;
  depth: number;
  seen: Sighting;
  /** It was still the head when this turn id had been given out. */
  headUntil: Id;
  /** The turn that it was created from, if that was seen. */
  readonly base: Mark | null;
  /** The first turn that is known to be newer than its base. */
  firstOwn: Mark | null;
  /** The reply that first showed it. */
  readonly firstSeen: Sighting;
  /** It was never created, so a creation may overwrite it. */
  isPhantom: boolean;
}

/** An append with an idempotency key that has not been acknowledged. */
export interface Attempt {
  readonly key: Key;
  readonly requestNumber: number;
  readonly hash: PackedHash;
  /** The highest turn id that was known when it was sent. */
  readonly after: Id;
}

export interface Blob {
  /** A word of the hash, to tell apart two hashes with one fingerprint. */
  readonly check: number;
  /** The first reply that shows it stored. Null while it has only been sent. */
  readonly stored: Sighting | null;
}

/** An accepted append to a context that no creation accounts for yet. */
export interface Unaccounted extends Mark {
  readonly request: TrackedRequest<Facts>;
}

const NONE: readonly Unaccounted[] = [];

class Tables {
  readonly contexts = new RecentMap<Id, Context>(REMEMBERED);
  readonly attempts: Attempt[] = [];
  readonly retries = new RecentMap<Id, Attempt>(REMEMBERED);
  readonly blobs = new RecentMap<number, Blob>(REMEMBERED);
  readonly trees = new RecentMap<number, readonly DirectoryEntry[]>(REMEMBERED, (all) => all.length);
}

/** What the capture has shown of one server since it last restarted. */
export class Store {
  readonly address: string;
  /** Counts the stores of a run from 1. */
  readonly number: number;
  unaccounted: readonly Unaccounted[] = NONE;
  /** The highest ids that were seen. Of contexts, only those that were created count. */
  lastTurn: Mark | null = null;
  lastContext: Mark | null = null;
  lastSession: Mark | null = null;
  /** Requests may be missing from what it has learnt. */
  isIncomplete: boolean;
  isForgotten = false;
  /** The weight that `Servers` has counted for it. */
  counted = 0;
  /** Made at first use, since a capture may show a restart for each connection. */
  private madeTables: Tables | null = null;
  private readonly turns: TurnTable;
  private treeEntries = 0;

  constructor(address: string, number: number, turns: TurnTable, isIncomplete: boolean) {
    this.turns = turns;
    this.address = address;
    this.number = number;
    this.isIncomplete = isIncomplete;
  }

  get contexts(): RecentMap<Id, Context> {
    return this.tables.contexts;
  }

  /** Oldest first. A Map that gained and lost an entry for each append would keep the garbage collector busy. */
  get attempts(): Attempt[] {
    return this.tables.attempts;
  }

  /** Attempts by the turn that a retry of theirs made. */
  get retries(): RecentMap<Id, Attempt> {
    return this.tables.retries;
  }

  /** The directories that no attachment has been checked against yet. */
  get trees(): RecentMap<number, readonly DirectoryEntry[]> {
    return this.tables.trees;
  }

  /** In entries. */
  get weight(): number {
    if (this.madeTables === null) return 0;
    const { contexts, attempts, retries, blobs, trees } = this.madeTables;
    const entries = trees.isEmpty ? 0 : Math.min(this.treeEntries, REMEMBERED);
    return OWN_WEIGHT + contexts.size + attempts.length + retries.size + blobs.size + entries;
  }

  get mayLackBlobs(): boolean {
    return this.isIncomplete || this.tables.blobs.hasForgotten;
  }

  /** A turn's payload is a blob too. */
  blob(hash: PackedHash): Blob | undefined {
    const fingerprint = fingerprintOfHash(hash);
    const found = this.tables.blobs.get(fingerprint);
    const blob = found?.check === hash[0] ? found : undefined;
    const turn = blob?.stored ? undefined : this.turns.withHash(this.number, fingerprint, hash[0]);
    return turn ? { check: hash[0], stored: turn.seen } : blob;
  }

  addBlob(hash: PackedHash, stored: Sighting | null): void {
    const key = fingerprintOfHash(hash);
    const known = this.tables.blobs.get(key);
    if (known?.check === hash[0] && (stored === null || known.stored?.connection === stored.connection)) return;
    this.tables.blobs.set(key, { check: hash[0], stored });
  }

  addTree(hash: PackedHash, entries: readonly DirectoryEntry[]): void {
    this.treeEntries = (this.trees.isEmpty ? 0 : this.treeEntries) + entries.length;
    this.trees.set(fingerprintOfHash(hash), entries);
  }

  turn(id: Id): Turn | undefined {
    return this.turns.get(this.number, id);
  }

  turnWithKey({ fingerprint, check }: Key): Turn | undefined {
    return this.turns.withKey(this.number, fingerprint, check);
  }

  appenderOutside(id: Id, context: Id): Connection | null {
    return this.turns.appenderOutside(this.number, id, context);
  }

  releaseKey(turn: Turn): void {
    this.turns.releaseKey(this.number, turn);
  }

  deleteTurn(id: Id): void {
    this.turns.delete(this.number, id);
  }

  addTurn(turn: Turn): void {
    this.turns.set(this.number, turn);
    if (this.lastTurn === null || turn.id >= this.lastTurn.id) this.lastTurn = turn;
  }

  forget(): void {
    this.madeTables = null;
    this.unaccounted = NONE;
    this.isForgotten = true;
  }

  private get tables(): Tables {
    this.madeTables ??= new Tables();
    return this.madeTables;
  }
}
