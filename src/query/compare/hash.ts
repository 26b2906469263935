/** Quick hashes for telling content apart. They resist no attacker, and never leave the process. */
import type { JsonScalar } from './diff.js';

/** A 32-bit hash of two 32-bit numbers, in which their order matters. */
export function mix(a: number, b: number): number {
  let hash = Math.imul(a ^ (a >>> 15), 0x2c1b3c6d) + (b | 0) + 0x6b43a9b5;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export function hashText(text: string, seed = 0): number {
  let hash = seed ^ 0x811c9dc5;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return mix(hash, text.length);
}

export function hashScalar(value: JsonScalar, seed: number): number {
  if (typeof value === 'string') return hashText(value, seed);
  return typeof value === 'number' && (value | 0) === value ? mix(seed, value) : ~hashText(String(value), seed);
}

/** A hash of 53 bits, which is wide enough to be a key among millions. The order of what is added does not matter. */
export class WideHash {
  private high = 0;
  private low = 0;

  get value(): number {
    return (this.high >>> 11) * 2 ** 32 + (this.low >>> 0);
  }

  /** `place` says where the value stands. */
  add(place: number, value: JsonScalar): this {
    this.high = (this.high + hashScalar(value, place)) | 0;
    this.low = (this.low + hashScalar(value, ~place)) | 0;
    return this;
  }
}

/** Extends a wide hash by another, or by any integer. */
export function chain(hash: number, next: number): number {
  const high = mix(mix(hash / 2 ** 32, next / 2 ** 32), mix(hash, next));
  const low = mix(mix(next, hash / 2 ** 32), mix(next / 2 ** 32, hash));
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
