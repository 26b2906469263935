import type { KeyObject } from 'node:crypto';
import { type Diagnosis, LIMITS, RecentMap, type Secp256k1Verdict, verifySecp256k1 } from '../../../src/kit/index.js';
import { nodeCrypto, sha256 } from './node-crypto.js';

/** Both start with the tag of their algorithm. */
export interface Signed {
  readonly signer: Uint8Array;
  readonly signature: Uint8Array;
}

export interface Refusal {
  readonly reason: string;
  readonly diagnosis?: Diagnosis;
}

const HIGH_S: Refusal = {
  reason: 'has a high s, which a node refuses',
  diagnosis: { cause: 'high_s', advice: "the signature is valid ECDSA; replace s with the curve's order minus s" },
};
export const UNVERIFIED: Refusal = { reason: 'does not verify' };
export const OTHER_ALGORITHM: Refusal = { reason: 'is not of the same algorithm as the key' };
const SYSTEM: Refusal = { reason: 'is a system signature, which never verifies' };
const SMALL_ORDER: Refusal = { reason: 'has a point of small order' };
const BAD_KEY: Refusal = { reason: 'has a key that is not a point of its curve' };
const SECP256K1_REFUSALS: Readonly<Record<Secp256k1Verdict, Refusal | null>> = {
  valid: null,
  high_s: HIGH_S,
  invalid: UNVERIFIED,
  bad_key: BAD_KEY,
};

export const ED25519 = 1;
const FIELD_PRIME = 2n ** 255n - 19n;
const ORDER_EIGHT_Y = 0x7a03ac9277fdc74ec6cc392cfa53202a0f67100d760b3cba4fd84d3d706a17c7n;
/** As they are encoded, without the sign of x. The last two are 0 and 1 again, not reduced. */
const SMALL_ORDER_YS = [
  0n,
  1n,
  FIELD_PRIME - 1n,
  ORDER_EIGHT_Y,
  FIELD_PRIME - ORDER_EIGHT_Y,
  FIELD_PRIME,
  FIELD_PRIME + 1n,
].map((y) => Buffer.from(y.toString(16).padStart(64, '0'), 'hex').reverse());

/** The point is the first 32 of the bytes. */
function hasSmallOrder(bytes: Uint8Array): boolean {
  return SMALL_ORDER_YS.some((y) => y.every((byte, at) => byte === (at === 31 ? bytes[at] & 0x7f : bytes[at])));
}

const keys = new RecentMap<string, KeyObject>(LIMITS.rememberedSignatures);

/** Any 32 bytes can be imported. With those that are no point of the curve, no signature verifies. */
function verifiesEd25519(point: Uint8Array, bare: Uint8Array, message: Uint8Array): boolean {
  const { createPublicKey, verify } = nodeCrypto();
  const x = Buffer.from(point).toString('base64url');
  const key = keys.getOrCreate(x, () => createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } }));
  return verify(null, message, key, bare);
}

/** A high s is a mistake of its own, and does not hide another. */
export function verifiesDigest(point: Uint8Array, bare: Uint8Array, digest: Uint8Array): boolean {
  const verdict = verifySecp256k1(point, bare, digest);
  return verdict === 'valid' || verdict === 'high_s';
}

/** Whether the 64 bytes are a signature of the message by the algorithm of the key. */
export function verifies(signer: Uint8Array, bare: Uint8Array, message: Uint8Array): boolean {
  const point = signer.subarray(1);
  return signer[0] === ED25519 ? verifiesEd25519(point, bare, message) : verifiesDigest(point, bare, sha256(message));
}

/** Why a node would refuse the signature, if it would. It is stricter than the standards of both algorithms. */
export function refusalOf({ signer, signature }: Signed, message: Uint8Array): Refusal | null {
  if (signature.length === 1) return SYSTEM;
  if (signer[0] !== signature[0]) return OTHER_ALGORITHM;
  const [point, bare] = [signer.subarray(1), signature.subarray(1)];
  if (signer[0] !== ED25519) return SECP256K1_REFUSALS[verifySecp256k1(point, bare, sha256(message))];
  // This comes first, since Node's versions differ on whether such a signature verifies.
  if (hasSmallOrder(point) || hasSmallOrder(bare)) return SMALL_ORDER;
  return verifiesEd25519(point, bare, message) ? null : UNVERIFIED;
}
