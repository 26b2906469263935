import type { Datatype, Enum, UserType } from '../description/model.js';
import type { Node } from '../description/node.js';
import { Failure } from '../parse/failure.js';
import { Stream } from '../parse/stream.js';
import { type Evaluate, Struct, type Value } from '../parse/struct.js';

/** What is known of a value before any bytes are read. A struct with no `types` may be any. */
export type Kind =
  | { readonly is: 'integer'; readonly names?: Enum }
  | { readonly is: 'float' | 'boolean' | 'text' | 'bytes' | 'stream' | 'any' }
  | { readonly is: 'array'; readonly of: Kind }
  | { readonly is: 'struct'; readonly types: readonly UserType[] };

export const INTEGER: Kind = { is: 'integer' };
export const FLOAT: Kind = { is: 'float' };
export const BOOLEAN: Kind = { is: 'boolean' };
export const TEXT: Kind = { is: 'text' };
export const BYTES: Kind = { is: 'bytes' };
export const STREAM: Kind = { is: 'stream' };
export const ANY: Kind = { is: 'any' };

/** A compiled expression. */
export interface Expression {
  readonly kind: Kind;
  readonly evaluate: Evaluate;
  /** Its value, if it is a literal. */
  readonly literal?: Value;
  /** How messages refer to it. */
  readonly name?: string;
}

export interface ValueOfKind {
  integer: number | bigint;
  float: number | bigint;
  boolean: boolean;
  text: string;
  bytes: Uint8Array;
  stream: Stream;
  array: readonly Value[];
  struct: Struct;
  any: NonNullable<Value>;
}

const TESTS: Readonly<Record<Kind['is'], (value: Value) => boolean>> = {
  integer: (value) => Number.isInteger(value) || typeof value === 'bigint',
  float: (value) => typeof value === 'number' || typeof value === 'bigint',
  boolean: (value) => typeof value === 'boolean',
  text: (value) => typeof value === 'string',
  bytes: (value) => value instanceof Uint8Array,
  stream: (value) => value instanceof Stream,
  array: Array.isArray,
  struct: (value) => value instanceof Struct,
  any: (value) => value !== null,
};

const NOUNS: Readonly<Record<Kind['is'], string>> = {
  integer: 'an integer',
  float: 'a number',
  boolean: 'a boolean',
  text: 'a string',
  bytes: 'bytes',
  stream: 'a stream',
  array: 'an array',
  struct: 'a user type',
  any: 'a value',
};

export function describe(kind: Kind): string {
  return kind.is === 'integer' && kind.names ? `the enum ${kind.names.name}` : NOUNS[kind.is];
}

/** Which kind a value turned out to have. */
export function kindNameOf(value: Value): Kind['is'] {
  return (Object.keys(TESTS) as Kind['is'][]).find((is) => TESTS[is](value)) ?? 'any';
}

export function constant(kind: Kind, value: Value): Expression {
  return { kind, evaluate: () => value, literal: value };
}

export function fits({ is }: Kind, wanted: Kind['is']): boolean {
  return is === wanted || is === 'any' || wanted === 'any' || (is === 'integer' && wanted === 'float');
}

/** Checks the kind now, and the value each time, since a member may be absent or of another case. */
export function expect<Is extends Kind['is']>(expression: Expression, is: Is, node: Node): Evaluate<ValueOfKind[Is]> {
  const { kind, evaluate, name = `a part of ${node.name}` } = expression;
  if (!fits(kind, is)) node.fail(`${name} is ${describe(kind)}, but must be ${NOUNS[is]}`);
  const holds = TESTS[is];
  return (struct) => {
    const value = evaluate(struct);
    if (holds(value)) return value as ValueOfKind[Is];
    throw undefinedAt(node, `${name} is ${value === null ? 'absent' : `not ${NOUNS[is]}`}`);
  };
}

export function undefinedAt(node: Node, problem: string): Failure {
  return new Failure('undefined', `${problem} (${node.place})`);
}

/** The kind of a value that has one of these. */
export function union(kinds: readonly Kind[]): Kind {
  return kinds.length === 0 ? ANY : kinds.reduce(either);
}

function either(a: Kind, b: Kind): Kind {
  if (a.is === 'struct' && b.is === 'struct') {
    return { is: 'struct', types: a.types.length && b.types.length ? [...new Set([...a.types, ...b.types])] : [] };
  }
  if (a.is === 'array' && b.is === 'array') return { is: 'array', of: either(a.of, b.of) };
  if (a.is === 'integer' && b.is === 'integer') return a.names === b.names ? a : INTEGER;
  if (a.is === b.is) return a;
  return [a, b].every(({ is }) => is === 'integer' || is === 'float') ? FLOAT : ANY;
}

export function kindOfDatatype(type: Datatype, names?: Enum): Kind {
  if (type.is === 'struct') return { is: 'struct', types: [type.type] };
  if (type.is === 'text' || type.is === 'bytes') return { is: type.is };
  if (type.is === 'number' && type.name.startsWith('f')) return FLOAT;
  return type.is === 'bits' && type.bits === 1 && !names ? BOOLEAN : { is: 'integer', names };
}
