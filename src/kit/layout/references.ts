import type { Reader } from '../reader.js';
import type { Scope } from './layout.js';

/** What a function of earlier members gets, unless it declares their types. */
export type Numbers = Readonly<Record<string, number>>;

/** The name of an earlier member, or a function of all of them. Members of enclosing structs count too. */
export type Reference<T, Earlier = Numbers> = string | ((earlier: Earlier) => T);

/** Reads a value and records nothing, so that its bytes become part of the field that it leads up to. */
export interface Prefix<T> {
  take(r: Reader, name: string, cx: unknown, scope?: Scope): T;
}

/** A length or a count: a fixed one, an earlier member, a prefix such as `u32`, or all the bytes that are left. */
export type Size<Earlier = Numbers> = number | Reference<number | bigint, Earlier> | Prefix<number | bigint>;

/** As a length: up to the end of the message, or of the enclosing `sized`. */
export const rest: Prefix<number> = { take: (r) => r.remaining };

function membersOf(scope: Scope | undefined): Scope['members'] {
  if (!scope) return {};
  return scope.outer ? { ...membersOf(scope.outer), ...scope.members } : scope.members;
}

export function resolve<Earlier>(reference: Reference<unknown, Earlier>, scope: Scope | undefined): unknown {
  if (typeof reference === 'function') return reference(membersOf(scope) as Earlier);
  for (let level = scope; level; level = level.outer) {
    const value = level.members[reference];
    if (value !== undefined) return value;
  }
  throw new TypeError(`a layout refers to "${reference}", but no earlier member has that name`);
}

export function readSize<Earlier>(size: Size<Earlier>, r: Reader, name: string, cx: unknown, scope?: Scope): number {
  const found =
    typeof size === 'number' ? size : typeof size === 'object' ? size.take(r, name, cx, scope) : resolve(size, scope);
  const number = typeof found === 'bigint' ? Number(found) : found;
  if (!Number.isInteger(number)) throw new TypeError(`the size of ${name} must be a whole number, not ${found}`);
  return number as number;
}
