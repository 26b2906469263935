import { groupBy } from '../../base/group-by.js';
import { hexOf } from '../text.js';
import type { FieldNode } from './body.js';

/** A field's whole value as text. That of a group is the JSON of its members. */
export function wholeValue(field: FieldNode): string {
  const { value, display, children, shape, source, offset, length } = field;
  if (value !== undefined) return value instanceof Uint8Array ? hexOf(value) : String(value);
  if (children?.length || (shape !== 'scalar' && field.use !== 'framing')) {
    const plain = plainOf(field);
    return typeof plain === 'string' ? plain : JSON.stringify(plain, null, 2);
  }
  return offset >= 0 && length > 0 ? hexOf(source.bytes.subarray(offset, offset + length)) : (display ?? '');
}

/** As in the JSON report's `values`, without the annotations. That code needs Node, so the page cannot share it. */
function plainOf({ value, enumName, shape, children }: FieldNode): unknown {
  const members = children?.filter(({ use }) => use === 'data') ?? [];
  if (shape === 'object') {
    const named = [...groupBy(members, ({ name }) => name)];
    return Object.fromEntries(named.map(([name, all]) => [name, all.length > 1 ? all.map(plainOf) : plainOf(all[0])]));
  }
  if (shape === 'array' || (shape === 'wrapper' && members.length > 1)) return members.map(plainOf);
  if (shape === 'wrapper' && members.length === 1) return plainOf(members[0]);
  if (value instanceof Uint8Array) return hexOf(value);
  const isSpelt = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
  return enumName ?? (isSpelt ? String(value) : (value ?? null));
}
