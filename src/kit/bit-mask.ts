import type { ByteOrder } from './cursor.js';

/**
 * Where a bit field lies in its bytes, as in `..01 1...`. It ends `unread` bits before they do. Bytes that are read
 * from their lowest bit are shown as one little-endian number, so that the field's bits stay together.
 */
export function maskOf(bytes: Uint8Array, count: number, unread: number, order: ByteOrder): string {
  const last = bytes.length - 1;
  const first = order === 'big' ? 8 * bytes.length - unread - count : unread;
  let mask = '';
  for (let bit = 0; bit < 8 * bytes.length; bit++) {
    const byte = bytes[order === 'big' ? bit >> 3 : last - (bit >> 3)] as number;
    if (bit > 0 && bit % 4 === 0) mask += ' ';
    mask += bit >= first && bit < first + count ? (byte >> (7 - (bit % 8))) & 1 : '.';
  }
  return mask;
}
