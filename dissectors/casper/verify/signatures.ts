import type { KeyObject } from 'node:crypto';
import { hex, LIMIT_EXCEEDED, LIMITS, type Listed, type Reader, RecentMap, shortHex } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { BAD_SIGNATURE } from '../findings.js';
import { annotate } from './hashes.js';

/** Both start with the tag of their algorithm. */
export interface Signed {
  readonly signer: Uint8Array;
  readonly signature: Uint8Array;
}

const ED25519 = 1;
const SECP256K1_SPKI_PREFIX = '3036301006072a8648ce3d020106052b8104000a032200';
const SECP256K1_HALF_ORDER = '7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0';
const FIELD_PRIME = 2n ** 255n - 19n;
const ORDER_EIGHT_Y = 0x7a03ac9277fdc74ec6cc392cfa53202a0f67100d760b3cba4fd84d3d706a17c7n;
const SMALL_ORDER_YS = [0n, 1n, FIELD_PRIME - 1n, ORDER_EIGHT_Y, FIELD_PRIME - ORDER_EIGHT_Y];

const verdicts = new RecentMap<string, string>(LIMITS.rememberedSignatures);
const keys = new RecentMap<string, KeyObject | null>(LIMITS.rememberedSignatures);

/** Loaded on first use: most captures hold no signature. */
function nodeCrypto(): typeof import('node:crypto') {
  return process.getBuiltinModule('node:crypto');
}

function importKey(signer: Uint8Array): KeyObject | null {
  const { createPublicKey } = nodeCrypto();
  const point = Buffer.from(signer.subarray(1));
  try {
    return signer[0] === ED25519
      ? createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: point.toString('base64url') } })
      : createPublicKey({ format: 'der', type: 'spki', key: Buffer.from(SECP256K1_SPKI_PREFIX + hex(point), 'hex') });
  } catch {
    return null;
  }
}

function hasSmallOrder(point: Uint8Array): boolean {
  const y = BigInt.asUintN(255, BigInt(`0x${hex(point.toReversed())}`));
  return SMALL_ORDER_YS.includes(y % FIELD_PRIME);
}

/** Why a node would refuse the signature, or nothing. It is stricter than OpenSSL about both algorithms. */
function faultOf({ signer, signature }: Signed, message: Uint8Array): string {
  if (signature.length === 1) return 'is a system signature, which never verifies';
  if (signer[0] !== signature[0]) return 'is not of the same algorithm as the key';
  const key = keys.getOrCreate(hex(signer), () => importKey(signer));
  if (!key) return 'has a key that is not a point of its curve';
  const bare = signature.subarray(1);
  const { verify } = nodeCrypto();
  if (signer[0] === ED25519) {
    // First, since Node's versions differ on whether such a signature verifies.
    if (hasSmallOrder(signer.subarray(1)) || hasSmallOrder(bare.subarray(0, 32))) return 'has a point of small order';
    return verify(null, message, key, bare) ? '' : 'does not verify';
  }
  if (!verify('sha256', message, { key, dsaEncoding: 'ieee-p1363' }, bare)) return 'does not verify';
  return hex(bare.subarray(32)) > SECP256K1_HALF_ORDER ? 'has a high s, which a node refuses' : '';
}

/** Checks the list of signatures that has just been read as the field `field`. */
export function checkSignatures(
  r: Reader,
  cx: Context,
  field: 'approvals' | 'proofs',
  { count, items }: Listed<Signed>,
  message: Uint8Array,
): void {
  if (cx.inCheckedEcho || cx.options.signatures === 'skip') return;
  if (items.length < count) r.report(LIMIT_EXCEEDED, 'the message is too large for all its signatures to be checked');
  let good = 0;
  for (const signed of items) {
    const identity = Buffer.concat([signed.signer, signed.signature, message]).toString('latin1');
    const fault = verdicts.getOrCreate(identity, () => faultOf(signed, message));
    if (fault) r.report(BAD_SIGNATURE, `the signature by ${shortHex(signed.signer, 5)} ${fault}`, field);
    else good++;
  }
  cx.goodSignatures += good;
  cx.failedChecks += items.length - good;
  annotate(r, 'valid_signatures', good, `of ${count}`);
}
