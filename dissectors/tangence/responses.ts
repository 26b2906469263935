import { ERROR_RESPONSE, quote } from '../../src/kit/index.js';
import type { Asked } from './asked.js';
import type { Items } from './items.js';
import { OBJECT_REFERENCE } from './leader.js';
import { codeText, UNKNOWN } from './protocol.js';
import { row, value } from './values.js';

/** `asked` is undefined when the request is not known, or calls for another response. */
type Response = (items: Items, asked: Asked | undefined) => void;

const LONGEST_ERROR = 120;
const WELL_KNOWN: Readonly<Record<string, string | undefined>> = { GETROOT: 'root', GETREGISTRY: 'registry' };

export const RESPONSES: Readonly<Record<string, Response>> = {
  OK(items, asked) {
    if (!asked) return;
    items.preview.add({ toString: () => request(asked) });
    const { object } = asked;
    const { objects } = items.known;
    // By now the id may have gone to a new object.
    if (asked.code.type === 'DESTROY' && object && objects.get(object.id) === object) objects.delete(object.id);
  },
  ERROR(items, asked) {
    if (asked) items.preview.add({ toString: () => `${request(asked)} failed: ` });
    const text = quote(items.string('message'), LONGEST_ERROR);
    items.preview.add(text);
    items.r.report(ERROR_RESPONSE, asked ? `${request(asked)} failed: ${text}` : text, 'message');
  },
  RESULT(items, asked) {
    const { r, preview } = items;
    if (asked) outcome(items, WELL_KNOWN[asked.code.type] ?? asked);
    if (r.remaining === 0) return preview.add('nothing');
    if (asked?.code.type === 'GETROOT' && items.peek('value') === OBJECT_REFERENCE) {
      const { position } = r;
      r.raw.skip(1);
      items.known.rootId = r.raw.u32();
      r.raw.position = position;
    }
    value(items, 'value');
  },
  SUBSCRIBED: subject,
  WATCHING: subject,
  WATCHING_CUSR(items, asked) {
    const id = items.integer('cursor_id');
    if (asked?.member) items.known.cursors.set(items.r, id, asked.member);
    else items.known.cursors.delete(id);
    if (asked) outcome(items, asked);
    items.preview.add(`cursor ${id}`);
    const first = items.integer('first_index');
    const last = items.integer('last_index');
    items.preview.add(last < first ? ', empty' : `, elements ${first} to ${last}`);
  },
  CUSR_RESULT(items, asked) {
    if (asked) outcome(items, asked);
    const first = items.integer('first_index');
    row(items, 'elements', '[', ']');
    items.preview.add(` from index ${first}`);
  },
  INITED(items, asked) {
    const major = items.integer('major');
    const minor = items.integer('minor');
    items.preview.add(`version ${major}.${minor}`);
    items.known.minor = minor;
    items.known.isComplete = asked !== undefined;
  },
};

function subject(items: Items, asked: Asked | undefined): void {
  if (asked) items.preview.add(asked);
}

function outcome({ preview }: Items, of: Asked | string): void {
  preview.add(of);
  preview.add(' → ');
}

/** For responses that several types of request get. A call needs no type to be told from the others. */
function request(asked: Asked): string {
  if (asked.code === UNKNOWN) return codeText(asked.number);
  const { type } = asked.code;
  const about = asked.toString();
  return type === 'CALL' && about ? about : `${type} ${about}`.trimEnd();
}
