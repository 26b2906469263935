import { hex, LIMIT_EXCEEDED, type Reader } from '../../../src/kit/index.js';
import { describeBlock } from '../chain.js';
import type { Context } from '../context.js';
import { contrast } from '../display.js';
import { BAD_PROOF } from '../findings.js';
import { annotate } from './annotations.js';
import { type MerklePath, rootOf, spellsKey } from './merkle-path.js';

/** A larger trie is hashed in chunks. A node stores no value that needs one. */
export const LARGEST_PLAIN_TRIE = 8 * 1024 * 1024;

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
export function checkRoot(r: Reader, cx: Context, path: MerklePath): void {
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
  const { proofs } = cx;
  const { state } = cx.query;
  const failed = cx.failedChecks > 0;
  annotate(r, 'proof_status', failed || !proofs ? 'failed' : (proofs.doubt ?? 'ok'));
  if (!failed && proofs?.doubt === 'root not known' && state && !('root' in state)) {
    cx.learn({ unanchored: { block: state, root: proofs.root } });
  }
}
