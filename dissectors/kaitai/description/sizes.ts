import { parseExpression } from '../expression/parser.js';
import { constantOf } from '../expression/syntax.js';
import { type Datatype, type Member, membersIn, type UserType } from './model.js';
import type { Node } from './node.js';

const known = new WeakMap<UserType, number | null>();

/** The bytes that `contents` asks for. */
export function contentsOf(node: Node): Uint8Array {
  if (!node.isList) return Buffer.from(node.text);
  const pieces = node.items.map((item) => {
    const { text } = item;
    return /^(?:-?\d+|0x[\da-f_]+|0b[01_]+|0o[0-7_]+)$/i.test(text) ? Uint8Array.of(byteOf(item)) : Buffer.from(text);
  });
  return Buffer.concat(pieces);
}

export function byteOf(node: Node): number {
  const byte = constantOf(parseExpression(node));
  return byte !== null && byte >= 0 && byte <= 0xff ? byte : node.fail(`${node.name} must be a byte, from 0 to 255`);
}

/** This and the functions below give null for a size that depends on the bytes. */
export function bitsOfType(type: UserType): number | null {
  if (!known.has(type)) {
    // A type that holds itself has no fixed size.
    known.set(type, null);
    known.set(type, membersIn(type, 'sequence').reduce(endAfter, 0));
  }
  return known.get(type) as number | null;
}

/** Where a member ends if the one before it ends at this bit. */
export function endAfter(start: number | null, member: Member): number | null {
  const bits = member.node.get('if') ? null : bitsOfMember(member);
  if (start === null || bits === null) return null;
  return (member.cases[0]?.type.is === 'bits' ? start : 8 * Math.ceil(start / 8)) + bits;
}

export function bitsOfMember(member: Member): number | null {
  const bits = bitsOfItem(member);
  if (bits === null || !member.node.get('repeat')) return bits;
  const count = member.node.get('repeat-expr');
  const times = count ? constantOf(parseExpression(count)) : null;
  return times === null ? null : times * bits;
}

/** The size of a member, or of each of its repetitions. */
export function bitsOfItem({ node, cases }: Member): number | null {
  const [contents, size] = [node.get('contents'), node.get('size')];
  if (contents && !size) return 8 * contentsOf(contents).length;
  if (size) {
    const bytes = constantOf(parseExpression(size));
    return bytes === null ? null : 8 * bytes;
  }
  if (node.get('size-eos') || node.get('terminator') || cases.at(-1)?.label !== null) return null;
  const sizes = new Set(cases.map(({ type }) => bitsOfDatatype(type)));
  return sizes.size === 1 ? [...sizes][0] : null;
}

export function bitsOfDatatype(type: Datatype): number | null {
  if (type.is === 'struct') return bitsOfType(type.type);
  return type.is === 'number' || type.is === 'bits' ? type.bits : null;
}
