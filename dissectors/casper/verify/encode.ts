import { blake2b256, hex } from '../../../src/kit/index.js';

export function littleEndian32(value: number): Buffer {
  const number = Buffer.allocUnsafe(4);
  number.writeUInt32LE(value);
  return number;
}

/** The bytesrepr of a byte string. */
export function withLength(content: Uint8Array): Buffer {
  return Buffer.concat([littleEndian32(content.length), content]);
}

export function dictionaryKey(seed: Uint8Array, itemKey: Uint8Array): string {
  return `dictionary-${hex(blake2b256(Buffer.concat([seed, itemKey])))}`;
}
