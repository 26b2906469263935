import {
  type Arms,
  type Chosen,
  type EnumTable,
  type Group,
  type Layout,
  type Reader,
  variant,
} from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { failOnTag } from './prefixes.js';

export interface TagOptions<Name> {
  /** Where the tags are not 0, 1, 2 and so on. */
  readonly tags?: readonly number[];
  /** bincode numbers variants in the order of their Rust declaration, which is not always that of their tags. */
  readonly bincodeOrder?: readonly Name[];
  readonly bits?: 8 | 16;
}

/** The tag of an enum, read as the name of the variant. */
export function enumTag<Name extends string>(names: readonly Name[], options: TagOptions<Name> = {}): Layout<Name> {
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

/** A Rust enum: its tag, then the members of the variant. With `terse` it is summed up without the variant's name. */
export function rustEnum<A extends Arms>(
  tagName: string,
  arms: A,
  options: TagOptions<keyof A & string> & { readonly terse?: boolean } = {},
): Group<Chosen<A>> {
  return variant(tagName, arms, {
    tag: enumTag(Object.keys(arms) as (keyof A & string)[], options),
    terse: options.terse,
  });
}
