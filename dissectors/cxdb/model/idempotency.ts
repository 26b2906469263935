/** The specification promises one turn for each key in a context. The server ignores the key. */
import type { HeadReply, Key, ListReply, Request } from '../facts.js';
import { DUPLICATE_APPEND } from '../findings.js';
import { fingerprintOfHash } from '../fingerprints.js';
import { type Exchange, isSameLineage, precedes } from './sighting.js';
import type { Attempt, Store } from './store.js';
import type { Turn } from './turn-table.js';

/** The specification lets a key expire after a day. */
const KEY_SECONDS = 24 * 3600;
const MOST_ATTEMPTS = 64;
const REMEDY = 'the server ignores the key, so check with GET_LAST before a retry';

/** An append may take effect although its reply never comes. */
export function noteAttempt(store: Store, { append }: Request, requestNumber: number): void {
  if (!append?.key) return;
  const attempt = { key: append.key, requestNumber, hash: append.content.hash, after: store.lastTurn?.id ?? 0 };
  if (store.attempts.push(attempt) > MOST_ATTEMPTS) store.attempts.shift();
}

/** Removes the attempts with this key, and returns the oldest. */
function takeAttempts({ attempts }: Store, { fingerprint, check }: Key): Attempt | undefined {
  let oldest: Attempt | undefined;
  let kept = 0;
  for (const attempt of attempts) {
    if (attempt.key.fingerprint === fingerprint && attempt.key.check === check) oldest ??= attempt;
    else attempts[kept++] = attempt;
  }
  while (attempts.length > kept) attempts.pop();
  return oldest;
}

/** A server that keeps the specification's promise answers a retry with the turn that it already has. */
export function isDeduplicated(store: Store, { request, reply }: Exchange<HeadReply>): boolean {
  const key = request.append?.key;
  if (!key || store.lastTurn === null || reply.turn > store.lastTurn.id) return false;
  const turn = store.turnWithKey(key);
  return turn?.id === reply.turn && turn.depth === reply.depth;
}

/** Call it before the turn is added. It returns the turn that this one repeats, if any. */
export function checkKey(store: Store, exchange: Exchange<HeadReply>, key: Key, turn: Turn): Turn | null {
  const { seen, replyMessage } = exchange;
  const attempt = takeAttempts(store, key);
  const first = store.turnWithKey(key);
  if (!first) {
    if (attempt && attempt.requestNumber !== seen.requestNumber && fingerprintOfHash(attempt.hash) === turn.hash)
      store.retries.set(turn.id, attempt);
    return null;
  }
  if (!isRepeat(store, first, turn, exchange)) {
    store.releaseKey(first);
    return null;
  }
  const payload = first.hash === turn.hash ? 'the same payload' : 'another payload';
  const text = `turn ${turn.id} has the idempotency key of turn ${first.id} (#${first.seen.number}), and ${payload}; ${REMEDY}`;
  replyMessage.report(DUPLICATE_APPEND, text, { field: 'new_turn_id' });
  return first;
}

/** A retry after a reconnection has the same payload and lands further on. A replay after a restart starts over. */
function isRepeat(store: Store, first: Turn, turn: Turn, { request, reply, seen }: Exchange<HeadReply>): boolean {
  const base = store.contexts.get(reply.context)?.base;
  if (seen.seconds - first.seen.seconds > KEY_SECONDS || (base && precedes(first.seen, base.seen))) return false;
  if (isSameLineage(first.seen, seen)) return true;
  const landsLater =
    turn.id > first.id && (request.turn === 0 ? turn.depth > first.depth : turn.parent === first.parent);
  return first.hash === turn.hash && landsLater && !seen.connection.hasLoss;
}

/** A list may show that an append which got no reply was stored, right before its retry. */
export function checkRetries(store: Store, { reply, seen, replyMessage }: Exchange<ListReply>): void {
  for (let index = 1; index < reply.turns.length && !store.retries.isEmpty; index++) {
    const { id } = reply.turns[index];
    const attempt = store.retries.get(id);
    const retry = attempt && store.turn(id);
    if (!attempt || !retry || !isSameLineage(retry.seen, seen)) continue;
    store.retries.delete(id);
    const first = store.turn(reply.turns[index - 1].id);
    if (!first || first.owner !== null || first.hash !== fingerprintOfHash(attempt.hash) || first.id <= attempt.after)
      continue;
    const stored = `#${attempt.requestNumber} had no reply but was stored as turn ${first.id}`;
    const text = `${stored}, and its retry #${retry.seen.requestNumber} as turn ${id}; ${REMEDY}`;
    replyMessage.report(DUPLICATE_APPEND, text, { field: 'items' });
  }
}
