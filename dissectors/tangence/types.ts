// The type signatures of a class definition, such as `list(u8)`, and the items that the reference decoder takes for each.

import { DICT, isInteger, kindOf, LIST, NUMBER, NUMBER_TYPES, OBJECT, STRING, TRUE } from './leader.js';

export interface Type {
  readonly signature: string;
  /** The type of a list's or a dict's members. */
  readonly element?: Type;
  accepts(leader: number): boolean;
}

/** Signatures come from the wire. Below this depth of nesting, members are not checked. */
const MAX_NESTING = 16;
const FLOAT16 = 0x10;
/** In the order of their leaders, from 0x02. */
const SIZED_INTEGERS = ['u8', 's8', 'u16', 's16', 'u32', 's32', 'u64', 's64'];
const SIZED_FLOATS = ['float16', 'float32', 'float64'];

const anything = (): boolean => true;
const ofKind = (kind: number) => (leader: number) => kindOf(leader) === kind;
const exactly = (wanted: number) => (leader: number) => leader === wanted;

const PRIMITIVES = new Map<string, Type['accepts']>([
  ['bool', (leader) => leader <= TRUE],
  ['int', isInteger],
  ['float', (leader) => kindOf(leader) === NUMBER && leader >= FLOAT16],
  ['str', ofKind(STRING)],
  ['obj', ofKind(OBJECT)],
  ...SIZED_INTEGERS.map((name, index) => [name, exactly(TRUE + 1 + index)] as const),
  ...SIZED_FLOATS.map((name, index) => [name, exactly(FLOAT16 + index)] as const),
]);

/** `any`, and a signature that is not understood, accept every item. */
export function parseType(signature: string, depth = 0): Type {
  const container = depth < MAX_NESTING && /^(list|dict)\((.+)\)$/.exec(signature);
  if (!container) return { signature, accepts: PRIMITIVES.get(signature) ?? anything };
  return containerOf(container[1] === 'list' ? LIST : DICT, parseType(container[2], depth + 1));
}

export function containerOf(kind: typeof LIST | typeof DICT, element: Type): Type {
  return { signature: `${kind === LIST ? 'list' : 'dict'}(${element.signature})`, element, accepts: ofKind(kind) };
}

/** The width of the number that a leader begins, as in ` (uint16)`. It tells why a sized type refuses the number. */
export function widthOf(leader: number): string {
  const name = NUMBER_TYPES[leader]?.name;
  return name ? ` (${name})` : '';
}
