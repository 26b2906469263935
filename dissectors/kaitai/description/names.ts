import { type ByteOrder, didYouMean } from '../../../src/kit/index.js';
import { parseCall } from '../expression/parser.js';
import {
  type Datatype,
  type Enum,
  fileOf,
  inherited,
  type Member,
  type NumberName,
  typesIn,
  type UserType,
} from './model.js';
import type { Node } from './node.js';

export const BYTE_ORDERS = { be: 'big', le: 'little' } as const;
const BUILT_IN = ['u1', 'u2', 'u4', 'u8', 's1', 's2', 's4', 's8', 'f4', 'f8', 'str', 'strz'];

/** The type, and those that it is declared in. */
function scopesOf(type: UserType | null): UserType[] {
  return type ? [type, ...scopesOf(type.outer)] : [];
}

/** A file also sees what its imports import. */
function importsOf(type: UserType): UserType[] {
  const files = new Set([fileOf(type)]);
  for (const file of files) for (const imported of file.imports.values()) files.add(imported);
  return [...files];
}

export function lookUpType(path: readonly string[], from: UserType): UserType | undefined {
  const [first, ...rest] = path;
  const visible = [...scopesOf(from).flatMap((scope) => [scope.types.get(first), scope]), ...importsOf(from)];
  return visible
    .filter((type) => type?.name === first)
    .map((type) => rest.reduce((outer, name) => outer?.types.get(name), type))
    .find(Boolean);
}

export function findType(path: readonly string[], from: UserType, node: Node): UserType {
  const found = lookUpType(path, from);
  if (found) return found;
  const name = path.join('::');
  const known = [...typesIn(fileOf(from)), ...importsOf(from)].map((type) => type.name);
  if (known.includes(name)) node.fail(`the type ${name} is declared inside another; write OUTER::${name}`);
  const advice =
    /^[usif]\d+(le|be)?$/.test(name) && '; integers are u1, u2, u4, u8 and s1 to s8 by bytes, and b1 to b64 by bits';
  return node.fail(`the type ${name} is not known${advice || didYouMean(name, [...known, ...BUILT_IN])}`);
}

export function findEnum(path: readonly string[], from: UserType, node: Node): Enum {
  const name = path.at(-1) as string;
  const scopes = path.length > 1 ? [findType(path.slice(0, -1), from, node)] : scopesOf(from);
  const found = scopes.find((scope) => scope.enums.has(name))?.enums.get(name);
  const known = (): string[] => scopes.flatMap((scope) => [...scope.enums.keys()]);
  return found ?? node.fail(`the enum ${name} is not known${didYouMean(name, known())}`);
}

export function enumOf({ node, owner }: Member): Enum | undefined {
  const name = node.get('enum');
  return name && findEnum(parseCall(name).path, owner, name);
}

/** A number or a bit field. Its order is null unless its name has one. */
export function numericType(name: string): Datatype | undefined {
  const [, letter, size, suffix] = /^([usfb])([1-9]\d?)(le|be)?$/.exec(name) ?? [];
  const order = suffix ? BYTE_ORDERS[suffix as 'le' | 'be'] : null;
  if (letter === 'b') return Number(size) <= 64 ? { is: 'bits', bits: Number(size), order: order ?? 'big' } : undefined;
  if (!letter || !BUILT_IN.includes(letter + size)) return undefined;
  const bits = 8 * Number(size);
  return { is: 'number', name: `${letter === 's' ? 'i' : letter}${bits}` as NumberName, bits, order };
}

function datatypeOf(node: Node, owner: UserType): Datatype {
  const { text } = node;
  if (text === 'str' || text === 'strz') return { is: 'text', isTerminated: text === 'strz' };
  const numeric = numericType(text);
  if (numeric?.is === 'bits' && !text.endsWith('e')) {
    return { ...numeric, order: inherited(owner, 'bit-endian')?.choice(BYTE_ORDERS) ?? 'big' };
  }
  if (numeric?.is === 'number' && !numeric.order) {
    return { ...numeric, order: numeric.bits === 8 ? 'big' : usualOrder(owner, node) };
  }
  if (numeric) return numeric;
  const { path, args, isArray } = parseCall(node);
  if (isArray) node.fail('an array is read with repeat, not with []');
  return { is: 'struct', type: findType(path, owner, node), args, node };
}

function usualOrder(owner: UserType, type: Node): ByteOrder | null {
  const endian = inherited(owner, 'endian');
  if (!endian)
    type.fail(`${type.text} has no byte order; write ${type.text}be or ${type.text}le, or put endian in meta`);
  return endian.isMap ? null : endian.choice(BYTE_ORDERS);
}

/** The cases of a `switch-on`, with `_` last and as a null label. */
export function casesOf(node: Node): { label: Node | null; value: Node }[] {
  node.allow(['switch-on', 'cases']).require('switch-on');
  const cases = node
    .require('cases')
    .entries.map(({ key, value }) => ({ label: key.text === '_' ? null : key, value }));
  return [...cases.filter(({ label }) => label), ...cases.filter(({ label }) => !label)];
}

/** Looks up the types that a member is read as. */
export function link(member: Member): void {
  const { node, owner, cases } = member;
  const type = node.get('type');
  const named = type?.isMap ? casesOf(type) : type ? [{ label: null, value: type }] : [];
  for (const { label, value } of named) cases.push({ label, type: datatypeOf(value, owner) });
  const hasOwnEnd = ['size', 'size-eos', 'terminator', 'contents'].some((key) => node.get(key));
  if (!type && !hasOwnEnd) node.fail(`${member.id} needs one of type, size, size-eos, terminator and contents`);
  // Bytes that no case fits stay bytes, if their end is known.
  if (hasOwnEnd && cases.at(-1)?.label !== null) cases.push({ label: null, type: { is: 'bytes' } });
  for (const { type: each } of cases) if (each.is === 'struct') each.type.uses.push(member);
}
