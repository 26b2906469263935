import type { FieldType, Reader } from '../../../src/kit/index.js';
import type { Context } from '../context.js';

/** How one type is read, in bytesrepr and in bincode, and how it is shown. */
export interface Layout<T = unknown> {
  /** Reads one field. It begins at `start`, which lies before the cursor when a tag or a length leads up to it. */
  read(r: Reader, name: string, cx: Context, start: number): T;
  /** A few words, for the list and for the heading of a group. */
  show(value: T): string;
  /** Tells filters of the fields that `read` can make. */
  declare(name: string, names: FieldNames): void;
}

/** A layout of several fields, which can also be read into the group that is already open. */
export interface Group<T = unknown> extends Layout<T> {
  fill(r: Reader, cx: Context): T;
  declareMembers(names: FieldNames): void;
}

export type ValueOf<L> = L extends Layout<infer T> ? T : never;

/** A name that stands for different types in different places may be compared with anything. */
export class FieldNames {
  readonly types: Record<string, FieldType> = {};

  add(name: string, type: FieldType): void {
    const known = this.types[name];
    this.types[name] = known === undefined || JSON.stringify(known) === JSON.stringify(type) ? type : 'any';
  }
}

export function group<T>(parts: Pick<Group<T>, 'fill' | 'show' | 'declareMembers'>): Group<T> {
  const { fill, show, declareMembers } = parts;
  return {
    fill,
    show,
    declareMembers,
    read(r: Reader, name: string, cx: Context, start: number): T {
      const wanted = r.wants(name);
      r.open(name, 'object', start);
      const value = fill(r, cx);
      if (wanted) r.describe(() => show(value));
      r.close();
      return value;
    },
    declare(name: string, names: FieldNames): void {
      names.add(name, 'group');
      declareMembers(names);
    },
  };
}

/** The group's members, with no field of their own around them. */
export function inline<T>(inner: Group<T>): Layout<T> {
  return {
    read: (r, _name, cx) => inner.fill(r, cx),
    show: inner.show,
    declare: (_name, names) => inner.declareMembers(names),
  };
}

/** The group, followed by a look at its value while it is still open. */
export function checked<T>(inner: Group<T>, check: (value: T, r: Reader, cx: Context) => void): Group<T> {
  return group({
    ...inner,
    fill(r: Reader, cx: Context): T {
      const value = inner.fill(r, cx);
      check(value, r, cx);
      return value;
    },
  });
}

interface Picked {
  readonly layout: Layout;
  readonly value: unknown;
}

/** One of two layouts, picked by something other than a tag. */
export function either(first: (r: Reader, cx: Context) => boolean, yes: Layout, no: Layout): Layout {
  return {
    read(r: Reader, name: string, cx: Context, start: number): Picked {
      const layout = first(r, cx) ? yes : no;
      return { layout, value: layout.read(r, name, cx, start) };
    },
    show: ({ layout, value }: Picked) => layout.show(value),
    declare(name: string, names: FieldNames): void {
      yes.declare(name, names);
      no.declare(name, names);
    },
  };
}

export function byEncoding(layouts: { bytesrepr: Layout; bincode: Layout }): Layout {
  return either((_r, cx) => cx.bincode, layouts.bincode, layouts.bytesrepr);
}

export function encodedAs<T>(encoding: 'bytesrepr' | 'bincode', inner: Layout<T>): Layout<T> {
  return {
    ...inner,
    read(r: Reader, name: string, cx: Context, start: number): T {
      const { bincode, canonical } = cx;
      cx.bincode = encoding === 'bincode';
      // bytesrepr inside bincode is hashed as it is.
      cx.canonical = null;
      try {
        return inner.read(r, name, cx, start);
      } finally {
        cx.bincode = bincode;
        cx.canonical = canonical;
      }
    },
  };
}

/** A last member that may be absent, with no tag to say so. */
export function ifBytesRemain<T>(inner: Layout<T>): Layout<T | null> {
  return {
    read: (r, name, cx, start) => (r.remaining > 0 ? inner.read(r, name, cx, start) : null),
    show: (value) => (value === null ? '' : inner.show(value)),
    declare: inner.declare,
  };
}
