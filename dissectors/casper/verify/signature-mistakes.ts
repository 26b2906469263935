import { keccak_256 } from '@noble/hashes/sha3.js';
import { blake2b256, type Diagnosis, hexSpellings, verifySecp256k1 } from '../../../src/kit/index.js';
import type { OtherContent } from './hashes.js';
import { sha256 } from './node-crypto.js';

export interface WrongSignature {
  /** Its 64 bytes, without the tag. */
  readonly signature: Uint8Array;
  /** What it should be of, and what the advice calls that. */
  readonly message: Uint8Array;
  readonly subject: string;
  readonly others: readonly OtherContent[];
  /** The compressed key, if it is one of secp256k1. */
  readonly point: Uint8Array | null;
  verifies(signature: Uint8Array, message: Uint8Array): boolean;
}

/** A longer content is not tried, which bounds the work on one signature. */
const MOST_CONTENT_BYTES = 1024 * 1024;

/** A high s is a mistake of its own, and does not hide another. */
export function verifiesDigest(point: Uint8Array, signature: Uint8Array, digest: Uint8Array): boolean {
  const verdict = verifySecp256k1(point, signature, digest);
  return verdict === 'valid' || verdict === 'high_s';
}

function otherOrder({ signature, message, point, verifies }: WrongSignature): Diagnosis | undefined {
  const [first, second] = [signature.subarray(0, 32), signature.subarray(32)];
  const orders: [Uint8Array, string][] = [
    [Buffer.concat([first.toReversed(), second.toReversed()]), 'the bytes of each half reversed'],
    [Buffer.concat([second, first]), 'its halves swapped'],
    [signature.toReversed(), 'its bytes reversed'],
  ];
  const how = orders.find(([reordered]) => verifies(reordered, message))?.[1];
  const wanted = point ? 'r and then s, each big-endian' : 'R and then S, as RFC 8032 writes them';
  return how
    ? { cause: 'byte_order', advice: `the signature verifies with ${how}; Casper wants ${wanted}` }
    : undefined;
}

function otherMessage({ signature, message, subject, others, verifies }: WrongSignature): Diagnosis | undefined {
  const found = (cause: string, what: string): Diagnosis => ({
    cause,
    advice: `this signs ${what}; Casper signs ${subject}`,
  });
  const signs = (content: Uint8Array): boolean => content.length <= MOST_CONTENT_BYTES && verifies(signature, content);
  if (hexSpellings(message).some(signs)) return found('hex_for_bytes', 'the hex text of the message');
  const other = others.find(({ content }) => signs(content));
  if (other) return found('other_content', other.what);
  if (signs(sha256(message))) return found('other_hash', 'the SHA-256 of the message, which hashes it once too often');
  return signs(blake2b256(message))
    ? found('other_hash', 'the BLAKE2b-256 of the message, which hashes it once too often')
    : undefined;
}

/** ECDSA signs a digest of the message. Casper's is SHA-256, even though the message is a hash already. */
function otherDigest({ signature, message, point }: WrongSignature): Diagnosis | undefined {
  if (!point) return undefined;
  const digests: [Uint8Array, string][] = [
    [keccak_256(message), 'the Keccak-256 of the message'],
    [blake2b256(message), 'the BLAKE2b-256 of the message'],
  ];
  if (message.length === 32) digests.unshift([message, 'the hash itself']);
  const what = digests.find(([value]) => verifiesDigest(point, signature, value))?.[1];
  return what
    ? {
        cause: 'other_hash',
        advice: `ECDSA was given ${what} as its digest; Casper gives it the SHA-256 of the message`,
      }
    : undefined;
}

/** Tries the usual mistakes behind a signature that does not verify, and returns the one under which it does. */
export function diagnoseSignature(wrong: WrongSignature): Diagnosis | undefined {
  return otherDigest(wrong) ?? otherMessage(wrong) ?? otherOrder(wrong);
}
