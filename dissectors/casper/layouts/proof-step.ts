import { type Cursor, type Layout, plural, type Reader, struct, u8, type ValueOf } from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { readCount } from '../codec/prefixes.js';
import { byteString, digest } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import type { Context } from '../context.js';

export const pointer = rustEnum('pointer_tag', { LeafPointer: { hash: digest }, NodePointer: { hash: digest } });

export const slot = struct({ index: u8, pointer }, (it) => `${it.index}: ${pointer.show(it.pointer)}`);

/** A slot's size in bytesrepr, and its fields: itself, the index, the pointer, and the pointer's tag and hash. */
const SLOT_BYTES = 34;
const SLOT_FIELDS = 5;

/** Slots as they were sent. All have one size. Each starts with its index and its pointer's tag, and ends with the hash. */
export interface Slots {
  readonly count: number;
  readonly bytes: Uint8Array;
}

function areWellFormed(raw: Cursor, count: number): boolean {
  const length = count * SLOT_BYTES;
  if (length > raw.available) return false;
  for (let tagAt = 1; tagAt < length; tagAt += SLOT_BYTES) if (raw.peek(tagAt) > 1) return false;
  return true;
}

/** A proof is mostly slots, hundreds of them on a real network. They are read one by one only for the tree. */
const slots: Layout<Slots> = {
  read(r: Reader, name: string, cx: Context, start: number): Slots {
    const count = readCount(r, name, cx);
    const first = r.position;
    r.open(name, 'array', start);
    if (!r.wantsAny && !cx.bincode && areWellFormed(r.raw, count)) r.omit(count * SLOT_BYTES, count * SLOT_FIELDS);
    else {
      for (let left = count; left > 0; left--) slot.read(r, 'slot', cx, r.position);
      r.describe(plural(count, 'slot'));
    }
    r.close();
    return { count, bytes: r.raw.since(first) };
  },
  show: ({ count }) => plural(count, 'slot'),
  declare: vec('slot', slot).declare,
};

export const proofStep = rustEnum('step_tag', {
  Node: struct(
    { hole_index: u8, indexed_pointers_with_hole: slots },
    (it) => `${it.hole_index}, beside ${plural(it.indexed_pointers_with_hole.count, 'pointer')}`,
  ),
  Extension: { affix: byteString },
});
export type ProofStep = ValueOf<typeof proofStep>;
