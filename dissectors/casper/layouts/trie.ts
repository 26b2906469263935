import { plural, type Reader } from '../../../src/kit/index.js';
import { list, option, sized, struct } from '../codec/containers.js';
import { checked, type FieldNames, inline, type Layout, type ValueOf } from '../codec/layout.js';
import { readFlag } from '../codec/prefixes.js';
import { bytes, digest, u8 } from '../codec/scalars.js';
import { variant } from '../codec/variants.js';
import type { Context } from '../context.js';
import { checkComputed, hashed } from '../verify/hashes.js';
import { checkProof } from '../verify/proofs.js';
import { key } from './key.js';
import { embeddedStoredValue } from './stored-value.js';

const RADIX = 256;
/** A larger trie is hashed in chunks, which no value that a node will store needs. */
const LARGEST_PLAIN_TRIE = 8 * 1024 * 1024;

const pointer = variant('pointer_tag', { LeafPointer: { hash: digest }, NodePointer: { hash: digest } });
export type Pointer = ValueOf<typeof pointer>;

const slot = struct({ index: u8, pointer }, (it) => `${it.index}: ${pointer.show(it.pointer)}`);

const proofStep = variant('step_tag', {
  Node: struct(
    { hole_index: u8, indexed_pointers_with_hole: list('slot', slot) },
    (it) => `${it.hole_index}, beside ${plural(it.indexed_pointers_with_hole.count, 'pointer')}`,
  ),
  Extension: { affix: bytes },
});
export type ProofStep = ValueOf<typeof proofStep>;

const leaf = struct({ key, value: embeddedStoredValue });

export const proof = checked(
  struct({ leaf: inline(hashed(leaf)), proof_steps: list('step', proofStep) }),
  (it, r, cx) => {
    if (cx.options.proofs === 'verify' && !cx.bincode) checkProof(r, cx, it.leaf.bytes, it.proof_steps.items);
  },
);

export const merkleProof = list('proof', proof);

/** 256 options, nearly all empty, shown as the list of those that are not. */
const pointerBlock: Layout<number> = {
  read(r: Reader, name: string, cx: Context, start: number): number {
    let count = 0;
    r.open(name, 'array', start);
    for (let index = 0; index < RADIX; index++) {
      if (!readFlag(r, name)) continue;
      count++;
      r.open('slot', 'object', r.position - 1);
      r.computed('index', index);
      const value = { index, pointer: pointer.read(r, 'pointer', cx, r.position) };
      r.describe(() => slot.show(value));
      r.close();
    }
    r.describe(() => pointerBlock.show(count));
    r.close();
    return count;
  },
  show: (count) => plural(count, 'pointer'),
  declare: (name: string, names: FieldNames) => list('slot', slot).declare(name, names),
};

const trie = checked(
  hashed(
    variant('trie_tag', {
      Leaf: leaf,
      Node: { pointer_block: pointerBlock },
      Extension: struct({ affix: bytes, pointer }, (it) => `to ${pointer.show(it.pointer)}`),
    }),
  ),
  (it, r, cx) => {
    if (it.bytes.length <= LARGEST_PLAIN_TRIE) checkComputed(r, cx, 'the trie', it.bytes);
  },
);

export const trieResult = option(sized(trie, 'trie_length'), 'no such trie');
