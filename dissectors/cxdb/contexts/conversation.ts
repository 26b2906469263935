import type { Id } from '../facts.js';

/** `listed`: only a GET_LAST reply shows it. `refused` and `unanswered` appends have no id. */
export type Status = 'stored' | 'listed' | 'refused' | 'unanswered';

export interface Entry {
  /** The append, or the reply that lists it. */
  message: number;
  status: Status;
  id: Id | null;
  parent: Id | null;
  depth: number | null;
  /** The turn with the same idempotency key. */
  repeats: Id | null;
  type: string | null;
  kind: string | null;
  text: string | null;
  length: number | null;
}

export interface Conversation {
  readonly address: string;
  /** The same for all contexts of one server between two restarts. */
  readonly run: number;
  readonly id: Id;
  creation: { readonly message: number; readonly base: Id; readonly depth: number } | null;
  head: { readonly id: Id; readonly depth: number } | null;
  readonly entries: Entry[];
}

export function compareIds(a: Id, b: Id): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Turns by id. An append without one goes after the last turn that was sent before it. */
export function inOrder(entries: readonly Entry[]): Entry[] {
  let latest: Id = 0;
  const placed = entries
    .toSorted((a, b) => a.message - b.message)
    .map((entry) => {
      if (entry.id !== null && entry.id > latest) latest = entry.id;
      return { entry, place: entry.id ?? latest };
    });
  return placed.sort((a, b) => compareIds(a.place, b.place)).map(({ entry }) => entry);
}

/** The turns that are certainly not on the way from the head to the root. */
export function offChain({ head }: Conversation, ordered: readonly Entry[]): Set<Entry> {
  const off = new Set<Entry>();
  // The next turn of the chain, going down. Its id is null where a parent is not known.
  let id = head?.id ?? null;
  let depth = head?.depth ?? Number.POSITIVE_INFINITY;
  for (const entry of ordered.toReversed()) {
    if (entry.id === null || entry.depth === null) continue;
    if (entry.id === id || (id === null && entry.depth === depth)) {
      id = entry.id === id ? entry.parent : null;
      depth = entry.depth - 1;
    } else if (id === null ? entry.depth > depth : entry.id > id || entry.depth >= depth) off.add(entry);
  }
  return off;
}
