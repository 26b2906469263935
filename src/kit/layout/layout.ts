import type { FieldType, FieldTypes } from '../field-types.js';
import type { Reader } from '../reader.js';

/** The members that a struct has read so far, and those of the structs around it. */
export interface Scope {
  readonly members: Readonly<Record<string, unknown>>;
  readonly outer?: Scope;
}

/**
 * One declaration of how a type is read, summed up and named in filters. `Context` is whatever the dissector passes to
 * the outermost layout. The kit only hands it on.
 */
export interface Layout<T = unknown, Context = unknown> {
  /** Reads one field. It begins at `start`, which lies before the cursor when a tag or a length leads up to it. */
  read(r: Reader, name: string, cx: Context, start: number, scope?: Scope): T;
  /** A few words, for Info and for the heading of a group. */
  show(value: T): string;
  /** Tells filters of the fields that `read` can make. */
  declare(name: string, names: FieldNames): void;
}

/** A layout of several fields. */
export interface Group<T = unknown, Context = unknown> extends Layout<T, Context> {
  /** Reads the fields into the message, or into the group that is open. */
  fill(r: Reader, cx?: Context, scope?: Scope): T;
  declareMembers(names: FieldNames): void;
}

export type ValueOf<L> = L extends Layout<infer T> ? T : never;

/** Collects the names that filters may use. */
export class FieldNames {
  readonly types: Record<string, FieldType> = {};

  /** A name that has different types in different places may be compared with anything. */
  add(name: string, type: FieldType): void {
    const known = Object.hasOwn(this.types, name) ? this.types[name] : undefined;
    // The names below a `data` field must stay allowed.
    if (known === 'data' || type === 'data') this.types[name] = 'data';
    else this.types[name] = known === undefined || JSON.stringify(known) === JSON.stringify(type) ? type : 'any';
  }
}

/** The names and types of all fields that these layouts can make, for a dissector's `fields`. */
export function fieldsOf(...layouts: readonly Group[]): FieldTypes {
  const names = new FieldNames();
  for (const layout of layouts) layout.declareMembers(names);
  return names.types;
}

export interface GroupParts<T, Context> {
  fill(r: Reader, cx: Context, scope?: Scope): T;
  show(value: T): string;
  declareMembers(names: FieldNames): void;
}

/** Makes a layout of code that reads several fields. */
export function group<T, Context = unknown>(parts: GroupParts<T, Context>): Group<T, Context> {
  const { fill, show, declareMembers } = parts;
  return {
    fill,
    show,
    declareMembers,
    read(r: Reader, name: string, cx: Context, start: number, scope?: Scope): T {
      const wanted = r.wants(name);
      r.open(name, 'object', start);
      const value = fill(r, cx, scope);
      if (wanted) describeAs(r, show, value);
      r.close();
      return value;
    },
    declare(name: string, names: FieldNames): void {
      names.add(name, 'group');
      declareMembers(names);
    },
  };
}

/** A function of its own, because a closure in the caller would cost every read an allocation, wanted or not. */
export function describeAs<T>(r: Reader, show: (value: T) => string, value: T): void {
  r.describe(() => show(value));
}

export function isGroup(layout: object): layout is Group {
  return typeof (layout as Partial<Group>).fill === 'function';
}
