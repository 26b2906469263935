import type { Id } from '../facts.js';
import { mix } from '../fingerprints.js';
import type { Connection, Mark } from './sighting.js';

export interface Turn extends Mark {
  readonly depth: number;
  /** Null where nothing proves it. */
  readonly parent: Id | null;
  /** The context that it was appended to, if its acknowledgement was seen. */
  readonly owner: Id | null;
  /** Fingerprints. They are 0 where it is not known, as for a turn that was only named as a head. */
  readonly hash: number;
  readonly hashCheck: number;
  readonly type: number;
  readonly key: number;
  readonly keyCheck: number;
}

const ROWS = 32_768;
const INDEX_SLOTS = 2 * ROWS;
const NONE = -1;

/** The columns of `numbers`, and of `words`. */
const [ID, PARENT, OWNER, DEPTH, NUMBER, AT, REQUEST_NUMBER, REQUEST_AT, SECONDS, NUMBERS] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
];
const [STORE, HASH, HASH_CHECK, TYPE, KEY, KEY_CHECK, WORDS] = [0, 1, 2, 3, 4, 5, 6];

/**
 * The recent turns of all stores, in 4 MB. Turn ids rise by one, so the id picks the row and the newest overwrite the
 * oldest. As objects, they would cost the garbage collector more than all the checks take.
 */
export class TurnTable {
  private readonly numbers = new Float64Array(ROWS * NUMBERS);
  private readonly words = new Int32Array(ROWS * WORDS);
  private readonly connections = new Array<Connection | null>(ROWS).fill(null);
  /** Rows by fingerprint, under its upper bits, which spare most misses a look at the row. The row decides. */
  private readonly byHash = new Int32Array(INDEX_SLOTS);
  private readonly byKey = new Int32Array(INDEX_SLOTS);

  /** An id past 2^53 is not remembered. */
  set(store: number, { id, parent, owner, depth, seen, hash, hashCheck, type, key, keyCheck }: Turn): void {
    if (typeof id !== 'number') return;
    const { numbers, words } = this;
    const row = rowOf(store, id);
    const n = row * NUMBERS;
    const w = row * WORDS;
    numbers[n + ID] = id;
    numbers[n + PARENT] = typeof parent === 'number' ? parent : NONE;
    numbers[n + OWNER] = typeof owner === 'number' ? owner : NONE;
    numbers[n + DEPTH] = depth;
    numbers[n + NUMBER] = seen.number;
    numbers[n + AT] = seen.at;
    numbers[n + REQUEST_NUMBER] = seen.requestNumber;
    numbers[n + REQUEST_AT] = seen.requestAt;
    numbers[n + SECONDS] = seen.seconds;
    words[w + STORE] = store;
    words[w + HASH] = hash;
    words[w + HASH_CHECK] = hashCheck;
    words[w + TYPE] = type;
    words[w + KEY] = key;
    words[w + KEY_CHECK] = keyCheck;
    this.connections[row] = seen.connection;
    if (hash !== 0) this.byHash[slotOf(store, hash)] = (hash & -ROWS) | row;
    // A key stays with the first turn that has it.
    if (key !== 0 && this.rowWith(this.byKey, store, KEY, key, keyCheck) === NONE)
      this.byKey[slotOf(store, key)] = (key & -ROWS) | row;
  }

  get(store: number, id: Id): Turn | undefined {
    return this.turnAt(this.rowHolding(store, id));
  }

  delete(store: number, id: Id): void {
    const row = this.rowHolding(store, id);
    if (row !== NONE) this.words[row * WORDS + STORE] = 0;
  }

  /** The connection that appended the turn, if that was to another context than this one. */
  appenderOutside(store: number, id: Id, context: Id): Connection | null {
    const row = this.rowHolding(store, id);
    const owner = row === NONE ? NONE : this.numbers[row * NUMBERS + OWNER];
    return owner === NONE || owner === context ? null : this.connections[row];
  }

  withHash(store: number, hash: number, check: number): Turn | undefined {
    return this.turnAt(this.rowWith(this.byHash, store, HASH, hash, check));
  }

  withKey(store: number, key: number, check: number): Turn | undefined {
    return this.turnAt(this.rowWith(this.byKey, store, KEY, key, check));
  }

  /** Lets the next turn with this key take it over. */
  releaseKey(store: number, { id }: Turn): void {
    const row = this.rowHolding(store, id);
    if (row !== NONE) this.words[row * WORDS + KEY] = 0;
  }

  private rowHolding(store: number, id: Id): number {
    if (typeof id !== 'number') return NONE;
    const row = rowOf(store, id);
    return this.words[row * WORDS + STORE] === store && this.numbers[row * NUMBERS + ID] === id ? row : NONE;
  }

  /** The column after a fingerprint has its check. */
  private rowWith(index: Int32Array, store: number, column: number, fingerprint: number, check: number): number {
    const { words } = this;
    const entry = index[slotOf(store, fingerprint)];
    if (((entry ^ fingerprint) & -ROWS) !== 0) return NONE;
    const row = entry & (ROWS - 1);
    const w = row * WORDS;
    return words[w + STORE] === store && words[w + column] === fingerprint && words[w + column + 1] === check
      ? row
      : NONE;
  }

  private turnAt(row: number): Turn | undefined {
    if (row === NONE) return undefined;
    const { numbers, words } = this;
    const n = row * NUMBERS;
    const w = row * WORDS;
    return {
      id: numbers[n + ID],
      seen: {
        connection: this.connections[row] as Connection,
        number: numbers[n + NUMBER],
        at: numbers[n + AT],
        requestNumber: numbers[n + REQUEST_NUMBER],
        requestAt: numbers[n + REQUEST_AT],
        seconds: numbers[n + SECONDS],
      },
      depth: numbers[n + DEPTH],
      parent: numbers[n + PARENT] === NONE ? null : numbers[n + PARENT],
      owner: numbers[n + OWNER] === NONE ? null : numbers[n + OWNER],
      hash: words[w + HASH],
      hashCheck: words[w + HASH_CHECK],
      type: words[w + TYPE],
      key: words[w + KEY],
      keyCheck: words[w + KEY_CHECK],
    };
  }
}

/** Stores start far apart, by the golden ratio of the rows. */
function rowOf(store: number, id: number): number {
  return (id + store * 20_251) & (ROWS - 1);
}

function slotOf(store: number, fingerprint: number): number {
  return mix(fingerprint, store) & (INDEX_SLOTS - 1);
}
