import {
  blake3,
  bytes,
  checked,
  type Diagnosis,
  diagnoseHash,
  hex,
  type Layout,
  MALFORMED,
  type Reader,
  sameBytes,
  shortHex,
  type WrongHash,
} from '../../src/kit/index.js';
import type { PackedHash, Request } from './facts.js';
import { HASH_MISMATCH } from './findings.js';
import { HASH_BYTES } from './protocol.js';

const HEX_DIGITS = 2 * HASH_BYTES;
const rawHash = bytes(HASH_BYTES);

export function isHexDigit(byte: number): boolean {
  return (byte >= 0x30 && byte <= 0x39) || ((byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x66);
}

/** The length of a hash that is spelt in hex at the cursor, or 0. No real hash is all hex digits. */
export function hexHashLength({ raw }: Reader): number {
  if (raw.available < HEX_DIGITS) return 0;
  const prefix = raw.peek() === 0x30 && raw.peek(1) === 0x78 && raw.available >= HEX_DIGITS + 2 ? 2 : 0;
  for (let at = 0; at < HEX_DIGITS; at++) if (!isHexDigit(raw.peek(prefix + at))) return 0;
  return prefix + HEX_DIGITS;
}

/** The bytes that a hash in hex spells. They are checked like any, but never called ok. */
export class HexHash extends Uint8Array {}

/** A hash in hex is read whole, so that it is one fault and the fields after it stay in their places. */
export const hash: Layout<Uint8Array> = {
  ...rawHash,
  read(r, name, cx, start, scope): Uint8Array {
    const length = hexHashLength(r);
    if (length === 0) return rawHash.read(r, name, cx, start, scope);
    const digits = r.text(name, length).slice(-HEX_DIGITS);
    r.report(MALFORMED, `${name} is ${length} characters of hex text`, name, {
      cause: 'hex_for_bytes',
      advice: `send the ${HASH_BYTES} raw bytes of the digest, not its hex form`,
    });
    return new HexHash(Buffer.from(digits, 'hex'));
  },
};

export function packed(value: Uint8Array): PackedHash {
  const words = new Array<number>(HASH_BYTES / 4);
  for (let index = 0; index < words.length; index++) words[index] = wordAt(value, 4 * index);
  return words;
}

function isPackedAs(value: Uint8Array, words: PackedHash): boolean {
  for (let index = 0; index < words.length; index++) if (words[index] !== wordAt(value, 4 * index)) return false;
  return true;
}

function wordAt(value: Uint8Array, at: number): number {
  return value[at] | (value[at + 1] << 8) | (value[at + 2] << 16) | (value[at + 3] << 24);
}

export function unpacked(words: PackedHash): Uint8Array {
  const value = new Uint8Array(HASH_BYTES);
  for (let at = 0; at < HASH_BYTES; at++) value[at] = words[at >> 2] >> (8 * (at & 3));
  return value;
}

/** A hash in a request, which its reply must repeat. */
export const statedHash = checked(hash, (value, _r, request: Request) => {
  request.hash = packed(value);
});

export function hashOf(request: Request | undefined): Uint8Array | null {
  return request?.hash ? unpacked(request.hash) : null;
}

export function echoedHash(name: string): Layout<Uint8Array> {
  return checked(hash, (value, r, request: Request | undefined) => {
    if (!request?.hash || isPackedAs(value, request.hash)) return;
    const stated = unpacked(request.hash);
    r.report(HASH_MISMATCH, `the reply repeats the hash as ${contrast(value, stated)} as in the request`, name);
  });
}

export function isHashOf(stated: Uint8Array, content: Uint8Array): boolean {
  return sameBytes(blake3(content), stated);
}

/** `known` is the cause, if the caller has found it. */
export function reportHash(
  r: Reader,
  wrong: Pick<WrongHash, 'stated' | 'content' | 'subject' | 'otherContents'>,
  field: string,
  known?: Diagnosis,
): void {
  const text = `the hash of the bytes is ${contrast(blake3(wrong.content), wrong.stated)}`;
  const diagnosis = known ?? diagnoseHash({ ...wrong, protocol: 'CXDB', algorithm: 'BLAKE3', hash: blake3 });
  r.report(HASH_MISMATCH, text, field, diagnosis);
}

/** `4b2f2cb1…, not 9d03aa71…`, or both in full if they begin alike. */
function contrast(actual: Uint8Array, expected: Uint8Array): string {
  const show = shortHex(actual) === shortHex(expected) ? hex : shortHex;
  return `${show(actual)}, not ${show(expected)}`;
}
