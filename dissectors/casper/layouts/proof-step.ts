import { plural, struct, u8, type ValueOf } from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { byteString, digest } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
export const pointer = rustEnum('pointer_tag', { LeafPointer: { hash: digest }, NodePointer: { hash: digest } });

export const slot = struct({ index: u8, pointer }, (it) => `${it.index}: ${pointer.show(it.pointer)}`);

export const proofStep = rustEnum('step_tag', {
  Node: struct(
    { hole_index: u8, indexed_pointers_with_hole: vec('slot', slot) },
    (it) => `${it.hole_index}, beside ${plural(it.indexed_pointers_with_hole.count, 'pointer')}`,
  ),
  Extension: { affix: byteString },
});
export type ProofStep = ValueOf<typeof proofStep>;
