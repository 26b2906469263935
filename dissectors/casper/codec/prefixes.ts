import { type Prefix, type Reader, UNKNOWN_TYPE } from '../../../src/kit/index.js';
import type { Context } from '../context.js';

/** A count or a length: 32 bits in bytesrepr, 64 in bincode. */
export function readCount(r: Reader, name: string, cx: Context): number {
  const raw = r.reading(name);
  const low = raw.u32();
  if (!cx.bincode) return low;
  const high = raw.u32();
  cx.canonical?.replace(4);
  return high * 2 ** 32 + low;
}

export const count: Prefix<number> = { take: readCount };

/** Bytes of a fixed length. bincode states that length anyway. */
export function readFixedSlice(r: Reader, name: string, length: number, cx: Context): Uint8Array {
  if (cx.bincode) {
    const stated = r.reading(name).u64();
    if (stated !== BigInt(length)) r.fail(`${name} has the length ${stated}, not ${length}`);
    cx.canonical?.replace(8);
  }
  return r.reading(name).bytes(length);
}

/** Nothing states the size of a variant, so reading ends at one that is not known. */
export function failOnTag(r: Reader, name: string, tag: number): never {
  return r.fail(`${name} ${tag} is not known; it may be from a later version of the node`, UNKNOWN_TYPE);
}
