import { quote, UNKNOWN_TYPE } from '../../src/kit/index.js';
import { type Instance, Member } from './connection.js';
import type { MemberKind } from './definitions.js';
import type { Items } from './items.js';
import { type Integer, kindOf, OBJECT, STRING } from './leader.js';
import { CHANGE_TYPES, CURSOR_DIRECTIONS, CURSOR_STARTS } from './protocol.js';
import type { Message, RequestMemo } from './request-memo.js';
import { remainingItems, value } from './values.js';

type Request = (items: Items, memo: RequestMemo, message: Message) => void;

export const REQUESTS: Readonly<Record<string, Request>> = {
  CALL: (items, memo) => invocation(items, memo, 'method'),
  SUBSCRIBE: (items, memo) => member(items, memo, 'event'),
  UNSUBSCRIBE: (items, memo) => member(items, memo, 'event'),
  EVENT: (items, memo) => invocation(items, memo, 'event'),
  GETPROP: (items, memo) => member(items, memo, 'property'),
  SETPROP(items, memo) {
    member(items, memo, 'property');
    assignment(items);
  },
  WATCH(items, memo) {
    member(items, memo, 'property');
    if (items.boolean('want_initial')) items.preview.add(', with its initial value');
  },
  UNWATCH: (items, memo) => member(items, memo, 'property'),
  UPDATE(items, memo) {
    member(items, memo, 'property');
    const type = items.integer('change_type', CHANGE_TYPES);
    const change = CHANGES[CHANGE_TYPES[Number(type)]];
    if (change) return change(items);
    items.r.report(UNKNOWN_TYPE, `change_type ${type} is not known`, 'change_type');
    remainingItems(items, 'elements', ` change ${type} [`, ']');
  },
  DESTROY: target,
  GETPROPELEM(items, memo) {
    member(items, memo, 'property');
    memo.suffix = `[${hasKey(items, 'index') ? quote(items.string('key')) : items.integer('index')}]`;
    items.preview.add(memo.suffix);
  },
  WATCH_CUSR(items, memo) {
    member(items, memo, 'property');
    const from = items.integer('from', CURSOR_STARTS);
    items.preview.add(`, from ${CURSOR_STARTS[Number(from)]?.toLowerCase() ?? from}`);
  },
  CUSR_NEXT(items, memo) {
    cursor(items, memo);
    const direction = items.integer('direction', CURSOR_DIRECTIONS);
    const way = CURSOR_DIRECTIONS[Number(direction)]?.toLowerCase() ?? `in direction ${direction}`;
    items.preview.add(`, ${items.integer('count')} ${way}`);
  },
  CUSR_DESTROY(items, memo) {
    items.connection.cursors.delete(cursor(items, memo));
  },
  GETROOT(items) {
    items.preview.add('as ');
    value(items, 'identity');
  },
  GETREGISTRY() {},
  INIT(items, _, message) {
    message.opensConnection();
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
    items.preview.add(items.connection.object(id));
  },
  PUSH: (items) => remainingItems(items, 'elements', ' push [', ']'),
  SHIFT: (items) => items.preview.add(` shift ${items.integer('count')}`),
  SPLICE(items) {
    const start = items.integer('start');
    remainingItems(items, 'elements', ` at ${start} replace ${items.integer('count')} with [`, ']');
  },
  MOVE: (items) => items.preview.add(`[${items.integer('index')}] move by ${items.integer('delta')}`),
};

function target(items: Items, memo: RequestMemo): Instance {
  const object = items.connection.object(items.integer('object_id'));
  if (object.className !== undefined) items.r.computed('object_class', object.className);
  memo.object = object;
  items.preview.add({ toString: () => (memo.member ?? object).toString() });
  return object;
}

function member(items: Items, memo: RequestMemo, kind: MemberKind): void {
  const object = target(items, memo);
  const name = items.string(kind, (text) => items.connection.signature(object, kind, text));
  memo.member = new Member(object, name);
}

function invocation(items: Items, memo: RequestMemo, kind: MemberKind): void {
  member(items, memo, kind);
  memo.suffix = items.r.remaining > 0 ? '(…)' : '()';
  remainingItems(items, 'arguments', '(', ')');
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

function cursor(items: Items, memo: RequestMemo): Integer {
  const { cursors } = items.connection;
  memo.cursor = items.integer('cursor_id');
  memo.member = cursors.get(memo.cursor);
  memo.object = memo.member?.object;
  if (memo.object?.className !== undefined) items.r.computed('object_class', memo.object.className);
  items.preview.add(memo);
  return memo.cursor;
}
