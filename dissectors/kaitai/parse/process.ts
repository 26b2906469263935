import { decompressGzip, decompressZstd, LIMITS } from '../../../src/kit/index.js';
import { Failure } from './failure.js';

/** What `process` can name. It returns new bytes, or throws an Error that says what is wrong with these. */
export type Process = (bytes: Uint8Array, ...args: never[]) => Uint8Array;
export type Processes = Readonly<Record<string, Process>>;

function xor(bytes: Uint8Array, key: number | Uint8Array): Uint8Array {
  const keys = key instanceof Uint8Array ? key : [Number(key)];
  if (keys.length === 0) throw new Error('the key is empty');
  return bytes.map((byte, index) => byte ^ keys[index % keys.length]);
}

function rol(bytes: Uint8Array, count: number): Uint8Array {
  const bits = Number(count) & 7;
  return bytes.map((byte) => (byte << bits) | (byte >> (8 - bits)));
}

function zlib(bytes: Uint8Array): Uint8Array {
  const { inflateSync } = process.getBuiltinModule('node:zlib');
  try {
    return inflateSync(bytes, { maxOutputLength: LIMITS.decompressedBytes });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Failure('limit', `it decompresses to more than ${LIMITS.decompressedBytes} bytes`);
  }
}

function decompressing(decompress: typeof decompressZstd): Process {
  return (bytes) => {
    const result = decompress(bytes, LIMITS.decompressedBytes);
    if ('bytes' in result) return result.bytes;
    throw result.failure === 'limit' ? new Failure('limit', result.reason) : new Error(result.reason);
  };
}

/** Kaitai's own, and two that it would take for custom ones. Each declares as many arguments as it needs. */
export const PROCESSES: Processes = {
  xor,
  rol,
  ror: (bytes, count: number) => rol(bytes, -count),
  zlib,
  gzip: decompressing(decompressGzip),
  zstd: decompressing(decompressZstd),
};
