import { shortHex } from '../../base/bytes.js';
import { clip, plural } from '../../base/words.js';
import type { Field } from '../../model/field.js';

/** Longer bytes or text have a `display` in place of their value in a tree. */
export const LONGEST_VALUE_BYTES = 128;

/** The beginning of a value that is too long for a tree, or null if it is not. */
export function abridged({ value }: Field): string | null {
  if (typeof value === 'string') {
    const isShort =
      value.length * 3 <= LONGEST_VALUE_BYTES ||
      (value.length <= LONGEST_VALUE_BYTES && Buffer.byteLength(value) <= LONGEST_VALUE_BYTES);
    return isShort ? null : clip(value, LONGEST_VALUE_BYTES);
  }
  if (!(value instanceof Uint8Array) || value.length <= LONGEST_VALUE_BYTES) return null;
  return `${shortHex(value, 16)} (${plural(value.length, 'byte')})`;
}
