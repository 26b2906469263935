/** Small integers that stand for longer values in the model, since a Map finds them quickly and they take no memory. */
import type { Id, Key, PackedHash } from './facts.js';

/** Changing `word` alone always changes the result. */
export function mix(state: number, word: number): number {
  const product = Math.imul(state ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

export function fingerprintOfHash(hash: PackedHash): number {
  let state = hash.length;
  for (let index = 0; index < hash.length; index++) state = mix(state, hash[index]);
  return state;
}

/** Of all that a turn declares beside its hash. Compression is left out, since the server undoes it. */
export function fingerprintOfType(typeId: string, version: number, encoding: number, length: number): number {
  let state = mix(mix(mix(0, version), encoding), length);
  for (let index = 0; index < typeId.length; index++) state = mix(state, typeId.charCodeAt(index));
  return state;
}

/** A key counts only within its context. */
export function keyOf(bytes: Uint8Array, context: Id): Key {
  let fingerprint = mix(bytes.length, Number(context) | 0);
  let check = 0x811c9dc5 | 0;
  for (let index = 0; index < bytes.length; index++) {
    fingerprint = mix(fingerprint, bytes[index]);
    check = Math.imul(check ^ bytes[index], 0x01000193);
  }
  return { fingerprint, check };
}
