import { blake3, bytes, checked, hex, type Layout, type Reader, sameBytes, shortHex } from '../../src/kit/index.js';
import { HASH_BYTES, HASH_MISMATCH, type RequestMemo } from './protocol.js';

export const hash = bytes(HASH_BYTES);

/** A hash as 32-bit words. They are ten times quicker to make than a string, and smaller than a Uint8Array. */
export function packed(value: Uint8Array): number[] {
  const words = new Array<number>(HASH_BYTES / 4);
  for (let at = 0; at < HASH_BYTES; at += 4) {
    words[at / 4] = value[at] | (value[at + 1] << 8) | (value[at + 2] << 16) | (value[at + 3] << 24);
  }
  return words;
}

/** A hash in a request, which its reply must repeat. */
export const statedHash = checked(hash, (value, _r, request: RequestMemo) => {
  request.hash = packed(value);
});

export function hashOf(request: RequestMemo | undefined): Uint8Array | null {
  if (!request?.hash) return null;
  const value = new Uint8Array(HASH_BYTES);
  for (let at = 0; at < HASH_BYTES; at++) value[at] = request.hash[at >> 2] >> (8 * (at & 3));
  return value;
}

export function echoedHash(name: string): Layout<Uint8Array> {
  return checked(hash, (value, r, request: RequestMemo | undefined) => {
    const stated = hashOf(request);
    if (!stated || sameBytes(value, stated)) return;
    r.report(HASH_MISMATCH, `the reply repeats the hash as ${contrast(value, stated)} as in the request`, name);
  });
}

export function verifyHash(r: Reader, stated: Uint8Array, content: Uint8Array, field: string): boolean {
  const actual = blake3(content);
  if (sameBytes(actual, stated)) return true;
  r.report(HASH_MISMATCH, `the hash of the bytes is ${contrast(actual, stated)}`, field);
  return false;
}

/** `4b2f2cb1…, not 9d03aa71…`, or both in full if they begin alike. */
function contrast(actual: Uint8Array, expected: Uint8Array): string {
  const show = shortHex(actual) === shortHex(expected) ? hex : shortHex;
  return `${show(actual)}, not ${show(expected)}`;
}
