import { ERROR_RESPONSE, quote } from '../../src/kit/index.js';
import type { Items } from './items.js';
import { OBJECT_REFERENCE } from './leader.js';
import { codeText, UNKNOWN } from './protocol.js';
import type { RequestMemo } from './request-memo.js';
import { remainingItems, value } from './values.js';

/** `memo` is undefined when the request is not known, or calls for another response. */
type Response = (items: Items, memo: RequestMemo | undefined) => void;

const LONGEST_ERROR = 120;
const WELL_KNOWN: Readonly<Record<string, string | undefined>> = { GETROOT: 'root', GETREGISTRY: 'registry' };

export const RESPONSES: Readonly<Record<string, Response>> = {
  OK(items, memo) {
    if (!memo) return;
    items.preview.add({ toString: () => request(memo) });
    const { object } = memo;
    const { objects } = items.connection;
    // By now the id may have gone to a new object.
    if (memo.code.type === 'DESTROY' && object && objects.get(object.id) === object) objects.delete(object.id);
  },
  ERROR(items, memo) {
    if (memo) items.preview.add({ toString: () => `${request(memo)} failed: ` });
    const text = quote(items.string('message'), LONGEST_ERROR);
    items.preview.add(text);
    items.r.report(ERROR_RESPONSE, memo ? `${request(memo)} failed: ${text}` : text, 'message');
  },
  RESULT(items, memo) {
    const { r, preview } = items;
    if (memo) previewArrow(items, WELL_KNOWN[memo.code.type] ?? memo);
    if (r.remaining === 0) return preview.add('nothing');
    if (memo?.code.type === 'GETROOT' && items.peek('value') === OBJECT_REFERENCE) {
      const { position } = r;
      r.raw.skip(1);
      items.connection.rootId = r.raw.u32();
      r.raw.position = position;
    }
    value(items, 'value');
  },
  SUBSCRIBED: subject,
  WATCHING: subject,
  WATCHING_CUSR(items, memo) {
    const id = items.integer('cursor_id');
    if (memo?.member) items.connection.cursors.set(items.r, id, memo.member);
    else items.connection.cursors.delete(id);
    if (memo) previewArrow(items, memo);
    items.preview.add(`cursor ${id}`);
    const first = items.integer('first_index');
    const last = items.integer('last_index');
    items.preview.add(last < first ? ', empty' : `, elements ${first} to ${last}`);
  },
  CUSR_RESULT(items, memo) {
    if (memo) previewArrow(items, memo);
    const first = items.integer('first_index');
    remainingItems(items, 'elements', '[', ']');
    items.preview.add(` from index ${first}`);
  },
  INITED(items, memo) {
    const major = items.integer('major');
    const minor = items.integer('minor');
    items.preview.add(`version ${major}.${minor}`);
    items.connection.minor = minor;
    items.connection.isComplete = memo !== undefined;
  },
};

function subject(items: Items, memo: RequestMemo | undefined): void {
  if (memo) items.preview.add(memo);
}

function previewArrow({ preview }: Items, of: RequestMemo | string): void {
  preview.add(of);
  preview.add(' → ');
}

/** Names the request of an OK or an ERROR, which several types get. A call is recognisable without its type. */
function request(memo: RequestMemo): string {
  if (memo.code === UNKNOWN) return codeText(memo.number);
  const { type } = memo.code;
  const about = memo.toString();
  return type === 'CALL' && about ? about : `${type} ${about}`.trimEnd();
}
