import {
  bool,
  type FieldNames,
  type Layout,
  option,
  plural,
  type Reader,
  sized,
  struct,
} from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { count } from '../codec/prefixes.js';
import { byteString } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import { withBytes } from '../codec/with-bytes.js';
import type { Context } from '../context.js';
import { checkComputed } from '../verify/hashes.js';
import { RADIX } from '../verify/merkle-path.js';
import { LARGEST_PLAIN_TRIE } from '../verify/proofs.js';
import { leaf } from './proof.js';
import { pointer, slot } from './proof-step.js';

/** 256 options, nearly all empty, shown as the list of those that are not. */
const pointerBlock: Layout<number> = {
  read(r: Reader, name: string, cx: Context, start: number): number {
    let count = 0;
    r.open(name, 'array', start);
    for (let index = 0; index < RADIX; index++) {
      if (!bool.take(r, name, null)) continue;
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
  declare: (name: string, names: FieldNames) => vec('slot', slot).declare(name, names),
};

export const trie = withCheck(
  withBytes(
    rustEnum('trie_tag', {
      Leaf: struct(leaf),
      Node: { pointer_block: pointerBlock },
      Extension: struct({ affix: byteString, pointer }, (it) => `to ${pointer.show(it.pointer)}`),
    }),
  ),
  (it, r, cx) => {
    if (it.bytes.length <= LARGEST_PLAIN_TRIE) checkComputed(r, cx, 'the trie', it.bytes);
  },
);

export const trieResult = option(sized(count, trie, 'trie_length'), 'no such trie');
