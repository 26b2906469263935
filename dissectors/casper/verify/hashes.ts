import { blake2b } from '@noble/hashes/blake2.js';
import {
  type FieldNames,
  type Group,
  group,
  hex,
  type Reader,
  type Scalar,
  sameBytes,
  shortHex,
} from '../../../src/kit/index.js';
import { Canonical } from '../codec/canonical.js';
import type { Context } from '../context.js';
import { HASH_MISMATCH } from '../findings.js';

export function blake2b256(bytes: Uint8Array): Uint8Array {
  return blake2b(bytes, { dkLen: 32 });
}

export interface Hashed<T> {
  readonly value: T;
  /** The value's bytesrepr, from which a check computes the hash if it needs it. */
  readonly bytes: Uint8Array;
}

export function hashed<T>(inner: Group<T>): Group<Hashed<T>> {
  return group({
    fill(r: Reader, cx: Context): Hashed<T> {
      const start = r.position;
      const canonical = cx.bincode ? new Canonical(r) : null;
      cx.canonical = canonical;
      const value = inner.fill(r, cx);
      cx.canonical = null;
      return { value, bytes: canonical?.finish() ?? r.raw.since(start) };
    },
    show: ({ value }) => inner.show(value),
    declareMembers: inner.declareMembers,
  });
}

/** What the checks add to a message. In `values` these names start with `$`. */
const ANNOTATIONS = {
  computed_hash: 'bytes',
  computed_body_hash: 'bytes',
  computed_root: 'bytes',
  valid_signatures: 'integer',
} as const;

export function declareAnnotations(names: FieldNames): void {
  for (const [name, type] of Object.entries(ANNOTATIONS)) names.add(name, type);
}

export function annotate(r: Reader, name: keyof typeof ANNOTATIONS, value: Scalar, verdict = ''): void {
  r.annotation(() => r.computed(name, value, () => verdict));
}

/** Two hashes, in as few digits as tell them apart. */
export function contrast(actual: Uint8Array, expected: Uint8Array): string {
  const spell = shortHex(actual) === shortHex(expected) ? hex : shortHex;
  return `${spell(actual)}, not ${spell(expected)}`;
}

function compare(r: Reader, cx: Context, actual: Uint8Array, expected: Uint8Array, what: string, at?: string): boolean {
  if (sameBytes(actual, expected)) return true;
  cx.failedChecks++;
  r.report(HASH_MISMATCH, `${what} is ${contrast(actual, expected)}${at ? '' : ' as the request asked'}`, at);
  return false;
}

/** Checks a hash that the message states in the field `field`. */
export function checkStated(
  r: Reader,
  cx: Context,
  what: string,
  bytes: Uint8Array,
  field: 'hash' | 'body_hash',
  stated: Uint8Array,
): void {
  if (cx.inCheckedEcho) return;
  const computed = blake2b256(bytes);
  const good = compare(r, cx, computed, stated, `the hash of ${what}`, field);
  if (good) cx.goodHashes++;
  annotate(r, `computed_${field}`, computed, good ? 'as stated' : 'not as stated');
}

/** Checks a value that states no hash against the one in the request, if that has any. */
export function checkComputed(r: Reader, cx: Context, what: string, bytes: Uint8Array): void {
  if (!cx.requestedHash && !r.wants('computed_hash')) return;
  const computed = blake2b256(bytes);
  const good = cx.requestedHash && compare(r, cx, computed, cx.requestedHash, `the hash of ${what}`);
  if (good) cx.goodHashes++;
  annotate(r, 'computed_hash', computed, good === null ? '' : good ? 'as asked' : 'not as asked');
}

/** Checks that the response is about the thing that the request named. */
export function checkRequested(r: Reader, cx: Context, what: string, stated: Uint8Array): void {
  if (cx.requestedHash) compare(r, cx, stated, cx.requestedHash, what);
}
