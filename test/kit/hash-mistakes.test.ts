import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { blake3, diagnoseHash } from '../../src/kit/index.js';

const content = Buffer.from('abc');
const right = Buffer.from(blake3(content));
const digest = (algorithm) => createHash(algorithm).update(content).digest();
const fromHex = (digits) => Buffer.from(digits, 'hex');
const diagnose = (stated, more = {}) =>
  diagnoseHash({ stated, content, subject: 'the body', protocol: 'Own', algorithm: 'BLAKE3', hash: blake3, ...more });

test.each([
  ['SHA-256 of the body; Own wants BLAKE3', digest('sha256')],
  ['SHA3-256 of', digest('sha3-256')],
  ['BLAKE2s-256 of', digest('blake2s256')],
  ['BLAKE2b-512 of the body, cut to 32 bytes', digest('blake2b512').subarray(0, 32)],
  ['SHA-1 of the body, padded with zeros', Buffer.concat([digest('sha1')], 32)],
  ['MD5 of the body, as hex text', Buffer.from(digest('md5').toString('hex'))],
  // The published test vectors for "abc".
  ['BLAKE2b-256 of', fromHex('bddd813c634239723171ef3fee98579b94964e3bb1cb3e427262c8c068d52319')],
  ['Keccak-256 of', fromHex('4e03657aea45a94fc7d47ba826c8d667c0d1e6e33a64a036ec44f58fa12d6c45')],
])('another hash: %s', (advice, stated) => {
  expect(diagnose(stated)).toEqual({ cause: 'other_hash', advice: expect.stringContaining(`this is the ${advice}`) });
});

test.each([
  ['byte_order', right.toReversed()],
  ['hex_for_bytes', Buffer.from(right.toString('hex').slice(0, 32))],
  ['hex_for_bytes', Buffer.from(right.toString('hex').slice(0, 32).toUpperCase())],
  ['hex_for_bytes', blake3(Buffer.from('616263'))],
  ['other_encoding', blake3(Buffer.from('YWJj'))],
])('the right hash, used wrongly: %s', (cause, stated) => {
  expect(diagnose(stated).cause).toBe(cause);
});

test('a protocol adds its own mistakes', () => {
  const otherContents = [{ content: Buffer.from('packed'), cause: 'hash_of_compressed', advice: 'hash it first' }];
  const stated = blake3(Buffer.from('packed'));
  expect(diagnose(stated, { otherContents })).toEqual({ cause: 'hash_of_compressed', advice: 'hash it first' });
});

test.each([
  ['zeros', Buffer.alloc(32)],
  ['the hash of other bytes', blake3(Buffer.from('abd'))],
  ['a SHA-1 with other bytes after it', Buffer.concat([digest('sha1'), Buffer.alloc(12, 1)])],
])('no cause is guessed for %s', (_what, stated) => {
  expect(diagnose(stated)).toBeUndefined();
});
