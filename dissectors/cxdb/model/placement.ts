/** Appends with an explicit parent, which the server accepts wherever they point. */
import type { HeadReply, Id } from '../facts.js';
import { FOREIGN_PARENT, STALE_PARENT, UNKNOWN_CONTEXT } from '../findings.js';
import { leadsTo } from './chains.js';
import { swappedId } from './references.js';
import { type Exchange, isSameLineage, isSameRun, type Mark, precedes, type Sighting, secondsOf } from './sighting.js';
import type { Context, Store, Unaccounted } from './store.js';
import type { Turn } from './turn-table.js';

/** Unseen clients are taken to create no more contexts than this. Each creation writes and flushes a file. */
const UNSEEN_CREATIONS = { atOnce: 256, perSecond: 10_000, untimedSeconds: 3600 };
const MOST_UNACCOUNTED = 64;
const MAKES_ONE = 'with an explicit parent the server makes one, so check the id';

/** Call it before the turn is learnt. It returns true if the context is a phantom. */
export function checkPlacement(store: Store, exchange: Exchange<HeadReply>, parent: Id): boolean {
  const { reply, seen, requestMessage } = exchange;
  const context = store.contexts.get(reply.context);
  if (!context) return checkContext(store, exchange);
  if (context.head === parent || !isSameLineage(context.seen, seen)) return false;
  const turn = store.turn(parent);
  if (turn && isForeign(store, turn, reply.context, context, seen)) {
    const origin =
      turn.owner === null ? 'is from another context' : `was appended to ctx ${turn.owner} (#${turn.seen.number})`;
    const text = `parent turn ${parent} ${origin}, so ctx ${reply.context} now continues that conversation instead of its own`;
    requestMessage.report(FOREIGN_PARENT, text);
  } else if (parent < context.head && context.head < reply.turn) {
    const head = `its head had moved on to turn ${context.head} (#${context.seen.number})`;
    const text = `parent turn ${parent} is stale in ctx ${reply.context}: ${head}, which this drops from the chain; parent 0 means the head`;
    requestMessage.report(STALE_PARENT, text);
  }
  return false;
}

/** A context's own turns are those that were appended to it, and its base with the ancestors of that. */
function isForeign(store: Store, turn: Turn, id: Id, context: Context, seen: Sighting): boolean {
  if (turn.owner === id || !isSameLineage(turn.seen, seen) || !isSameLineage(context.firstSeen, seen)) return false;
  // An earlier splice has made it a part of this conversation.
  if (leadsTo(store, turn, context.head, seen) === true) return false;
  const { base, firstOwn, firstSeen } = context;
  const isFromElsewhere = turn.owner !== null || (base !== null && precedes(turn.seen, base.seen));
  if (!isFromElsewhere) return false;
  if (base) return leadsTo(store, turn, base.id, seen) === false;
  // The base is unknown, but older than the context.
  const isNewer = firstOwn !== null && firstOwn.id < turn.id && isSameLineage(firstOwn.seen, seen);
  return isNewer || precedes(firstSeen, turn.seen);
}

/** Created contexts count up from 1. */
function checkContext(store: Store, { reply, seen, requestMessage, replyMessage }: Exchange<HeadReply>): boolean {
  const { context: id } = reply;
  const last = store.lastContext && isSameLineage(store.lastContext.seen, seen) ? store.lastContext : null;
  if (id !== 0 && last && id <= last.id) return false;
  const swapped = swappedId(id);
  if (id === 0) requestMessage.report(UNKNOWN_CONTEXT, `ctx 0 was never created, since ids start at 1; ${MAKES_ONE}`);
  else if (last && id > highestPossible(last, secondsOf(replyMessage) - last.seen.seconds)) {
    const text = `ctx ${id} was never created: the newest was ctx ${last.id} in #${last.seen.number}; ${MAKES_ONE}`;
    const advice = `context_id is big-endian, and is ${swapped} when swapped; CXDB wants little-endian`;
    requestMessage.report(UNKNOWN_CONTEXT, text, swapped === null ? undefined : { cause: 'byte_order', advice });
  } else {
    store.unaccounted = [...store.unaccounted, { id, seen, request: requestMessage }].slice(-MOST_UNACCOUNTED);
    return false;
  }
  return true;
}

function highestPossible({ id }: Mark, seconds: number): number {
  const { atOnce, perSecond, untimedSeconds } = UNSEEN_CREATIONS;
  return Number(id) + atOnce + perSecond * (Number.isNaN(seconds) ? untimedSeconds : Math.abs(seconds));
}

/** A creation shows that no context from its id upwards had been created before. */
export function checkUnaccounted(store: Store, created: Mark): void {
  const isSettled = ({ seen }: Unaccounted): boolean => precedes(seen, created.seen);
  for (const { id, seen, request } of store.unaccounted.filter(isSettled)) {
    if (id < created.id || !isSameRun(seen, created.seen)) continue;
    const text = `ctx ${id} was never created: later, #${created.seen.number} created ctx ${created.id}; ${MAKES_ONE}`;
    request.report(UNKNOWN_CONTEXT, text);
    const context = store.contexts.get(id);
    if (context) context.isPhantom = true;
  }
  store.unaccounted = store.unaccounted.filter((each) => !isSettled(each));
}
