import { keccak_256 } from '@noble/hashes/sha3.js';
import { blake2b256, type Diagnosis, hexSpellings } from '../../../src/kit/index.js';
import type { OtherContent } from './hashes.js';
import { sha256 } from './node-crypto.js';
import {
  ED25519,
  OTHER_ALGORITHM,
  type Refusal,
  type Signed,
  UNVERIFIED,
  verifies,
  verifiesDigest,
} from './refusals.js';

/** What a list of signatures should be of. */
export interface SignedContent {
  readonly message: Uint8Array;
  /** What the advice calls it. */
  readonly subject: string;
  readonly mistakes: () => OtherContent[];
}

interface WrongSignature extends SignedContent {
  readonly signer: Uint8Array;
  /** The signature's 64 bytes, without the tag. */
  readonly bare: Uint8Array;
}

/** A longer content is not tried, which bounds the work on one signature. */
const MOST_CONTENT_BYTES = 1024 * 1024;

function otherOrder({ signer, bare, message }: WrongSignature): Diagnosis | undefined {
  const [first, second] = [bare.subarray(0, 32), bare.subarray(32)];
  const orders: [Uint8Array, string][] = [
    [Buffer.concat([first.toReversed(), second.toReversed()]), 'the bytes of each half reversed'],
    [Buffer.concat([second, first]), 'its halves swapped'],
    [bare.toReversed(), 'its bytes reversed'],
  ];
  const how = orders.find(([reordered]) => verifies(signer, reordered, message))?.[1];
  const wanted = signer[0] === ED25519 ? 'R and then S, as RFC 8032 writes them' : 'r and then s, each big-endian';
  return how
    ? { cause: 'byte_order', advice: `the signature verifies with ${how}; Casper wants ${wanted}` }
    : undefined;
}

function otherMessage({ signer, bare, message, subject, mistakes }: WrongSignature): Diagnosis | undefined {
  const found = (cause: string, what: string): Diagnosis => ({
    cause,
    advice: `this signs ${what}; Casper signs ${subject}`,
  });
  const signs = (content: Uint8Array): boolean =>
    content.length <= MOST_CONTENT_BYTES && verifies(signer, bare, content);
  if (hexSpellings(message).some(signs)) return found('hex_for_bytes', 'the hex text of the message');
  const other = mistakes().find(({ content }) => signs(content));
  if (other) return found('other_content', other.what);
  if (signs(sha256(message))) return found('other_hash', 'the SHA-256 of the message, which hashes it once too often');
  return signs(blake2b256(message))
    ? found('other_hash', 'the BLAKE2b-256 of the message, which hashes it once too often')
    : undefined;
}

/** ECDSA signs a digest of the message. Casper's is SHA-256, even though the message is a hash already. */
function otherDigest({ signer, bare, message }: WrongSignature): Diagnosis | undefined {
  if (signer[0] === ED25519) return undefined;
  const digests: [Uint8Array, string][] = [
    [keccak_256(message), 'the Keccak-256 of the message'],
    [blake2b256(message), 'the BLAKE2b-256 of the message'],
  ];
  if (message.length === 32) digests.unshift([message, 'the hash itself']);
  const what = digests.find(([value]) => verifiesDigest(signer.subarray(1), bare, value))?.[1];
  return what
    ? {
        cause: 'other_hash',
        advice: `ECDSA was given ${what} as its digest; Casper gives it the SHA-256 of the message`,
      }
    : undefined;
}

function otherTag({ signer, bare, message }: WrongSignature): Diagnosis | undefined {
  if (signer.length === 1 || !verifies(signer, bare, message)) return undefined;
  return {
    cause: 'wrong_tag',
    advice: `the signature is right, but its first byte must be ${signer[0]}, as the key's is`,
  };
}

/** Tries the usual mistakes behind a signature that is refused, and returns the one under which it verifies. */
export function diagnoseSignature(
  refusal: Refusal,
  { signer, signature }: Signed,
  content: SignedContent,
): Diagnosis | undefined {
  const wrong = { ...content, signer, bare: signature.subarray(1) };
  if (refusal === OTHER_ALGORITHM) return otherTag(wrong);
  return refusal === UNVERIFIED ? (otherDigest(wrong) ?? otherMessage(wrong) ?? otherOrder(wrong)) : refusal.diagnosis;
}
