import { clip, ERROR_RESPONSE, quote } from '../../src/kit/index.js';
import type { Declaration, MemberKind } from './definitions.js';
import { REPLY_MISMATCH, SIGNATURE_MISMATCH } from './findings.js';
import type { Items } from './items.js';
import { OBJECT_REFERENCE } from './leader.js';
import { findDeclaration } from './lineage.js';
import { byCode, codeText, UNKNOWN } from './protocol.js';
import type { RequestMemo } from './request-memo.js';
import type { Type } from './types.js';
import { remainingItems, value } from './values.js';

/** `memo` is undefined when the request is not known, or calls for another response. */
type Response = (items: Items, memo: RequestMemo | undefined) => void;

const LONGEST_ERROR = 120;
const WELL_KNOWN = byCode<string | undefined>({ GETROOT: 'root', GETREGISTRY: 'registry' });

export const RESPONSES: readonly Response[] = byCode<Response>({
  OK(items, memo) {
    if (!memo) return;
    items.preview.add(request(memo));
    const { type } = memo.code;
    if (type === 'DESTROY' && memo.object) items.connection.release(memo.object);
    else if (type === 'UNSUBSCRIBE') countConfirmed(items, memo, 'event', -1);
    else if (type === 'UNWATCH') countConfirmed(items, memo, 'property', -1);
  },
  ERROR(items, memo) {
    if (memo?.subscription) {
      memo.subscription.pending--;
      // The reference server keeps the watch of a WATCH_CUSR that it refuses.
      if (memo.code.type === 'WATCH_CUSR') memo.subscription.confirmed++;
    }
    if (memo) items.preview.add(`${request(memo)} failed: `);
    const text = quote(items.string('message'), LONGEST_ERROR);
    items.preview.add(text);
    items.r.report(ERROR_RESPONSE, memo ? `${request(memo)} failed: ${text}` : text, 'message');
  },
  RESULT(items, memo) {
    const { r, preview } = items;
    if (memo) preview.add(`${WELL_KNOWN[memo.number] ?? memo.toString()} → `);
    const type = resultType(items, memo);
    if (r.remaining === 0) {
      if (type)
        r.report(SIGNATURE_MISMATCH, `the result is empty, but should be ${clip(type.signature, 40)}`, 'length');
      return preview.add('nothing');
    }
    if (memo?.code.type === 'GETROOT' && items.peek('value') === OBJECT_REFERENCE) {
      const { position } = r;
      r.raw.skip(1);
      items.connection.rootId = r.raw.u32();
      r.raw.position = position;
    }
    value(items, 'value', type ?? undefined);
    if (type === null) r.report(SIGNATURE_MISMATCH, `${memo?.member} is declared to return nothing`, 'value');
  },
  SUBSCRIBED: (items, memo) => confirmation(items, memo, 'event'),
  WATCHING: (items, memo) => confirmation(items, memo, 'property'),
  WATCHING_CUSR(items, memo) {
    const id = items.integer('cursor_id');
    if (memo?.member) items.connection.cursors = items.connection.cursors.with(items.r, id, memo.member);
    else items.connection.cursors.delete(id);
    confirmation(items, memo, 'property');
    if (memo) items.preview.add(' → ');
    items.preview.add(`cursor ${id}`);
    const first = items.integer('first_index');
    const last = items.integer('last_index');
    items.preview.add(last < first ? ', empty' : `, elements ${first} to ${last}`);
  },
  CUSR_RESULT(items, memo) {
    if (memo) items.preview.add(`${memo.toString()} → `);
    const first = items.integer('first_index');
    remainingItems(items, 'elements', '[', ']', requested(items, memo)?.elementType);
    items.preview.add(` from index ${first}`);
  },
  INITED(items, memo) {
    const major = items.integer('major');
    const minor = items.integer('minor');
    items.preview.add(`version ${major}.${minor}`);
    items.connection.minor = minor;
    items.connection.isComplete = memo !== undefined;
    const offer = memo?.offer;
    if (offer && (major !== offer.major || minor < offer.lowest || minor > offer.highest)) {
      const offered = `${offer.major}.${offer.lowest} to ${offer.major}.${offer.highest}`;
      items.r.report(REPLY_MISMATCH, `the client offered versions ${offered}`, 'minor');
    }
  },
});

function confirmation(items: Items, memo: RequestMemo | undefined, kind: MemberKind): void {
  if (!memo) return;
  items.preview.add(memo.toString());
  if (memo.subscription) memo.subscription.pending--;
  countConfirmed(items, memo, kind, 1);
}

/** The object is looked up again, because a pipelined request may have come before its CONSTRUCT. */
function countConfirmed({ connection }: Items, { member }: RequestMemo, kind: MemberKind, change: 1 | -1): void {
  if (!member) return;
  const object = connection.object(member.object.id);
  const subscription = connection.subscription(object, findDeclaration(connection.lineage(object), kind, member.name));
  if (subscription) subscription.confirmed = Math.max(0, subscription.confirmed + change);
}

/** The declaration of what was asked for. Without the full history the pairing may be wrong, so there is none. */
function requested(items: Items, memo: RequestMemo | undefined): Declaration | undefined {
  items.member = items.connection.hasFullHistory ? memo?.member : undefined;
  return items.member?.declaration;
}

/** Null is the type of a method that returns nothing. */
function resultType(items: Items, memo: RequestMemo | undefined): Type | null | undefined {
  const declaration = requested(items, memo);
  return memo?.code.type === 'GETPROPELEM' ? declaration?.elementType : declaration?.valueType;
}

/** Names the request of an OK or an ERROR, which several types get. A call is recognisable without its type. */
function request(memo: RequestMemo): string {
  if (memo.code === UNKNOWN) return codeText(memo.number);
  const { type } = memo.code;
  const about = memo.toString();
  if (about === '') return type;
  return type === 'CALL' ? about : `${type} ${about}`;
}
