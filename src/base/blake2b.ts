import binary from 'virtual:blake2b-wasm';
import { wasmHash } from './wasm-hash.js';

const DIGEST_BITS = 256;

/** BLAKE2b with a digest of 32 bytes. Node has only BLAKE2b-512, of which this is not a part. */
export const blake2b256: (bytes: Uint8Array) => Uint8Array = wasmHash(binary, DIGEST_BITS);
