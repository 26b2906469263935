import { hex } from '../../../src/kit/index.js';
import { nodeCrypto } from './node-crypto.js';

const CURVE = 'secp256k1';
const PRIME = 2n ** 256n - 2n ** 32n - 977n;
export const ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;

export const numberOf = (bytes: Uint8Array): bigint => BigInt(`0x${hex(bytes)}`);
const bytesOf = (number: bigint): Buffer => Buffer.from(number.toString(16).padStart(64, '0'), 'hex');
const modulo = (number: bigint, modulus: bigint): bigint => ((number % modulus) + modulus) % modulus;

function inverse(number: bigint, modulus: bigint): bigint {
  let [remainder, next, factor, nextFactor] = [modulo(number, modulus), modulus, 1n, 0n];
  while (next !== 0n) {
    const quotient = remainder / next;
    [remainder, next, factor, nextFactor] = [
      next,
      remainder - quotient * next,
      nextFactor,
      factor - quotient * nextFactor,
    ];
  }
  return modulo(factor, modulus);
}

/** The coordinates of an uncompressed point. */
const coordinates = (point: Buffer): bigint[] => [numberOf(point.subarray(1, 33)), numberOf(point.subarray(33))];

/**
 * Whether this is an ECDSA signature of the digest as it is. Node verifies only messages that it hashes itself, so its
 * ECDH does the two multiplications here. That gives no y for the second product, so the key's negative passes too:
 * this is for naming a mistake, never for accepting a signature.
 */
export function verifiesDigest(key: Uint8Array, signature: Uint8Array, digest: Uint8Array): boolean {
  const { createECDH, ECDH } = nodeCrypto();
  const [r, s, z] = [signature.subarray(0, 32), signature.subarray(32), digest].map(numberOf);
  if ([r, s].some((part) => part === 0n || part >= ORDER) || z % ORDER === 0n) return false;
  const factor = inverse(s, ORDER);
  const multiplier = createECDH(CURVE);
  multiplier.setPrivateKey(bytesOf((z * factor) % ORDER));
  const [x1, y1] = coordinates(multiplier.getPublicKey());
  multiplier.setPrivateKey(bytesOf((r * factor) % ORDER));
  const compressed = Buffer.concat([Uint8Array.of(2), multiplier.computeSecret(key)]);
  const [x2, y2] = coordinates(ECDH.convertKey(compressed, CURVE) as Buffer);
  const run = inverse(x2 - x1, PRIME);
  return [y2, -y2].some((y) => modulo(((y - y1) * run) ** 2n - x1 - x2, PRIME) % ORDER === r);
}
