/** What the known turns prove about parents and ancestors. */
import type { HeadReply, Id } from '../facts.js';
import { isSameLineage, isSameRun, type Sighting } from './sighting.js';
import type { Context, Store } from './store.js';
import type { Turn } from './turn-table.js';

const LONGEST_WALK = 256;

/**
 * Whether the context's known head was still its head when this turn was appended. Turn ids rise by one, so that is
 * certain if each id in between was seen to go to another context.
 */
export function isStillHead(store: Store, context: Context, append: HeadReply, seen: Sighting, most: number): boolean {
  const { headUntil: from } = context;
  const { turn: to } = append;
  if (typeof from !== 'number' || typeof to !== 'number' || from >= to || to - from > most) return false;
  if (!isSameRun(context.seen, seen)) return false;
  for (let id = to - 1; id > from; id--) {
    if (!store.appenderOutside(id, append.context)?.overlaps(seen.connection)) return false;
  }
  return true;
}

/** Whether the turn is `end` or one of its ancestors. Null if the chain is not known far enough. */
export function leadsTo(store: Store, turn: Turn, end: Id, seen: Sighting): boolean | null {
  let id: Id | null = end;
  for (let step = 0; step < LONGEST_WALK && id !== null; step++) {
    // An ancestor is older, and less deep.
    if (id <= turn.id) return id === turn.id;
    const link: Turn | undefined = store.turn(id);
    if (!link || !isSameLineage(link.seen, seen)) return null;
    if (link.depth <= turn.depth) return false;
    id = link.parent;
  }
  return null;
}
