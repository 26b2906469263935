import binary from 'virtual:secp256k1-wasm';
import { wasmFactory } from './wasm.js';

interface Address {
  readonly value: number;
}

/** tiny-secp256k1's interface to libsecp256k1. A call returns 1 for yes, and 0 or an error code for no. */
interface Libsecp256k1 {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly HASH_INPUT: Address;
  readonly PUBLIC_KEY_INPUT: Address;
  readonly SIGNATURE_INPUT: Address;
  isPoint(keyLength: number): number;
  verify(keyLength: number, refusesHighS: 0 | 1): number;
}

/** `high_s` is a valid signature whose s is in the upper half, which most blockchains refuse. */
export type Secp256k1Verdict = 'valid' | 'high_s' | 'invalid' | 'bad_key';

const KEY_BYTES = 33;
const SCALAR_BYTES = 32;
const HALF_ORDER = Buffer.from('7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0', 'hex');

/** The random numbers blind a secret key, and verifying has none. */
const instantiate = wasmFactory<Libsecp256k1>(binary, { './rand.js': { generateInt32: () => 0 } });
let library: Libsecp256k1 | undefined;

/** Checks an ECDSA signature, r and then s, of a 32-byte digest by a compressed key. It takes half of OpenSSL's time. */
export function verifySecp256k1(key: Uint8Array, signature: Uint8Array, digest: Uint8Array): Secp256k1Verdict {
  if (key.length !== KEY_BYTES) return 'bad_key';
  library ??= instantiate();
  const memory = new Uint8Array(library.memory.buffer);
  memory.set(key, library.PUBLIC_KEY_INPUT.value);
  if (signature.length === 2 * SCALAR_BYTES && digest.length === SCALAR_BYTES) {
    memory.set(signature, library.SIGNATURE_INPUT.value);
    memory.set(digest, library.HASH_INPUT.value);
    if (library.verify(KEY_BYTES, 0) === 1)
      return Buffer.compare(signature.subarray(SCALAR_BYTES), HALF_ORDER) > 0 ? 'high_s' : 'valid';
  }
  return library.isPoint(KEY_BYTES) === 1 ? 'invalid' : 'bad_key';
}
