import { UNKNOWN_TYPE } from '../findings.js';
import type { Reader } from '../reader.js';
import { type Members, struct, type Values } from './containers.js';
import { type FieldNames, type Group, group, isGroup, type Layout, type Scope } from './layout.js';
import { type Numbers, type Reference, resolve } from './references.js';
import { bool, tag, u8 } from './scalars.js';

/** A byte that says whether a value follows. The value's field takes in that byte, as if it were a plain member. */
export function option<T>(inner: Layout<T>, none = 'None'): Layout<T | null> {
  const format = (): string => none;
  return {
    read: (r, name, cx, start, scope) =>
      bool.take(r, name, cx) ? inner.read(r, name, cx, start, scope) : r.emit(name, start, null, format),
    show: (value) => (value === null ? none : inner.show(value)),
    declare: inner.declare,
  };
}

function presentIf<T>(holds: (r: Reader, scope?: Scope) => unknown, inner: Layout<T>): Layout<T | null> {
  return {
    read: (r, name, cx, start, scope) => (holds(r, scope) ? inner.read(r, name, cx, start, scope) : null),
    show: (value) => (value === null ? '' : inner.show(value)),
    declare: inner.declare,
  };
}

/** A member that is there only if earlier ones say so. Otherwise it makes no field, and is null. */
export function when<T, Earlier = Numbers>(condition: Reference<unknown, Earlier>, inner: Layout<T>): Layout<T | null> {
  return presentIf((_r, scope) => resolve(condition, scope), inner);
}

/** A last member that may be absent, with nothing but the end of the bytes to say so. */
export function ifBytesRemain<T>(inner: Layout<T>): Layout<T | null> {
  return presentIf((r) => r.remaining > 0, inner);
}

/** The value of a member whose layout was picked while reading. */
export interface Picked<T = unknown> {
  readonly layout: Layout<T>;
  readonly value: T;
}

function oneOf(layouts: readonly Layout[], pick: (r: Reader, cx: unknown, scope?: Scope) => Layout): Layout<Picked> {
  return {
    read(r: Reader, name: string, cx: unknown, start: number, scope?: Scope): Picked {
      const layout = pick(r, cx, scope);
      return { layout, value: layout.read(r, name, cx, start, scope) };
    },
    show: ({ layout, value }) => layout.show(value),
    declare(name: string, names: FieldNames): void {
      for (const layout of layouts) layout.declare(name, names);
    },
  };
}

/** One of two layouts, picked by the bytes ahead or by the context. */
export function either<Context = unknown>(
  isFirst: (r: Reader, cx: Context) => boolean,
  first: Layout,
  second: Layout,
): Layout<Picked> {
  return oneOf([first, second], (r, cx) => (isFirst(r, cx as Context) ? first : second));
}

/** The layout that an earlier member picks. Without `otherwise`, a value that has no case is `unknown_type`. */
export function switchOn<Earlier = Numbers>(
  on: Reference<string | number | bigint, Earlier>,
  cases: Readonly<Record<string | number, Layout>>,
  otherwise?: Layout,
): Layout<Picked> {
  const byValue = new Map(Object.entries(cases));
  return oneOf([...byValue.values(), ...(otherwise ? [otherwise] : [])], (r, _cx, scope) => {
    const value = String(resolve(on, scope));
    const subject = typeof on === 'string' ? on : 'the case';
    return byValue.get(value) ?? otherwise ?? r.fail(`${subject} ${value} is not known`, UNKNOWN_TYPE);
  });
}

export type Arms = Readonly<Record<string, Members | Group>>;
type ArmValue<Arm> = Arm extends Group<infer T> ? T : Values<Arm>;
export type Chosen<A> = { [Name in keyof A]: { readonly name: Name; readonly value: ArmValue<A[Name]> } }[keyof A];

export interface VariantOptions<Name> {
  /** Reads the name of the arm: see `tag`. By default it is one byte that counts the arms from 0. */
  readonly tag?: Layout<Name>;
  /** Sums it up by the arm's members alone, without the arm's name. */
  readonly terse?: boolean;
}

/** A tag, then the members of the arm that it names. Both go into the same group. */
export function variant<A extends Arms>(
  tagName: string,
  arms: A,
  options: VariantOptions<keyof A & string> = {},
): Group<Chosen<A>> {
  const tagLayout = options.tag ?? tag(u8, Object.keys(arms));
  const groups = new Map(Object.entries(arms).map(([name, arm]) => [name, isGroup(arm) ? arm : struct(arm)]));
  return group({
    fill(r: Reader, cx: unknown, scope?: Scope): Chosen<A> {
      const name = tagLayout.read(r, tagName, cx, r.position, scope);
      const arm: Group | undefined = groups.get(name);
      if (!arm) throw new TypeError(`${tagName} names ${name}, but the variant has no such arm`);
      return { name, value: arm.fill(r, cx, scope) } as Chosen<A>;
    },
    show({ name, value }: Chosen<A>): string {
      const members = (groups.get(name as string) as Group).show(value);
      if (!members) return name as string;
      return options.terse ? members : `${name as string} ${members}`;
    },
    declareMembers(names: FieldNames): void {
      tagLayout.declare(tagName, names);
      for (const arm of groups.values()) arm.declareMembers(names);
    },
  });
}
