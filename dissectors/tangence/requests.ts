import { quote, UNKNOWN_TYPE } from '../../src/kit/index.js';
import {
  canCheck,
  checkArgumentCount,
  checkClientHolds,
  checkCursor,
  checkDimension,
  checkServerHolds,
  checkSolicited,
  reportUnknownMember,
} from './checks.js';
import type { Declaration, MemberKind } from './definitions.js';
import type { Items } from './items.js';
import { type Integer, kindOf, OBJECT, STRING } from './leader.js';
import { findDeclaration } from './lineage.js';
import { type Instance, Member } from './objects.js';
import { byCode, CHANGE_TYPES, CURSOR_DIRECTIONS, CURSOR_STARTS } from './protocol.js';
import type { Message, RequestMemo } from './request-memo.js';
import type { Type } from './types.js';
import { remainingItems, value } from './values.js';

type Request = (items: Items, memo: RequestMemo, message: Message) => void;

const HASH = ['hash'];
const QUEUE = ['queue'];
const ARRAY = ['array'];
const OBJECT_SET = ['objset'];
const SEQUENCES = [...QUEUE, ...ARRAY];

export const REQUESTS: readonly Request[] = byCode<Request>({
  CALL: (items, memo) => invocation(items, memo, 'method'),
  SUBSCRIBE: (items, memo) => subscription(items, memo, 'event'),
  UNSUBSCRIBE: (items, memo) => member(items, memo, 'event'),
  EVENT: (items, memo) => invocation(items, memo, 'event'),
  GETPROP: (items, memo) => member(items, memo, 'property'),
  SETPROP(items, memo) {
    assignment(items, member(items, memo, 'property').declaration?.valueType);
  },
  WATCH(items, memo) {
    subscription(items, memo, 'property');
    if (items.boolean('want_initial')) items.preview.add(', with its initial value');
  },
  UNWATCH: (items, memo) => member(items, memo, 'property'),
  UPDATE(items, memo) {
    const property = member(items, memo, 'property');
    checkSolicited(items, property, 'property');
    const type = items.integer('change_type', CHANGE_TYPES);
    const change = CHANGES_BY_NUMBER[Number(type)];
    if (change) return change(items, property);
    items.r.report(UNKNOWN_TYPE, `change_type ${type} is not known`, 'change_type');
    remainingItems(items, 'elements', ` change ${type} [`, ']');
  },
  DESTROY(items, memo) {
    const object = target(items, memo);
    if (items.from !== 'server') return;
    checkServerHolds(items, object);
    items.connection.destroy(object);
  },
  GETPROPELEM(items, memo) {
    const property = member(items, memo, 'property');
    const isKeyed = hasKey(items, 'index');
    memo.suffix = `[${isKeyed ? quote(items.string('key')) : items.integer('index')}]`;
    checkDimension(items, property, isKeyed ? HASH : SEQUENCES, isKeyed ? 'element by key' : 'element by index');
    items.preview.add(memo.suffix);
  },
  WATCH_CUSR(items, memo) {
    checkDimension(items, subscription(items, memo, 'property'), QUEUE, 'cursor');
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
  INIT(items, memo, message) {
    message.opensConnection();
    const major = items.integer('major');
    const highest = items.integer('minor_max');
    const lowest = items.integer('minor_min');
    memo.offer = { major, lowest, highest };
    items.preview.add(`version ${major}.${lowest}${highest === lowest ? '' : ` to ${major}.${highest}`}`);
  },
});

/** What follows an UPDATE's `change_type`. A hash differs from an object set in that a key comes first. */
const CHANGES: Readonly<Record<string, ((items: Items, property: Member) => void) | undefined>> = {
  SET: (items, property) => assignment(items, property.declaration?.valueType),
  ADD(items, property) {
    if (hasKey(items, 'value')) {
      const type = elementType(items, property, HASH, 'ADD with a key');
      key(items, '');
      return assignment(items, type);
    }
    if (kindOf(items.peek('value')) !== OBJECT) items.reject('value', items.r.raw.u8(), 'a key or an object');
    checkDimension(items, property, OBJECT_SET, 'ADD of an object');
    items.preview.add(' add ');
    value(items, 'value');
  },
  DEL(items, property) {
    const isKeyed = hasKey(items, 'member_id');
    checkDimension(items, property, isKeyed ? HASH : OBJECT_SET, isKeyed ? 'DEL of a key' : 'DEL of an object');
    if (isKeyed) return key(items, ' deleted');
    const id = items.integer('member_id');
    items.preview.add(' remove ');
    items.preview.add(items.connection.object(id).toString());
  },
  PUSH(items, property) {
    remainingItems(items, 'elements', ' push [', ']', elementType(items, property, SEQUENCES, 'PUSH'));
  },
  SHIFT(items, property) {
    checkDimension(items, property, SEQUENCES, 'SHIFT');
    items.preview.add(` shift ${items.integer('count')}`);
  },
  SPLICE(items, property) {
    const type = elementType(items, property, ARRAY, 'SPLICE');
    const start = items.integer('start');
    remainingItems(items, 'elements', ` at ${start} replace ${items.integer('count')} with [`, ']', type);
  },
  MOVE(items, property) {
    checkDimension(items, property, ARRAY, 'MOVE');
    items.preview.add(`[${items.integer('index')}] move by ${items.integer('delta')}`);
  },
};

const CHANGES_BY_NUMBER = Object.fromEntries(
  Object.entries(CHANGE_TYPES).map(([number, name]) => [number, CHANGES[name]]),
);

/** The type of a change's elements, unless the property has no such change. */
function elementType(items: Items, property: Member, dimensions: readonly string[], change: string): Type | undefined {
  return checkDimension(items, property, dimensions, change) ? property.declaration?.elementType : undefined;
}

function target(items: Items, memo: RequestMemo): Instance {
  const object = items.connection.object(items.integer('object_id'));
  if (object.className !== undefined) items.r.computed('object_class', object.className);
  memo.object = object;
  items.preview.add(object.toString());
  if (items.from === 'client') checkClientHolds(items, object, 'object_id');
  return object;
}

function member(items: Items, memo: RequestMemo, kind: MemberKind): Member {
  const object = target(items, memo);
  const lineage = items.connection.lineage(object);
  const name = items.string(kind, (text) => describeDeclaration(object, findDeclaration(lineage, kind, text)));
  const isChecked = canCheck(items, object, lineage);
  const found = new Member(object, name, isChecked ? findDeclaration(lineage, kind, name) : undefined);
  if (isChecked && !found.declaration) reportUnknownMember(items, found, kind, lineage);
  memo.member = items.member = found;
  items.preview.add(found.selector);
  return found;
}

function describeDeclaration({ className }: Instance, declaration: Declaration | undefined): string {
  if (!declaration) return '';
  return declaration.className === className
    ? declaration.signature
    : `${declaration.signature}, from ${declaration.className}`;
}

function subscription(items: Items, memo: RequestMemo, kind: MemberKind): Member {
  const found = member(items, memo, kind);
  memo.subscription = items.connection.subscription(found.object, found.declaration);
  if (memo.subscription) memo.subscription.pending++;
  return found;
}

function invocation(items: Items, memo: RequestMemo, kind: 'method' | 'event'): void {
  const invoked = member(items, memo, kind);
  if (kind === 'event') checkSolicited(items, invoked, kind);
  memo.suffix = items.r.remaining > 0 ? '(…)' : '()';
  checkArgumentCount(items, invoked, remainingItems(items, 'arguments', '(', ')', invoked.declaration?.argumentTypes));
}

function assignment(items: Items, type: Type | null | undefined): void {
  items.preview.add(' = ');
  value(items, 'value', type ?? undefined);
}

/** `otherwise` names the item that comes if no key does. */
function hasKey(items: Items, otherwise: string): boolean {
  return kindOf(items.peek(otherwise)) === STRING;
}

function key(items: Items, after: string): void {
  const text = items.string('key');
  items.preview.add(`[${quote(text)}]${after}`);
}

function cursor(items: Items, memo: RequestMemo): Integer {
  const { cursors } = items.connection;
  memo.cursor = items.integer('cursor_id');
  checkCursor(items, memo.cursor);
  memo.member = cursors.get(memo.cursor);
  memo.object = memo.member?.object;
  if (memo.object?.className !== undefined) items.r.computed('object_class', memo.object.className);
  items.preview.add(memo.toString());
  return memo.cursor;
}
