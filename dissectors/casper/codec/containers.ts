import {
  type Check,
  checked,
  type FieldNames,
  type Group,
  type Layout,
  type Listed,
  list,
  type Reader,
} from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { abbreviate } from '../display.js';
import { count } from './prefixes.js';

/** A Vec or a set; also a map, as a list of structs of two members. */
export function vec<T>(itemName: string, item: Layout<T>, show?: (listed: Listed<T>) => string): Layout<Listed<T>> {
  return list(itemName, item, count, show);
}

/** The kit's `checked`, with this dissector's context. */
export const withCheck: <T>(inner: Group<T>, check: Check<T, Context>) => Group<T> = checked;

/** The tree leaves out a longer value, and would show only its beginning. */
const LONGEST_TREE_VALUE = 128;

/** The parts of a value that Casper formats as one string, which `show` gives whole. */
export interface Parts<T = unknown> extends Group<T> {
  /** For a common value: the string with its hashes cut, made without spelling them out first. */
  brief?(value: T): string;
}

export function briefly<T>(parts: Parts<T>, value: T): string {
  return parts.brief?.(value) ?? abbreviate(parts.show(value));
}

/** A value such as a key. The string is its value, and its parts are in the tree only. */
export function formatted<T>(parts: Parts<T>): Layout<T> {
  return {
    read(r: Reader, name: string, cx: Context, start: number): T {
      const wanted = r.wants(name);
      r.open(name, 'wrapper', start);
      const value = r.framing(() => parts.fill(r, cx));
      if (wanted) {
        const string = parts.show(value);
        r.describe(string.length > LONGEST_TREE_VALUE ? string : '', string);
      }
      r.close();
      return value;
    },
    show: (value) => briefly(parts, value),
    declare(name: string, names: FieldNames): void {
      names.add(name, 'text');
      parts.declareMembers(names);
    },
  };
}
