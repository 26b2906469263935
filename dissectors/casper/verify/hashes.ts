import {
  blake2b256,
  type Diagnosis,
  diagnoseHash,
  type FieldNames,
  type Group,
  group,
  hex,
  type Layout,
  type Reader,
  type Scalar,
  sameBytes,
} from '../../../src/kit/index.js';
import { Canonical } from '../codec/canonical.js';
import type { Context } from '../context.js';
import { contrast } from '../display.js';
import { HASH_MISMATCH } from '../findings.js';

export interface WithBytes<T> {
  readonly value: T;
  /** The value's bytesrepr. */
  readonly bytes: Uint8Array;
}

/** The group's value, with the bytes that a hash or a proof of it covers. */
export function withBytes<T>(inner: Group<T>): Group<WithBytes<T>> {
  return group({
    fill(r: Reader, cx: Context): WithBytes<T> {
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

/** Like `withBytes`, for any layout, but bincode stays bincode. */
export function withBytesAsSent<T>(inner: Layout<T>): Layout<WithBytes<T>> {
  return {
    read: (r, name, cx, start) => ({ value: inner.read(r, name, cx, start), bytes: r.raw.since(start) }),
    show: ({ value }) => inner.show(value),
    declare: inner.declare,
  };
}

/** What the checks add to a message. In `values` these names start with `$`. */
const ANNOTATIONS = {
  computed_hash: 'bytes',
  computed_body_hash: 'bytes',
  computed_root: 'bytes',
  proof_status: 'text',
  valid_signatures: 'integer',
} as const;

export function declareAnnotations(names: FieldNames): void {
  for (const [name, type] of Object.entries(ANNOTATIONS)) names.add(name, type);
}

export function annotate(r: Reader, name: keyof typeof ANNOTATIONS, value: Scalar, verdict = ''): void {
  r.annotation(() => r.computed(name, value, () => verdict));
}

/** Bytes that a sender may have hashed or signed by mistake. */
export interface OtherContent {
  readonly content: Uint8Array;
  /** Such as `the session and then the payment`. */
  readonly what: string;
}

export interface StatedHash {
  /** The field that states it. */
  readonly field: 'hash' | 'body_hash';
  readonly stated: Uint8Array;
  /** The bytes that it covers, and what they are called. */
  readonly content: Uint8Array;
  readonly subject: string;
  readonly mistakes?: () => OtherContent[];
}

function diagnose({ stated, content, subject, mistakes }: StatedHash): Diagnosis | undefined {
  const otherContents = (mistakes?.() ?? []).map((other) => ({
    content: other.content,
    cause: 'other_content',
    advice: `this is the hash of ${other.what}; Casper hashes ${subject}`,
  }));
  return diagnoseHash({
    stated,
    content,
    subject,
    otherContents,
    protocol: 'Casper',
    algorithm: 'BLAKE2b-256',
    hash: blake2b256,
  });
}

/** Checks a hash that the message states, and returns the right one. An echo that was checked has it as stated. */
export function checkStated(r: Reader, cx: Context, hash: StatedHash): Uint8Array {
  const { field, stated, content, subject } = hash;
  if (cx.inCheckedEcho) return stated;
  const computed = blake2b256(content);
  const good = sameBytes(computed, stated);
  if (good) cx.goodHashes++;
  else {
    cx.failedChecks++;
    r.report(HASH_MISMATCH, `the hash of ${subject} is ${contrast(hex(computed), hex(stated))}`, field, diagnose(hash));
  }
  annotate(r, `computed_${field}`, computed, good ? 'as stated' : 'not as stated');
  return computed;
}

/** Checks a value that states no hash against the one in the request, if that has any. Returns its hash. */
export function checkComputed(r: Reader, cx: Context, what: string, content: Uint8Array): Uint8Array {
  const computed = blake2b256(content);
  cx.computedHash = computed;
  const good = checkRequested(r, cx, `the hash of ${what}`, computed);
  if (good) cx.goodHashes++;
  annotate(r, 'computed_hash', computed, cx.query.hash ? (good ? 'as asked' : 'not as asked') : '');
  return computed;
}

/** Checks that the response is about the thing that the request named. True if it named one, and this is it. */
export function checkRequested(r: Reader, cx: Context, what: string, actual: Uint8Array): boolean {
  const { hash } = cx.query;
  if (!hash || sameBytes(actual, hash)) return hash !== undefined;
  cx.failedChecks++;
  r.report(HASH_MISMATCH, `${what} is ${contrast(hex(actual), hex(hash))} as the request asked`);
  return false;
}
