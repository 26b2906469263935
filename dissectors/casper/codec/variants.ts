import type { EnumTable, Reader } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { words } from '../display.js';
import { type Members, struct, type Values } from './containers.js';
import { type FieldNames, type Group, group, type Layout } from './layout.js';
import { failOnTag } from './prefixes.js';

export interface TagOptions<Name> {
  /** Where the tags are not 0, 1, 2 and so on. */
  readonly tags?: readonly number[];
  /** bincode numbers variants in the order of their Rust declaration, which is not always that of their tags. */
  readonly bincodeOrder?: readonly Name[];
  readonly bits?: 8 | 16;
}

/** The tag of an enum, read as the name of the variant. */
export function tag<Name extends string>(names: readonly Name[], options: TagOptions<Name> = {}): Layout<Name> {
  const tagOf = (index: number): number => options.tags?.[index] ?? index;
  const table: Record<number, Name> = Object.fromEntries(names.map((name, index) => [tagOf(index), name]));
  const bincodeTable: EnumTable = options.bincodeOrder ?? names;
  return {
    read(r: Reader, name: string, cx: Context, start: number): Name {
      const raw = r.reading(name);
      const known = cx.bincode ? bincodeTable : table;
      const number = r.emit(name, start, cx.bincode ? raw.u32() : options.bits === 16 ? raw.u16() : raw.u8(), known);
      const chosen = (known[number] ?? failOnTag(r, name, number)) as Name;
      cx.canonical?.replace(4, tagOf(names.indexOf(chosen)));
      return chosen;
    },
    show: String,
    declare: (name, known) => known.add(name, table),
  };
}

type Arms = Readonly<Record<string, Members | Group>>;
type ArmValue<Arm> = Arm extends Group<infer T> ? T : Values<Arm>;
export type Chosen<A> = { [Name in keyof A]: { readonly name: Name; readonly value: ArmValue<A[Name]> } }[keyof A];

export interface VariantOptions<Name> extends TagOptions<Name> {
  /** The members say enough: show them without the variant's name. */
  readonly terse?: boolean;
}

/** A tag, then the members of the variant that it names. Both go into the same group. */
export function variant<A extends Arms>(
  tagName: string,
  arms: A,
  options: VariantOptions<keyof A & string> = {},
): Group<Chosen<A>> {
  const tagLayout = tag(Object.keys(arms) as (keyof A & string)[], options);
  const groups = new Map<keyof A, Group>(Object.entries(arms).map(([name, arm]) => [name, asGroup(arm)]));
  return group({
    fill(r: Reader, cx: Context): Chosen<A> {
      const name = tagLayout.read(r, tagName, cx, r.position);
      return { name, value: (groups.get(name) as Group).fill(r, cx) } as Chosen<A>;
    },
    show({ name, value }: Chosen<A>): string {
      const members = (groups.get(name) as Group).show(value);
      return options.terse && members ? members : words(name as string, members);
    },
    declareMembers(names: FieldNames): void {
      tagLayout.declare(tagName, names);
      for (const arm of groups.values()) arm.declareMembers(names);
    },
  });
}

function asGroup(arm: Members | Group): Group {
  return typeof arm.fill === 'function' ? (arm as Group) : struct(arm as Members);
}
