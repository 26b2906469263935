import { blake2b } from '@noble/hashes/blake2.js';
import { expect, test } from 'vitest';
import { blake2b256 } from '../../src/base/blake2b.js';

test.each([0, 3, 127, 128, 129, 16_384, 16_385, 100_000])('agrees with @noble/hashes on %i bytes', (length) => {
  const bytes = Uint8Array.from({ length }, (_, at) => at % 251);
  expect(blake2b256(bytes)).toEqual(blake2b(bytes, { dkLen: 32 }));
});
