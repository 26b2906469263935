import binary from 'virtual:blake3-wasm';
import { KIB } from './limits.js';
import { wasmFactory } from './wasm.js';

/** hash-wasm's C interface. Input and digest pass through one buffer. */
interface Hasher {
  readonly memory: { readonly buffer: ArrayBuffer };
  Hash_GetBuffer(): number;
  Hash_Init(keyLength: number): void;
  Hash_Update(length: number): void;
  Hash_Final(digestLength: number): void;
}

const BUFFER_BYTES = 16 * KIB;
const DIGEST_BYTES = 32;

let loaded: { hasher: Hasher; buffer: Uint8Array } | undefined;

function load(): NonNullable<typeof loaded> {
  const hasher = wasmFactory<Hasher>(binary)();
  return { hasher, buffer: new Uint8Array(hasher.memory.buffer, hasher.Hash_GetBuffer(), BUFFER_BYTES) };
}

/** BLAKE3-256, at more than twice the speed of JavaScript's. */
export function blake3(bytes: Uint8Array): Uint8Array {
  loaded ??= load();
  const { hasher, buffer } = loaded;
  hasher.Hash_Init(0);
  for (let start = 0; start < bytes.length; start += BUFFER_BYTES) {
    const part = bytes.length <= BUFFER_BYTES ? bytes : bytes.subarray(start, start + BUFFER_BYTES);
    buffer.set(part);
    hasher.Hash_Update(part.length);
  }
  hasher.Hash_Final(DIGEST_BYTES);
  return buffer.slice(0, DIGEST_BYTES);
}
