import { blake2b256, type Diagnosis, diagnoseHash, hex, type Reader, sameBytes } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { contrast } from '../display.js';
import { HASH_MISMATCH } from '../findings.js';
import { annotate } from './annotations.js';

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
