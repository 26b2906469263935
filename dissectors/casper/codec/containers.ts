import { plural, type Reader } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { abbreviate } from '../display.js';
import { type FieldNames, type Group, group, type Layout, type ValueOf } from './layout.js';
import { readCount, readFlag } from './prefixes.js';

export type Members = Readonly<Record<string, Layout>>;
export type Values<M> = { [Name in keyof M]: ValueOf<M[Name]> };

/** Members in order. Unless told otherwise it is shown as its first member. */
export function struct<M extends Members>(members: M, show?: (values: Values<M>) => string): Group<Values<M>> {
  const names = Object.keys(members);
  const layouts = Object.values(members);
  return group({
    fill(r: Reader, cx: Context): Values<M> {
      const values: Record<string, unknown> = {};
      for (let index = 0; index < names.length; index++) {
        const name = names[index] as string;
        values[name] = (layouts[index] as Layout).read(r, name, cx, r.position);
      }
      return values as Values<M>;
    },
    show: show ?? ((values): string => layouts[0]?.show(values[names[0] as string]) ?? ''),
    declareMembers(known: FieldNames): void {
      for (const [name, layout] of Object.entries(members)) layout.declare(name, known);
    },
  });
}

/** The value's field takes in the tag, so that it stands where a plain member would. */
export function option<T>(inner: Layout<T>, none = 'None'): Layout<T | null> {
  const format = (): string => none;
  return {
    read: (r, name, cx, start) =>
      readFlag(r, name) ? inner.read(r, name, cx, start) : r.emit(name, start, null, format),
    show: (value) => (value === null ? none : inner.show(value)),
    declare: inner.declare,
  };
}

export interface Listed<T> {
  readonly count: number;
  /** All of them, unless the message holds more than `Context.itemsToKeep` allows. */
  readonly items: readonly T[];
}

export interface ListOptions<T> {
  /** For an array, which has no count on the wire. */
  readonly count?: number;
  readonly show?: (listed: Listed<T>) => string;
}

/** A Vec or a set; also a map, as a list of structs of two members. */
export function list<T>(itemName: string, item: Layout<T>, options: ListOptions<T> = {}): Layout<Listed<T>> {
  const show = options.show ?? ((listed: Listed<T>): string => counted(listed, itemName));
  return {
    read(r: Reader, name: string, cx: Context, start: number): Listed<T> {
      const count = options.count ?? readCount(r, name, cx);
      const items: T[] = [];
      const listed = { count, items };
      const wanted = r.wants(name);
      r.open(name, 'array', start);
      for (let index = 0; index < count; index++) {
        const value = item.read(r, itemName, cx, r.position);
        if (cx.itemsToKeep-- > 0) items.push(value);
      }
      if (wanted) r.describe(() => show(listed));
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

function counted({ count }: Listed<unknown>, itemName: string): string {
  const noun = itemName.replaceAll('_', ' ');
  return plural(count, noun, `${noun.replace(/(?<=[^e])y$/, 'ie').replace(/sh$/, 'she')}s`);
}

/** The tree leaves out a longer value, and would show only its beginning. */
const LONGEST_TREE_VALUE = 128;

/** A value that Casper writes as one word, such as a key. That word is its value, and its parts are in the tree only. */
export function spelled<T>(parts: Group<T>): Layout<T> {
  return {
    read(r: Reader, name: string, cx: Context, start: number): T {
      const wanted = r.wants(name);
      r.open(name, 'wrapper', start);
      const value = r.framing(() => parts.fill(r, cx));
      if (wanted) {
        const word = parts.show(value);
        r.describe(word.length > LONGEST_TREE_VALUE ? word : '', word);
      }
      r.close();
      return value;
    },
    show: (value) => abbreviate(parts.show(value)),
    declare(name: string, names: FieldNames): void {
      names.add(name, 'text');
      parts.declareMembers(names);
    },
  };
}

/** A value inside a byte string. A fault in it costs only those bytes, and gives undefined. */
export function sized<T>(inner: Layout<T>, lengthName: string): Layout<T | undefined> {
  return {
    read(r: Reader, name: string, cx: Context, start: number): T | undefined {
      const length = r.framing(() => r.emit(lengthName, start, readCount(r, lengthName, cx)));
      r.reading(name);
      return r.section(length, () => inner.read(r, name, cx, r.position));
    },
    show: (value) => (value === undefined ? '' : inner.show(value)),
    declare(name: string, names: FieldNames): void {
      names.add(lengthName, 'integer');
      inner.declare(name, names);
    },
  };
}
