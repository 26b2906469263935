import { textOrBytes } from '../../base/bytes.js';
import type { Cursor } from '../cursor.js';

const INDEX_NAMES = Array.from({ length: 256 }, (_, index) => `[${index}]`);

/** The name of an array's item in the tree. */
export function itemName(index: number): string {
  return INDEX_NAMES[index] ?? `[${index}]`;
}

/** In self-describing data an integer is a number as long as that is exact. */
export function narrowInteger(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

/** A string, or its bytes if they are not UTF-8. */
export function readText(raw: Cursor, length: number): string | Uint8Array {
  const decoded = raw.text(length);
  return decoded.includes('\ufffd') ? textOrBytes(raw.since(raw.position - length)) : decoded;
}

/** The next bytes as text, left unread. */
export function textPreview(raw: Cursor, length: number): string {
  const { position } = raw;
  const decoded = raw.text(length);
  raw.position = position;
  return decoded;
}
