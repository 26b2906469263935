import binary from 'virtual:secp256k1-wasm';
import { KIB } from './limits.js';
import { wasmFactory, wasmMemory, wasmTable } from './wasm.js';

/** libsecp256k1's C interface, as libauth builds it. A call returns 1 for yes. */
interface Libsecp256k1 {
  _malloc(size: number): number;
  _secp256k1_context_create(flags: number): number;
  _secp256k1_ec_pubkey_parse(context: number, key: number, input: number, length: number): number;
  _secp256k1_ecdsa_signature_parse_compact(context: number, signature: number, input: number): number;
  /** Says whether s was high. */
  _secp256k1_ecdsa_signature_normalize(context: number, output: number, signature: number): number;
  _secp256k1_ecdsa_verify(context: number, signature: number, digest: number, key: number): number;
}

/** `high_s` is a valid signature whose s is in the upper half, which most blockchains refuse. */
export type Secp256k1Verdict = 'valid' | 'high_s' | 'invalid' | 'bad_key';

type Verify = (key: Uint8Array, signature: Uint8Array, digest: Uint8Array) => Secp256k1Verdict;

const KEY_BYTES = 33;
const SIGNATURE_BYTES = 64;
const DIGEST_BYTES = 32;
/** Of a parsed key or signature. */
const PARSED_BYTES = 64;
const CONTEXT_VERIFY = 0x101;

/** The binary imports its memory and table at these sizes. Its data lies below the word that holds the heap's end. */
const MEMORY_BYTES = 16_384 * KIB;
const TABLE_SLOTS = 6;
const [HEAP_END_AT, STACK_START, HEAP_START] = [128 * KIB, 192 * KIB, 1024 * KIB];

function fail(): never {
  throw new Error('libsecp256k1 aborted');
}

function load(): Verify {
  const memory = wasmMemory(MEMORY_BYTES);
  const heap = Buffer.from(memory.buffer);
  heap.writeUInt32LE(HEAP_START, HEAP_END_AT);
  const env = {
    memory,
    table: wasmTable(TABLE_SLOTS),
    tableBase: 0,
    DYNAMICTOP_PTR: HEAP_END_AT,
    STACKTOP: STACK_START,
    getTotalMemory: () => MEMORY_BYTES,
    _emscripten_memcpy_big(to: number, from: number, length: number): number {
      heap.copyWithin(to, from, from + length);
      return to;
    },
    ...{ abort: fail, _abort: fail, enlargeMemory: fail, abortOnCannotGrowMemory: fail, ___setErrNo: fail },
  };
  const library = wasmFactory<Libsecp256k1>(binary, { env })();
  const context = library._secp256k1_context_create(CONTEXT_VERIFY);
  const [input, parsedKey, parsed] = [SIGNATURE_BYTES, PARSED_BYTES, PARSED_BYTES].map((size) => library._malloc(size));
  const put = (bytes: Uint8Array): number => {
    heap.set(bytes, input);
    return input;
  };
  return (key, signature, digest) => {
    if (!library._secp256k1_ec_pubkey_parse(context, parsedKey, put(key), KEY_BYTES)) return 'bad_key';
    if (signature.length !== SIGNATURE_BYTES || digest.length !== DIGEST_BYTES) return 'invalid';
    if (!library._secp256k1_ecdsa_signature_parse_compact(context, parsed, put(signature))) return 'invalid';
    const wasHigh = library._secp256k1_ecdsa_signature_normalize(context, parsed, parsed);
    if (!library._secp256k1_ecdsa_verify(context, parsed, put(digest), parsedKey)) return 'invalid';
    return wasHigh ? 'high_s' : 'valid';
  };
}

let verify: Verify | undefined;

/** Checks an ECDSA signature, r and then s, of a 32-byte digest by a compressed key, several times as fast as OpenSSL. */
export function verifySecp256k1(key: Uint8Array, signature: Uint8Array, digest: Uint8Array): Secp256k1Verdict {
  if (key.length !== KEY_BYTES) return 'bad_key';
  verify ??= load();
  return verify(key, signature, digest);
}
