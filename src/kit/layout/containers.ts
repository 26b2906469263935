import { LIMITS } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import { LIMIT_EXCEEDED } from '../../model/finding.js';
import type { FieldType } from '../field-types.js';
import type { Reader } from '../reader.js';
import {
  describeAs,
  type FieldNames,
  type Group,
  group,
  isGroup,
  type Layout,
  type Scope,
  type ValueOf,
} from './layout.js';
import { type Numbers, readSize, type Size } from './references.js';

export type Members = Readonly<Record<string, Layout>>;
export type Values<M> = { [Name in keyof M]: ValueOf<M[Name]> };

/** Members in order. Without `show`, it is summed up as its first member. */
export function struct<M extends Members>(members: M, show?: (values: Values<M>) => string): Group<Values<M>> {
  const names = Object.keys(members);
  const layouts = Object.values(members);
  for (const name of names) {
    // JavaScript would put such a key before the others.
    if (/^\d+$/.test(name)) throw new TypeError(`the member ${name} needs a name that is not a number`);
    if (typeof members[name]?.read !== 'function') throw new TypeError(`the member ${name} is not a layout`);
  }
  return group({
    fill(r: Reader, cx: unknown, outer?: Scope): Values<M> {
      const values: Record<string, unknown> = {};
      const scope = { members: values, outer };
      for (let index = 0; index < names.length; index++) {
        const name = names[index] as string;
        values[name] = (layouts[index] as Layout).read(r, name, cx, r.position, scope);
      }
      return values as Values<M>;
    },
    show: show ?? ((values): string => layouts[0]?.show(values[names[0] as string]) ?? ''),
    declareMembers(known: FieldNames): void {
      for (const [name, layout] of Object.entries(members)) layout.declare(name, known);
    },
  });
}

export interface Listed<T> {
  readonly count: number;
  /** All of them, unless the lists of the message hold more than `LIMITS.fieldsPerMessage` together. */
  readonly items: readonly T[];
}

/** `count` items; with a count of null, as many as fill the rest. Without `show`, it is summed up by its count. */
export function list<T, Earlier = Numbers>(
  itemName: string,
  item: Layout<T>,
  count: Size<Earlier> | null,
  show: (listed: Listed<T>) => string = counting(itemName),
): Layout<Listed<T>> {
  return {
    read(r: Reader, name: string, cx: unknown, start: number, scope?: Scope): Listed<T> {
      const stated = count === null ? null : readSize(count, r, name, cx, scope);
      if (stated !== null && stated < 0) r.fail(`${name} has the count ${stated}`);
      const listed = { count: 0, items: [] as T[] };
      const wanted = r.wants(name);
      r.open(name, 'array', start);
      let itemBits = 0;
      for (; stated === null ? hasRoom(r, itemBits) : listed.count < stated; listed.count++) {
        const itemStart = r.position;
        const bitsBefore = r.raw.unreadBits;
        const value = item.read(r, itemName, cx, itemStart, scope);
        itemBits = 8 * (r.position - itemStart) + bitsBefore - r.raw.unreadBits;
        if (r.mayKeep()) listed.items.push(value);
        // Items without bytes never run into the end of the message.
        else if (itemBits === 0) {
          r.fail(`there are more values without bytes than the limit of ${LIMITS.fieldsPerMessage}`, LIMIT_EXCEEDED);
        }
      }
      if (wanted) describeAs(r, show, listed);
      r.close();
      return listed;
    },
    show,
    declare(name: string, names: FieldNames): void {
      names.add(name, 'group');
      item.declare(itemName, names);
    },
  };
}

/** Bits of the last byte that are too few for another item like the one before are padding. */
function hasRoom(r: Reader, itemBits: number): boolean {
  return r.remaining > 0 || (itemBits > 0 && r.raw.unreadBits >= itemBits);
}

/** `2 named keys`, `3 entries`, `4 hashes`. */
function counting(itemName: string): (listed: Listed<unknown>) => string {
  const noun = itemName.replaceAll('_', ' ');
  const nouns = `${noun.replace(/(?<=[^aeou])y$/, 'ie').replace(/(sh|ch|ss|x)$/, '$1e')}s`;
  return ({ count }) => plural(count, noun, nouns);
}

/**
 * A value that must fill so many bytes. A fault in it costs only those bytes, and gives undefined. With `lengthName`, a
 * prefix is a field of its own in the tree.
 */
export function sized<T, Earlier = Numbers>(
  length: Size<Earlier>,
  inner: Layout<T>,
  lengthName?: string,
): Layout<T | undefined> {
  return {
    read(r: Reader, name: string, cx: unknown, start: number, scope?: Scope): T | undefined {
      const size = readSize(length, r, lengthName ?? name, cx, scope);
      if (lengthName) r.framing(() => r.emit(lengthName, start, size));
      r.reading(name);
      return r.section(size, () => inner.read(r, name, cx, lengthName ? r.position : start, scope));
    },
    show: (value) => (value === undefined ? '' : inner.show(value)),
    declare(name: string, names: FieldNames): void {
      if (lengthName) names.add(lengthName, 'integer');
      inner.declare(name, names);
    },
  };
}

/** The group's members, with no field of their own around them. */
export function inline<T>(inner: Group<T>): Layout<T> {
  return {
    read: (r, _name, cx, _start, scope) => inner.fill(r, cx, scope),
    show: inner.show,
    declare: (_name, names) => inner.declareMembers(names),
  };
}

export type Check<T, Context> = (value: T, r: Reader, cx: Context) => void;

/** Calls `check` with the value once it is read. A group is still open then, so the check can add fields to it. */
export function checked<T, Context = unknown>(inner: Group<T>, check: Check<T, Context>): Group<T>;
export function checked<T, Context = unknown>(inner: Layout<T>, check: Check<T, Context>): Layout<T>;
export function checked<T, Context>(inner: Layout<T>, check: Check<T, Context>): Layout<T> {
  function pass(value: T, r: Reader, cx: unknown): T {
    check(value, r, cx as Context);
    return value;
  }
  if (isGroup(inner)) return group<T>({ ...inner, fill: (r, cx, scope) => pass(inner.fill(r, cx, scope) as T, r, cx) });
  const { show, declare } = inner;
  return { read: (r, name, cx, start, scope) => pass(inner.read(r, name, cx, start, scope), r, cx), show, declare };
}

/** The same field with another type in filters, such as `data` for bytes that `r.unpack` will decode. */
export function declaredAs<T>(type: FieldType, { read, show }: Layout<T>): Layout<T> {
  return { read, show, declare: (name, names) => names.add(name, type) };
}
