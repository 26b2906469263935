import { quote, UNKNOWN_TYPE } from '../../src/kit/index.js';
import type { Asked, Frame } from './asked.js';
import type { MemberKind } from './definitions.js';
import type { Items } from './items.js';
import { type Instance, Member } from './knowledge.js';
import { type Integer, kindOf, OBJECT, STRING } from './leader.js';
import { CHANGE_TYPES, CURSOR_DIRECTIONS, CURSOR_STARTS } from './protocol.js';
import { row, value } from './values.js';

type Request = (items: Items, asked: Asked, frame: Frame) => void;

export const REQUESTS: Readonly<Record<string, Request>> = {
  CALL: (items, asked) => invocation(items, asked, 'method'),
  SUBSCRIBE: (items, asked) => member(items, asked, 'event'),
  UNSUBSCRIBE: (items, asked) => member(items, asked, 'event'),
  EVENT: (items, asked) => invocation(items, asked, 'event'),
  GETPROP: (items, asked) => member(items, asked, 'property'),
  SETPROP(items, asked) {
    member(items, asked, 'property');
    assignment(items);
  },
  WATCH(items, asked) {
    member(items, asked, 'property');
    if (items.boolean('want_initial')) items.preview.add(', with its initial value');
  },
  UNWATCH: (items, asked) => member(items, asked, 'property'),
  UPDATE(items, asked) {
    member(items, asked, 'property');
    const type = items.integer('change_type', CHANGE_TYPES);
    const change = CHANGES[CHANGE_TYPES[Number(type)]];
    if (change) return change(items);
    items.r.report(UNKNOWN_TYPE, `change_type ${type} is not known`, 'change_type');
    row(items, 'elements', ` change ${type} [`, ']');
  },
  DESTROY: target,
  GETPROPELEM(items, asked) {
    member(items, asked, 'property');
    asked.suffix = `[${hasKey(items, 'index') ? quote(items.string('key')) : items.integer('index')}]`;
    items.preview.add(asked.suffix);
  },
  WATCH_CUSR(items, asked) {
    member(items, asked, 'property');
    const from = items.integer('from', CURSOR_STARTS);
    items.preview.add(`, from ${CURSOR_STARTS[Number(from)]?.toLowerCase() ?? from}`);
  },
  CUSR_NEXT(items, asked) {
    cursor(items, asked);
    const direction = items.integer('direction', CURSOR_DIRECTIONS);
    const way = CURSOR_DIRECTIONS[Number(direction)]?.toLowerCase() ?? `in direction ${direction}`;
    items.preview.add(`, ${items.integer('count')} ${way}`);
  },
  CUSR_DESTROY(items, asked) {
    items.known.cursors.delete(cursor(items, asked));
  },
  GETROOT(items) {
    items.preview.add('as ');
    value(items, 'identity');
  },
  GETREGISTRY() {},
  INIT(items, _, frame) {
    frame.opensConnection();
    const major = items.integer('major');
    const highest = items.integer('minor_max');
    const lowest = items.integer('minor_min');
    items.preview.add(`version ${major}.${lowest}${highest === lowest ? '' : ` to ${major}.${highest}`}`);
  },
};

/** What follows an UPDATE's `change_type`. A hash differs from an object set in that a key comes first. */
const CHANGES: Readonly<Record<string, ((items: Items) => void) | undefined>> = {
  SET: assignment,
  ADD(items) {
    if (hasKey(items, 'value')) {
      key(items, '');
      return assignment(items);
    }
    if (kindOf(items.peek('value')) !== OBJECT) items.reject('value', items.r.raw.u8(), 'a key or an object');
    items.preview.add(' add ');
    value(items, 'value');
  },
  DEL(items) {
    if (hasKey(items, 'member_id')) return key(items, ' deleted');
    const id = items.integer('member_id');
    items.preview.add(' remove ');
    items.preview.add(items.known.object(id));
  },
  PUSH: (items) => row(items, 'elements', ' push [', ']'),
  SHIFT: (items) => items.preview.add(` shift ${items.integer('count')}`),
  SPLICE(items) {
    const start = items.integer('start');
    row(items, 'elements', ` at ${start} replace ${items.integer('count')} with [`, ']');
  },
  MOVE: (items) => items.preview.add(`[${items.integer('index')}] move by ${items.integer('delta')}`),
};

function target(items: Items, asked: Asked): Instance {
  const object = items.known.object(items.integer('object_id'));
  if (object.className !== undefined) items.r.computed('object_class', object.className);
  asked.object = object;
  items.preview.add({ toString: () => (asked.member ?? object).toString() });
  return object;
}

function member(items: Items, asked: Asked, kind: MemberKind): void {
  const object = target(items, asked);
  const name = items.string(kind, (text) => items.known.signature(object, kind, text));
  asked.member = new Member(object, name);
}

function invocation(items: Items, asked: Asked, kind: MemberKind): void {
  member(items, asked, kind);
  asked.suffix = items.r.remaining > 0 ? '(…)' : '()';
  row(items, 'arguments', '(', ')');
}

function assignment(items: Items): void {
  items.preview.add(' = ');
  value(items, 'value');
}

/** `otherwise` names the item that comes if no key does. */
function hasKey(items: Items, otherwise: string): boolean {
  return kindOf(items.peek(otherwise)) === STRING;
}

function key(items: Items, after: string): void {
  const text = items.string('key');
  items.preview.add({ toString: () => `[${quote(text)}]${after}` });
}

function cursor(items: Items, asked: Asked): Integer {
  const { cursors } = items.known;
  asked.cursor = items.integer('cursor_id');
  asked.member = cursors.get(asked.cursor);
  asked.object = asked.member?.object;
  if (asked.object?.className !== undefined) items.r.computed('object_class', asked.object.className);
  items.preview.add(asked);
  return asked.cursor;
}
