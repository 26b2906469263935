import { KIB } from './limits.js';
import { wasmFactory } from './wasm.js';

/** hash-wasm's C interface. Input and digest pass through one buffer. */
interface Hasher {
  readonly memory: { readonly buffer: ArrayBuffer };
  Hash_GetBuffer(): number;
  Hash_Init(parameter: number): void;
  Hash_Update(length: number): void;
  Hash_Final(digestLength: number): void;
}

const BUFFER_BYTES = 16 * KIB;
const DIGEST_BYTES = 32;

/** A 256-bit hash from one of hash-wasm's binaries, which is compiled at the first call. */
export function wasmHash(binary: string, initParameter: number): (bytes: Uint8Array) => Uint8Array {
  let hasher: Hasher | undefined;
  let buffer: Uint8Array;
  let digest: Uint8Array;
  return (bytes) => {
    if (!hasher) {
      hasher = wasmFactory<Hasher>(binary)();
      buffer = new Uint8Array(hasher.memory.buffer, hasher.Hash_GetBuffer(), BUFFER_BYTES);
      digest = buffer.subarray(0, DIGEST_BYTES);
    }
    hasher.Hash_Init(initParameter);
    for (let start = 0; start < bytes.length; start += BUFFER_BYTES) {
      const part = bytes.length <= BUFFER_BYTES ? bytes : bytes.subarray(start, start + BUFFER_BYTES);
      buffer.set(part);
      hasher.Hash_Update(part.length);
    }
    hasher.Hash_Final(DIGEST_BYTES);
    return new Uint8Array(digest);
  };
}
