/** Holds a reply to what the server said before. Nothing here changes the store, until `drop` is called. */
import type { HeadReply, Id, ListedTurn, ListReply } from '../facts.js';
import { fingerprintOfHash } from '../fingerprints.js';
import { isStillHead } from './chains.js';
import type { Fault } from './echoes.js';
import { type Exchange, isSameRun, type Mark, precedes, type Sighting } from './sighting.js';
import type { Store } from './store.js';
import type { Turn } from './turn-table.js';

/** So many ids are searched for an unseen append, before a depth is called wrong. */
const LONGEST_SEARCH = 4096;

export interface Contradiction extends Fault {
  /** The reply that said otherwise. */
  readonly earlier: Sighting;
  /** Forgets what that reply said, since it may be the wrong one, and would fault every later reply. */
  drop(): void;
}

/** The highest ids that one connection was given. Those of the store may come from a reply that crossed this one. */
export interface OwnMarks {
  readonly lastTurn: Mark | null;
  readonly lastContext: Mark | null;
}

export function contradictionIn(store: Store, exchange: Exchange, own: OwnMarks): Contradiction | null {
  const { request, reply, seen } = exchange;
  switch (reply.kind) {
    case 'head':
      if (request.type === 'APPEND_TURN') return inAppend(store, exchange as Exchange<HeadReply>, own);
      if (request.type === 'GET_HEAD')
        return inHead(store, reply.context, reply.turn, reply.depth, seen, 'head_turn_id');
      return inCreation(store, reply, seen, own);
    case 'list':
      return inList(store, exchange as Exchange<ListReply>);
    case 'stored blob': {
      const stored = reply.wasNew && request.hash && store.blob(request.hash)?.stored;
      if (!stored || !precedes(stored, seen)) return null;
      const text = `it calls the blob new, but #${stored.number} showed it stored`;
      return { text, field: 'was_new', earlier: stored, drop(): void {} };
    }
    case 'hello': {
      // Sessions are numbered as connections are accepted, which need not be the order of their HELLOs.
      const last = store.lastSession;
      if (!last || isSameRun(last.seen, seen) || reply.session > last.id) return null;
      if (reply.session !== last.id && !precedes(last.seen, seen)) return null;
      const text = `it opens session ${reply.session}, but #${last.seen.number} opened session ${last.id}`;
      return { text, field: 'session_id', earlier: last.seen, drop(): void {} };
    }
    default:
      return null;
  }
}

function aboutTurn(store: Store, turn: Turn, field: string, text: string): Contradiction {
  return { text, field, earlier: turn.seen, drop: () => store.deleteTurn(turn.id) };
}

/** The mark that an id should have risen above. */
function notPassed(id: Id, seen: Sighting, own: Mark | null, highest: Mark | null): Mark | null {
  if (own && id <= own.id && precedes(own.seen, seen)) return own;
  return highest && id <= highest.id && precedes(highest.seen, seen) ? highest : null;
}

function inCreation(store: Store, reply: HeadReply, seen: Sighting, own: OwnMarks): Contradiction | null {
  const { context: id } = reply;
  const created = store.contexts.get(id)?.base?.seen;
  const last = notPassed(id, seen, own.lastContext, store.lastContext) ?? (created && { id, seen: created });
  if (!last) return inDepth(store, reply.turn, reply.depth, 'head_depth');
  const text = `it creates ctx ${id}, but #${last.seen.number} had already created ctx ${last.id}`;
  const drop = (): void => {
    store.lastContext = null;
    store.contexts.delete(id);
  };
  return { text, field: 'context_id', earlier: last.seen, drop };
}

function inDepth(store: Store, id: Id, depth: number, field: string): Contradiction | null {
  const turn = store.turn(id);
  if (!turn || turn.depth === depth) return null;
  return aboutTurn(
    store,
    turn,
    field,
    `turn ${id} has depth ${depth}, but depth ${turn.depth} in #${turn.seen.number}`,
  );
}

function inHead(store: Store, id: Id, head: Id, depth: number, seen: Sighting, field: string): Contradiction | null {
  const context = store.contexts.get(id);
  if (context && !context.isPhantom && head !== context.head) {
    const shown = `#${context.seen.number} showed ${context.head === 0 ? 'it empty' : `turn ${context.head} as its head`}`;
    if (head < context.head && precedes(context.seen, seen)) {
      const text = `ctx ${id} ${head === 0 ? 'is empty' : `ends at turn ${head}`}, but ${shown}`;
      return { text, field, earlier: context.seen, drop: () => store.contexts.delete(id) };
    }
    // Only an append to the context itself moves its head.
    const turn = head > context.head ? store.turn(head) : undefined;
    if (turn && turn.owner !== null && turn.owner !== id && isSameRun(context.seen, seen)) {
      const text = `ctx ${id} ends at turn ${head}, but #${turn.seen.number} appended that to ctx ${turn.owner}`;
      return { text, field, earlier: turn.seen, drop(): void {} };
    }
  }
  return inDepth(store, head, depth, field === 'items' ? field : 'head_depth');
}

function inAppend(store: Store, exchange: Exchange<HeadReply>, own: OwnMarks): Contradiction | null {
  const { request, reply, seen } = exchange;
  const { turn: id, depth } = reply;
  const known = store.lastTurn && id <= store.lastTurn.id ? store.turn(id) : undefined;
  const last = known && known.owner !== null ? known : notPassed(id, seen, own.lastTurn, store.lastTurn);
  if (last) {
    const text = `the new turn has id ${id}, but #${last.seen.number} had already shown turn ${last.id}`;
    const drop = (): void => {
      store.lastTurn = null;
      if (last !== known) store.contexts.delete(reply.context);
    };
    return { text, field: 'new_turn_id', earlier: last.seen, drop };
  }
  const crossed = known && inDepth(store, id, depth, 'new_depth');
  if (crossed) return crossed;
  if (request.turn === 0) return inDepthAfterHead(store, reply, seen);
  const parent = request.turn === null ? undefined : store.turn(request.turn);
  if (!parent || depth === parent.depth + 1) return null;
  const text = `turn ${id} has depth ${depth}, but its parent, turn ${parent.id}, has depth ${parent.depth} in #${parent.seen.number}`;
  return aboutTurn(store, parent, 'new_depth', text);
}

function inDepthAfterHead(store: Store, reply: HeadReply, seen: Sighting): Contradiction | null {
  const { context: id, turn, depth } = reply;
  const context = store.contexts.get(id);
  if (!context || context.isPhantom || context.head >= turn) return null;
  const due = context.head === 0 ? 0 : context.depth + 1;
  // Whatever an unseen writer did, it did not leave the context empty.
  if (depth === due || (depth > 0 && !isStillHead(store, context, reply, seen, LONGEST_SEARCH))) return null;
  const before = context.head === 0 ? 'was empty' : `ended with turn ${context.head} at depth ${context.depth}`;
  const text = `turn ${turn} has depth ${depth}, not ${due}: in #${context.seen.number}, ctx ${id} ${before}`;
  return { text, field: 'new_depth', earlier: context.seen, drop: () => store.contexts.delete(id) };
}

function inList(store: Store, { request, reply, seen }: Exchange<ListReply>): Contradiction | null {
  const head = reply.turns.at(-1);
  if (request.context === null || request.limit === 0) return null;
  const wrongHead = inHead(store, request.context, head?.id ?? 0, head?.depth ?? 0, seen, 'items');
  if (wrongHead) return wrongHead;
  for (const listed of reply.turns) {
    const turn = store.turn(listed.id);
    const difference = turn && differenceFrom(turn, listed);
    if (difference) return aboutTurn(store, turn, 'items', `turn ${turn.id} has ${difference} in #${turn.seen.number}`);
  }
  const oldest = reply.turns[0];
  return oldest && oldest.parent !== 0 ? inDepth(store, oldest.parent, oldest.depth - 1, 'items') : null;
}

function differenceFrom(turn: Turn, { depth, parent, content }: ListedTurn): string | null {
  if (depth !== turn.depth) return `depth ${depth}, but depth ${turn.depth}`;
  if (turn.parent !== null && parent !== turn.parent) return `parent ${parent}, but parent ${turn.parent}`;
  if (turn.hash !== 0 && turn.hash !== fingerprintOfHash(content.hash)) return 'another hash than';
  if (turn.type !== 0 && turn.type !== content.type) return 'another type, version, encoding or length than';
  return null;
}
