import { blake2b256, type Listed } from '../../../src/kit/index.js';
import type { ProofStep, Slots } from '../layouts/proof-step.js';
import { withLength } from './encode.js';

const LEAF = 0;
const NODE = 1;
const EXTENSION = 2;
const TAGS = [LEAF, NODE, EXTENSION].map((tag) => Uint8Array.of(tag));

export const RADIX = 256;
const HASH_BYTES = 32;
const POINTER_BYTES = 1 + HASH_BYTES;

/** One Merkle proof: the bytesrepr of a leaf's key and value, and the steps from that leaf up to a root. */
export interface MerklePath {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  readonly steps: Listed<ProofStep>;
}

const nodeMemory = new ArrayBuffer(1 + RADIX * (1 + POINTER_BYTES));
const nodeBytes = new Uint8Array(nodeMemory);

/** Where each slot starts, by ascending index. A node sends them so. Should an index come twice, the later slot counts. */
function slotStarts(bytes: Uint8Array, size: number): number[] {
  const starts: number[] = [];
  for (let start = 0; start < bytes.length; start += size) starts.push(start);
  if (starts.every((start) => start === 0 || bytes[start] > bytes[start - size])) return starts;
  return [...new Map(starts.map((start) => [bytes[start], start])).values()].sort((a, b) => bytes[a] - bytes[b]);
}

/** Writes the option at an index, after so many other pointers. Its hash is what precedes `end` in `source`. */
function putPointer(earlier: number, index: number, kind: number, source: Uint8Array, end: number): void {
  let at = 1 + index + POINTER_BYTES * earlier;
  nodeBytes[at++] = 1;
  nodeBytes[at++] = kind;
  for (let from = end - HASH_BYTES; from < end; from++) nodeBytes[at++] = source[from];
}

/** The bytesrepr of a branch node, valid until the next call: an optional pointer at each index. The child takes the hole. */
function nodeAbove({ count, bytes }: Slots, hole: number, childKind: number, child: Uint8Array): Uint8Array {
  // An empty index is one byte of zero.
  nodeBytes.fill(0, 0, 1 + RADIX + POINTER_BYTES * (count + 1));
  nodeBytes[0] = NODE;
  const size = bytes.length / count;
  let belowHole = 0;
  let pointers = 0;
  for (const start of slotStarts(bytes, size)) {
    const index = bytes[start];
    if (index === hole) continue;
    if (index < hole) belowHole++;
    putPointer(index < hole ? pointers : pointers + 1, index, bytes[start + 1], bytes, start + size);
    pointers++;
  }
  putPointer(belowHole, hole, childKind, child, HASH_BYTES);
  return new Uint8Array(nodeMemory, 0, 1 + RADIX + POINTER_BYTES * (pointers + 1));
}

export function rootOf({ key, value, steps }: MerklePath): Uint8Array {
  let hash = blake2b256(Buffer.concat([TAGS[LEAF], key, value]));
  let kind = LEAF;
  for (const { name, value: step } of steps.items) {
    hash = blake2b256(
      name === 'Node'
        ? nodeAbove(step.indexed_pointers_with_hole, step.hole_index, kind, hash)
        : Buffer.concat([TAGS[EXTENSION], withLength(step.affix), TAGS[kind], hash]),
    );
    kind = NODE;
  }
  return hash;
}

/** In a trie, the way down from the root spells the first bytes of the leaf's key. */
export function spellsKey({ key, steps }: MerklePath): boolean {
  let at = 0;
  for (const { name, value } of steps.items.toReversed()) {
    for (const byte of name === 'Node' ? [value.hole_index] : value.affix) if (key[at++] !== byte) return false;
  }
  return true;
}
