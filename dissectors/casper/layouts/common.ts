import {
  blake2b256,
  byteSize,
  hex,
  type Layout,
  type Reader,
  type ScalarLayout,
  scalar,
  shortHex,
  struct,
  u8,
  u32,
  u64,
  unixTime,
} from '../../../src/kit/index.js';
import { formatted, type Parts, vec } from '../codec/containers.js';
import { failOnTag, readFixedSlice } from '../codec/prefixes.js';
import { addr, digest, readBytes, u512 } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import type { Context } from '../context.js';
import { cspr, timeSpan } from '../display.js';

export const timestamp = u64.meaning(unixTime);
export const timeDiff = u64.meaning(timeSpan);
export const motes = u512.meaning(cspr);
export const motes64 = u64.meaning(cspr);
export const percent = u8.meaning((rate) => `${rate}%`);

export const protocolVersion = formatted(
  struct({ major: u32, minor: u32, patch: u32 }, ({ major, minor, patch }) => `${major}.${minor}.${patch}`),
);

/** An address that Casper writes after a word for its kind. */
export function prefixed(prefix: string): Layout<Uint8Array> {
  return addr.meaning(
    (bytes) => prefix + hex(bytes),
    (bytes) => prefix + shortHex(bytes),
  );
}

export const accountHash = prefixed('account-hash-');

const accessRights = u8.named([
  'NONE',
  'READ',
  'WRITE',
  'READ_WRITE',
  'ADD',
  'READ_ADD',
  'ADD_WRITE',
  'READ_ADD_WRITE',
]);

function formatUref(digits: string, rights: number): string {
  return `uref-${digits}-${rights.toString(8).padStart(3, '0')}`;
}

export const urefParts: Parts<{ addr: Uint8Array; access_rights: number }> = {
  ...struct({ addr, access_rights: accessRights }, (it) => formatUref(hex(it.addr), it.access_rights)),
  brief: (it) => formatUref(shortHex(it.addr), it.access_rights),
};
export const uref = formatted(urefParts);

const ALGORITHMS = ['system', 'ed25519', 'secp256k1'];

/** The tag of an algorithm and the bytes after it, as one value: that is how Casper writes keys and signatures. */
function taggedBytes(sizes: readonly number[]): ScalarLayout<Uint8Array> {
  function take(r: Reader, name: string, cx: Context): Uint8Array {
    const raw = r.reading(name);
    const tag = raw.peek();
    const size = sizes[tag] ?? failOnTag(r, `the algorithm of ${name},`, tag);
    if (!cx.bincode) return raw.bytes(1 + size);
    const wideTag = raw.u32();
    if (wideTag !== tag) failOnTag(r, `the algorithm of ${name},`, wideTag);
    cx.canonical?.replace(3);
    return size === 0 ? Uint8Array.of(tag) : Uint8Array.of(tag, ...readFixedSlice(r, name, size, cx));
  }
  return scalar(
    'bytes',
    take,
    (bytes) => shortHex(bytes, 5),
    (bytes) => ALGORITHMS[bytes[0] as number] as string,
  );
}

export const publicKey = taggedBytes([0, 32, 33]);
export const publicKeys = vec('public_key', publicKey);

/** An approval, or a validator's finality signature. */
export const signed = struct({ signer: publicKey, signature: taggedBytes([0, 64, 64]) });

export const transactionHash = rustEnum('transaction_tag', { Deploy: { hash: digest }, Version1: { hash: digest } });

export const wasm = scalar(
  'bytes',
  (r, name, cx: Context) => {
    const module = readBytes(r, name, cx);
    if (module.length > 0 && !cx.inCheckedEcho) r.offer(() => `${hex(blake2b256(module).subarray(0, 8))}.wasm`, module);
    return module;
  },
  (module) => (module.length > 0 ? `${byteSize(module.length)} of Wasm` : ''),
);

export function accountHashOf(publicKey: Uint8Array): Uint8Array {
  const algorithm = Buffer.from(`${ALGORITHMS[publicKey[0]]}\0`);
  return blake2b256(Buffer.concat([algorithm, publicKey.subarray(1)]));
}
