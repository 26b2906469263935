import type { KeyObject } from 'node:crypto';
import {
  type Diagnosis,
  hex,
  LIMIT_EXCEEDED,
  LIMITS,
  type Listed,
  type Reader,
  RecentMap,
  type Secp256k1Verdict,
  shortHex,
  verifySecp256k1,
} from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { BAD_SIGNATURE } from '../findings.js';
import { annotate, type OtherContent } from './hashes.js';
import { nodeCrypto, sha256 } from './node-crypto.js';
import { diagnoseSignature, verifiesDigest } from './signature-mistakes.js';

/** Both start with the tag of their algorithm. */
export interface Signed {
  readonly signer: Uint8Array;
  readonly signature: Uint8Array;
}

const ED25519 = 1;
const FIELD_PRIME = 2n ** 255n - 19n;
const ORDER_EIGHT_Y = 0x7a03ac9277fdc74ec6cc392cfa53202a0f67100d760b3cba4fd84d3d706a17c7n;
const SMALL_ORDER_YS = [0n, 1n, FIELD_PRIME - 1n, ORDER_EIGHT_Y, FIELD_PRIME - ORDER_EIGHT_Y];

const refusals = new RecentMap<string, Refusal | null>(LIMITS.rememberedSignatures);
const keys = new RecentMap<string, KeyObject | null>(LIMITS.rememberedSignatures);

function importEd25519Key(point: Uint8Array): KeyObject | null {
  const x = Buffer.from(point).toString('base64url');
  try {
    return nodeCrypto().createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } });
  } catch {
    return null;
  }
}

function ed25519Key(point: Uint8Array): KeyObject | null {
  return keys.getOrCreate(hex(point), () => importEd25519Key(point));
}

function hasSmallOrder(point: Uint8Array): boolean {
  const y = BigInt.asUintN(255, BigInt(`0x${hex(point.toReversed())}`));
  return SMALL_ORDER_YS.includes(y % FIELD_PRIME);
}

/** What a list of signatures should be of. */
export interface SignedContent {
  readonly message: Uint8Array;
  /** What the advice calls it. */
  readonly subject: string;
  readonly mistakes: () => OtherContent[];
}

interface Refusal {
  readonly reason: string;
  readonly diagnosis?: Diagnosis;
}

const HIGH_S: Refusal = {
  reason: 'has a high s, which a node refuses',
  diagnosis: { cause: 'high_s', advice: "the signature is valid ECDSA; replace s with the curve's order minus s" },
};
const UNVERIFIED: Refusal = { reason: 'does not verify' };
const OTHER_ALGORITHM: Refusal = { reason: 'is not of the same algorithm as the key' };
const BAD_KEY: Refusal = { reason: 'has a key that is not a point of its curve' };
const SECP256K1_REFUSALS: Readonly<Record<Secp256k1Verdict, Refusal | null>> = {
  valid: null,
  high_s: HIGH_S,
  invalid: UNVERIFIED,
  bad_key: BAD_KEY,
};

/** Whether the 64 bytes are a signature of the message by the algorithm of the key. */
function verifies(signer: Uint8Array, bare: Uint8Array, message: Uint8Array): boolean {
  const point = signer.subarray(1);
  if (signer[0] !== ED25519) return verifiesDigest(point, bare, sha256(message));
  const key = ed25519Key(point);
  return key !== null && nodeCrypto().verify(null, message, key, bare);
}

/** Why a node would refuse the signature, if it would. It is stricter than the standards of both algorithms. */
function refusalOf({ signer, signature }: Signed, message: Uint8Array): Refusal | null {
  if (signature.length === 1) return { reason: 'is a system signature, which never verifies' };
  if (signer[0] !== signature[0]) return OTHER_ALGORITHM;
  const [point, bare] = [signer.subarray(1), signature.subarray(1)];
  if (signer[0] !== ED25519) return SECP256K1_REFUSALS[verifySecp256k1(point, bare, sha256(message))];
  if (!ed25519Key(point)) return BAD_KEY;
  // This comes first, since Node's versions differ on whether such a signature verifies.
  if (hasSmallOrder(point) || hasSmallOrder(bare.subarray(0, 32))) return { reason: 'has a point of small order' };
  return verifies(signer, bare, message) ? null : UNVERIFIED;
}

function diagnose(refusal: Refusal, { signer, signature }: Signed, content: SignedContent): Diagnosis | undefined {
  const bare = signature.subarray(1);
  if (refusal === OTHER_ALGORITHM && signer.length > 1 && verifies(signer, bare, content.message)) {
    return {
      cause: 'wrong_tag',
      advice: `the signature is right, but its first byte must be ${signer[0]}, as the key's is`,
    };
  }
  if (refusal !== UNVERIFIED) return refusal.diagnosis;
  const point = signer[0] === ED25519 ? null : signer.subarray(1);
  const { message, subject, mistakes } = content;
  return diagnoseSignature({
    signature: bare,
    message,
    subject,
    others: mistakes(),
    point,
    verifies: (...pair) => verifies(signer, ...pair),
  });
}

/** Checks the list of signatures that has just been read as the field `field`. */
export function checkSignatures(
  r: Reader,
  cx: Context,
  field: 'approvals' | 'proofs',
  { count, items }: Listed<Signed>,
  content: SignedContent,
): void {
  if (cx.inCheckedEcho || cx.options.signatures === 'skip') return;
  if (items.length < count) {
    cx.failedChecks++;
    r.report(LIMIT_EXCEEDED, 'the message is too large for all its signatures to be checked');
  }
  // A node keeps one signature of each signer, so a repeated one counts once.
  const goodSigners = new Set<string>();
  for (const signed of items) {
    const identity = Buffer.concat([signed.signer, signed.signature, content.message]).toString('latin1');
    const refusal = refusals.getOrCreate(identity, () => refusalOf(signed, content.message));
    if (!refusal) {
      goodSigners.add(identity.slice(0, signed.signer.length));
      continue;
    }
    cx.failedChecks++;
    const diagnosis = cx.diagnosesLeft-- > 0 ? diagnose(refusal, signed, content) : refusal.diagnosis;
    r.report(BAD_SIGNATURE, `the signature by ${shortHex(signed.signer, 5)} ${refusal.reason}`, field, diagnosis);
  }
  cx.goodSignatures += goodSigners.size;
  annotate(r, 'valid_signatures', goodSigners.size, `of ${count}`);
}
