import { LIMIT_EXCEEDED, type Reader, sameBytes } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { BAD_PROOF } from '../findings.js';
import type { Pointer, ProofStep } from '../layouts/proof-step.js';
import { annotate, blake2b256, contrast } from './hashes.js';

const LEAF = 0;
const NODE = 1;
const EXTENSION = 2;
const RADIX = 256;

function pointerBytes({ name, value }: Pointer): Uint8Array {
  return Uint8Array.of(name === 'LeafPointer' ? LEAF : NODE, ...value.hash);
}

/** The bytesrepr of the trie that a step stands for, once the pointer to its child is known. */
function trieAbove(step: ProofStep, child: Uint8Array): Uint8Array {
  if (step.name === 'Extension') {
    const head = Buffer.of(EXTENSION, 0, 0, 0, 0);
    head.writeUInt32LE(step.value.affix.length, 1);
    return Buffer.concat([head, step.value.affix, child]);
  }
  const slots = new Map(step.value.indexed_pointers_with_hole.items.map((it) => [it.index, pointerBytes(it.pointer)]));
  slots.set(step.value.hole_index, child);
  const bytes = [NODE];
  for (let index = 0; index < RADIX; index++) {
    const pointer = slots.get(index);
    bytes.push(pointer ? 1 : 0, ...(pointer ?? []));
  }
  return Uint8Array.from(bytes);
}

/** Follows a proof up from its key and value, and compares where it ends with the state root in the request. */
export function checkProof(r: Reader, cx: Context, keyAndValue: Uint8Array, steps: readonly ProofStep[]): void {
  if (!r.mayKeep()) {
    r.report(LIMIT_EXCEEDED, 'the message is too large for this proof to be checked');
    return;
  }
  let root = blake2b256(Buffer.concat([Uint8Array.of(LEAF), keyAndValue]));
  steps.forEach((step, index) => {
    root = blake2b256(trieAbove(step, Uint8Array.of(index === 0 ? LEAF : NODE, ...root)));
  });
  if (!cx.requestedRoot) {
    annotate(r, 'computed_root', root);
  } else if (sameBytes(root, cx.requestedRoot)) {
    cx.goodProofs++;
    annotate(r, 'computed_root', root, 'as asked');
  } else {
    cx.failedChecks++;
    annotate(r, 'computed_root', root, 'not as asked');
    r.report(BAD_PROOF, `a proof leads to the state root ${contrast(root, cx.requestedRoot)}`, 'computed_root');
  }
}
