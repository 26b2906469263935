/** Adds a reply that contradicts nothing to the store. */
import type { HeadReply, Id, Key, ListReply, TurnContent } from '../facts.js';
import { fingerprintOfHash } from '../fingerprints.js';
import { isStillHead } from './chains.js';
import type { OwnMarks } from './contradictions.js';
import { type Exchange, isSameRun, type Mark, precedes, type Sighting } from './sighting.js';
import type { Context, Store } from './store.js';
import type { Turn } from './turn-table.js';

/** On a server with more writers than this, an append's parent is learnt only from a list. */
const LONGEST_SEARCH = 32;

export function learnCreation(store: Store, { reply, seen }: Exchange<HeadReply>, own: OwnMarks): Mark {
  const { context: id, turn: head, depth } = reply;
  const base = { id: head, seen };
  const headUntil = lastTurnBefore(store, seen, own, head);
  store.contexts.set(id, { head, depth, seen, headUntil, base, firstOwn: null, firstSeen: seen, isPhantom: false });
  learnDepth(store, head, depth, seen);
  const created = { id, seen };
  if (store.lastContext === null || id > store.lastContext.id) store.lastContext = created;
  return created;
}

export function learnHead(store: Store, { reply, seen }: Exchange<HeadReply>, own: OwnMarks): void {
  const { context, turn: head, depth } = reply;
  moveHead(store, context, head, depth, seen, lastTurnBefore(store, seen, own, head));
  learnDepth(store, head, depth, seen);
}

export function learnList(store: Store, { request, reply, seen }: Exchange<ListReply>, own: OwnMarks): void {
  if (request.context === null || request.limit === 0) return;
  const { id: head = 0, depth = 0 } = reply.turns.at(-1) ?? {};
  moveHead(store, request.context, head, depth, seen, lastTurnBefore(store, seen, own, head));
  for (const { id, parent, depth, content } of reply.turns) {
    const known = store.turn(id);
    if (!known || known.hash === 0) store.addTurn(newTurn(id, seen, depth, parent, null, content, null));
    else if (known.parent === null && isSameRun(known.seen, seen)) store.addTurn({ ...known, parent });
  }
}

/** The turn that an acknowledgement tells of. */
export function appendedTurn(store: Store, { request, reply, seen }: Exchange<HeadReply>): Turn {
  const { context: owner, turn: id, depth } = reply;
  const context = request.turn === 0 ? store.contexts.get(owner) : undefined;
  const followsHead = context && !context.isPhantom && isStillHead(store, context, reply, seen, LONGEST_SEARCH);
  const parent = depth === 0 ? 0 : followsHead ? context.head : request.turn || null;
  return newTurn(id, seen, depth, parent, owner, request.append?.content ?? null, request.append?.key ?? null);
}

export function learnAppend(store: Store, contextId: Id, turn: Turn): Context {
  store.addTurn(turn);
  const context = moveHead(store, contextId, turn.id, turn.depth, turn.seen, turn.id);
  context.firstOwn ??= turn;
  return context;
}

function newTurn(
  id: Id,
  seen: Sighting,
  depth: number,
  parent: Id | null,
  owner: Id | null,
  content: TurnContent | null,
  key: Key | null,
): Turn {
  return {
    id,
    seen,
    depth,
    parent,
    owner,
    hash: content ? fingerprintOfHash(content.hash) : 0,
    hashCheck: content ? content.hash[0] : 0,
    type: content?.type ?? 0,
    key: key ? key.fingerprint : 0,
    keyCheck: key ? key.check : 0,
  };
}

/** A reply that crossed a newer one changes nothing. */
function moveHead(store: Store, id: Id, head: Id, depth: number, seen: Sighting, headUntil: Id): Context {
  const context = store.contexts.getOrCreate(id, () => {
    return { head, depth, seen, headUntil, base: null, firstOwn: null, firstSeen: seen, isPhantom: false };
  });
  if (head < context.head) return context;
  context.head = head;
  context.depth = depth;
  context.seen = seen;
  context.headUntil = headUntil;
  return context;
}

function learnDepth(store: Store, id: Id, depth: number, seen: Sighting): void {
  if (id === 0 || store.turn(id)) return;
  store.addTurn(newTurn(id, seen, depth, depth === 0 ? 0 : null, null, null, null));
}

/** The highest turn id that the server had certainly given out when it got this request. */
function lastTurnBefore(store: Store, seen: Sighting, own: OwnMarks, least: Id): Id {
  let highest = least;
  for (const mark of [own.lastTurn, store.lastTurn]) {
    if (mark && mark.id > highest && precedes(mark.seen, seen) && isSameRun(mark.seen, seen)) highest = mark.id;
  }
  return highest;
}
