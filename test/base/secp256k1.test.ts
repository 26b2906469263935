// OpenSSL makes the keys and the signatures.
import { createHash, ECDH, generateKeyPairSync, sign } from 'node:crypto';
import { expect, test } from 'vitest';
import { verifySecp256k1 } from '../../src/base/secp256k1.lazy.js';

const ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
const bytesOf = (number: bigint) => Buffer.from(number.toString(16).padStart(64, '0'), 'hex');

function signed(message: string) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'secp256k1' });
  const point = publicKey.export({ format: 'der', type: 'spki' }).subarray(-65);
  const signature = sign('sha256', Buffer.from(message), { key: privateKey, dsaEncoding: 'ieee-p1363' });
  const s = BigInt(`0x${signature.toString('hex', 32)}`);
  return {
    key: ECDH.convertKey(point, 'secp256k1', undefined, undefined, 'compressed') as Buffer,
    digest: createHash('sha256').update(message).digest(),
    withS: (other: bigint) => Buffer.concat([signature.subarray(0, 32), bytesOf(other)]),
    low: s > ORDER / 2n ? ORDER - s : s,
  };
}

test('a signature is valid with the low s, and is told from one with the high', () => {
  for (let round = 0; round < 10; round++) {
    const { key, digest, withS, low } = signed(`message ${round}`);
    expect(verifySecp256k1(key, withS(low), digest)).toBe('valid');
    expect(verifySecp256k1(key, withS(ORDER - low), digest)).toBe('high_s');
  }
});

test('another digest, key or s is invalid', () => {
  const { key, digest, withS, low } = signed('one');
  const negated = Buffer.from([key[0] ^ 1, ...key.subarray(1)]);
  expect(verifySecp256k1(key, withS(low), signed('two').digest)).toBe('invalid');
  expect(verifySecp256k1(negated, withS(low), digest)).toBe('invalid');
  for (const s of [low + 1n, 0n, ORDER, 2n ** 256n - 1n])
    expect(verifySecp256k1(key, withS(s), digest)).toBe('invalid');
  expect(verifySecp256k1(key, withS(low), digest)).toBe('valid');
  // What the call before left in the library's memory must not make up for missing bytes.
  expect(verifySecp256k1(key, withS(low).subarray(0, 63), digest)).toBe('invalid');
  expect(verifySecp256k1(key, withS(low), digest.subarray(0, 31))).toBe('invalid');
});

test('a key that is no compressed point is named', () => {
  const { key, digest, withS, low } = signed('one');
  const withX = (x: bigint) => Buffer.concat([Buffer.of(2), bytesOf(x)]);
  expect(() => ECDH.convertKey(withX(5n), 'secp256k1')).toThrow();
  for (const bad of [withX(5n), withX(2n ** 256n - 1n), Buffer.from([4, ...key.subarray(1)]), key.subarray(1)])
    expect(verifySecp256k1(bad, withS(low), digest)).toBe('bad_key');
});
