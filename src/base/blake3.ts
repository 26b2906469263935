import binary from 'virtual:blake3-wasm';
import { wasmHash } from './wasm-hash.js';

const NO_KEY = 0;

/** BLAKE3-256, at more than twice the speed of JavaScript's. */
export const blake3: (bytes: Uint8Array) => Uint8Array = wasmHash(binary, NO_KEY);
