import { blake2b256, hex, LIMIT_EXCEEDED, type Listed, type Reader } from '../../../src/kit/index.js';
import { describeBlock } from '../chain.js';
import type { Context } from '../context.js';
import { contrast } from '../display.js';
import { BAD_PROOF } from '../findings.js';
import type { ProofStep } from '../layouts/proof-step.js';
import { withLength } from './encode.js';
import { annotate } from './hashes.js';

const LEAF = 0;
const NODE = 1;
const EXTENSION = 2;
export const RADIX = 256;
const POINTER_BYTES = 33;
/** A larger trie is hashed in chunks. A node stores no value that needs one. */
export const LARGEST_PLAIN_TRIE = 8 * 1024 * 1024;

/** One Merkle proof: the bytesrepr of a leaf's key and value, and the steps from that leaf up to a root. */
export interface ProofPath {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  readonly steps: Listed<ProofStep>;
}

type NodeStep = Extract<ProofStep, { name: 'Node' }>['value'];

type Slot = NodeStep['indexed_pointers_with_hole']['items'][number];

const TAGS = [LEAF, NODE, EXTENSION].map((tag) => Uint8Array.of(tag));
const nodeBytes = new Uint8Array(1 + RADIX * (1 + POINTER_BYTES));

/** A node sends the slots in order. Should an index come twice, the later slot counts. */
function inOrder(slots: readonly Slot[]): readonly Slot[] {
  if (slots.every(({ index }, at) => at === 0 || index > slots[at - 1].index)) return slots;
  return [...new Map(slots.map((slot) => [slot.index, slot])).values()].sort((a, b) => a.index - b.index);
}

/** The bytesrepr of a branch node, valid until the next call: an optional pointer at each index. The child takes the hole. */
function nodeAbove(
  { hole_index: hole, indexed_pointers_with_hole: slots }: NodeStep,
  kind: number,
  child: Uint8Array,
): Uint8Array {
  // An empty index is one byte of zero.
  nodeBytes.fill(0, 0, 1 + RADIX + POINTER_BYTES * (slots.items.length + 1));
  nodeBytes[0] = NODE;
  let pointers = 0;
  const put = (index: number, pointerKind: number, hash: Uint8Array): void => {
    const at = 1 + index + POINTER_BYTES * pointers++;
    nodeBytes[at] = 1;
    nodeBytes[at + 1] = pointerKind;
    nodeBytes.set(hash, at + 2);
  };
  let isHoleFilled = false;
  for (const { index, pointer } of inOrder(slots.items)) {
    if (!isHoleFilled && index >= hole) put(hole, kind, child);
    isHoleFilled = index >= hole;
    if (index !== hole) put(index, pointer.name === 'LeafPointer' ? LEAF : NODE, pointer.value.hash);
  }
  if (!isHoleFilled) put(hole, kind, child);
  return new Uint8Array(nodeBytes.buffer, 0, 1 + RADIX + POINTER_BYTES * pointers);
}

function rootOf({ key, value, steps }: ProofPath): Uint8Array {
  let hash = blake2b256(Buffer.concat([TAGS[LEAF], key, value]));
  let kind = LEAF;
  for (const step of steps.items) {
    hash = blake2b256(
      step.name === 'Node'
        ? nodeAbove(step.value, kind, hash)
        : Buffer.concat([TAGS[EXTENSION], withLength(step.value.affix), TAGS[kind], hash]),
    );
    kind = NODE;
  }
  return hash;
}

/** In a trie, the way down from the root spells the first bytes of the leaf's key. */
function spellsKey({ key, steps }: ProofPath): boolean {
  let at = 0;
  for (const { name, value } of steps.items.toReversed()) {
    for (const byte of name === 'Node' ? [value.hole_index] : value.affix) if (key[at++] !== byte) return false;
  }
  return true;
}

export function reportBadProof(r: Reader, cx: Context, text: string, field: string): void {
  cx.failedChecks++;
  r.report(BAD_PROOF, text, field);
}

/** Says so, and returns true, if the message has too many items for its proofs to have been kept whole. */
export function isTooLarge(r: Reader, cx: Context, valueBytes = 0): boolean {
  if (r.mayKeep() && valueBytes <= LARGEST_PLAIN_TRIE) return false;
  if (cx.failedChecks++ === 0) r.report(LIMIT_EXCEEDED, 'the message is too large for its proofs to be checked');
  return true;
}

/** The state root that the proofs must lead to, and the words for where it comes from. */
function expectedRoot({ query: { state }, chain }: Context): { root: string; source: string; verdict: string } | null {
  if (!state) return null;
  if ('root' in state) return { root: state.root, source: '', verdict: 'as asked' };
  const block = chain?.block(state);
  return block ? { root: block.stateRoot, source: ` of ${describeBlock(state)}`, verdict: 'as in the block' } : null;
}

/** Follows a proof up from its leaf, and holds where it ends to all that is known of the state root. */
export function checkRoot(r: Reader, cx: Context, path: ProofPath): void {
  if (isTooLarge(r, cx, path.key.length + path.value.length)) return;
  const computed = rootOf(path);
  const root = hex(computed);
  const expected = expectedRoot(cx);
  // A request for the latest state names no block, but the root may still be that of a known one.
  const block = cx.query.state ? undefined : cx.chain?.blockWithRoot(root);
  const doubt = expected || block ? null : 'root not known';
  cx.proofs ??= { count: 0, root, height: block?.height, doubt, hasWrongRoot: false };
  const { proofs } = cx;
  proofs.count++;

  let fault = '';
  if (expected) {
    if (root !== expected.root)
      fault = `a proof leads to the state root ${contrast(root, expected.root)}${expected.source}`;
    annotate(r, 'computed_root', computed, fault ? `not ${expected.verdict}` : expected.verdict);
  } else {
    if (root !== proofs.root)
      fault = `a proof leads to the state root ${contrast(root, proofs.root)} as the first one does`;
    else if (!spellsKey(path)) fault = 'the steps of a proof do not lead to its key, so no trie holds it there';
    annotate(r, 'computed_root', computed, block ? `as in the block at height ${block.height}` : 'root not known');
  }
  if (!fault || proofs.hasWrongRoot) return;
  proofs.hasWrongRoot = true;
  reportBadProof(r, cx, fault, 'computed_root');
}

/** Ends the checks of a value that comes with proofs. */
export function concludeProofs(r: Reader, cx: Context): void {
  const {
    proofs,
    query: { state },
  } = cx;
  const failed = cx.failedChecks > 0;
  annotate(r, 'proof_status', failed || !proofs ? 'failed' : (proofs.doubt ?? 'ok'));
  if (!failed && proofs?.doubt === 'root not known' && state && !('root' in state)) {
    cx.learn({ unanchored: { block: state, root: proofs.root } });
  }
}
