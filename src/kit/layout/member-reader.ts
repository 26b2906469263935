import type { Reader } from '../reader.js';
import type { Layout, Scope } from './layout.js';

export type ReadMembers = (r: Reader, cx: unknown, outer?: Scope) => Record<string, unknown>;

/** A struct that has been read this often is worth a function of its own. */
export const READS_BEFORE_UNROLLING = 200;

/** Reads the members of a struct in order. */
export function memberReader(names: readonly string[], layouts: readonly Layout[]): ReadMembers {
  let reads = 0;
  let unrolled: ReadMembers | null = null;
  return (r, cx, outer) => {
    if (unrolled) return unrolled(r, cx, outer);
    if (++reads === READS_BEFORE_UNROLLING) unrolled = unroll(names, layouts);
    const members: Record<string, unknown> = {};
    const scope = { members, outer };
    for (let index = 0; index < names.length; index++) {
      members[names[index]] = layouts[index].read(r, names[index], cx, r.position, scope);
    }
    return members;
  };
}

/**
 * The loop above, written out. All structs share that loop, so V8 can inline none of its calls and must look up each of
 * its stores. Returns null where Node may not make code from strings.
 */
function unroll(names: readonly string[], layouts: readonly Layout[]): ReadMembers | null {
  const steps = names
    .map((name) => JSON.stringify(name))
    .map((name, index) => `members[${name}] = layout${index}.read(r, ${name}, cx, r.position, scope);`);
  const source = `'use strict';
    return (r, cx, outer) => {
      const members = {};
      const scope = { members, outer };
      ${steps.join('\n')}
      return members;
    };`;
  try {
    return new Function(...names.map((_, index) => `layout${index}`), source)(...layouts);
  } catch {
    return null;
  }
}
