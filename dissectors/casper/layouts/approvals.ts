import { type Listed, type Reader, sameBytes, struct } from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import type { Context } from '../context.js';
import { UNSIGNED } from '../findings.js';
import { checkRequested, type OtherContent, type StatedHash } from '../verify/hashes.js';
import type { Signed } from '../verify/refusals.js';
import type { SignedContent } from '../verify/signature-mistakes.js';
import { checkSignatures } from '../verify/signatures.js';
import { signed } from './common.js';

export const approvals = vec('approval', signed);

/** What the approvals of a transaction sign, and what they should not. */
function approvalOf(hash: Uint8Array, others: OtherContent[] = []): SignedContent {
  const tagged = (tag: number): OtherContent => ({
    content: Buffer.concat([Uint8Array.of(tag), hash]),
    what: 'the hash with the tag of its kind before it',
  });
  return {
    message: hash,
    subject: "the 32 bytes of the transaction's hash",
    mistakes: () => [...others, tagged(0), tagged(1)],
  };
}

/** Both kinds of transaction have a stated hash, and approvals that sign it. */
export function checkApprovals(
  r: Reader,
  cx: Context,
  given: Listed<Signed>,
  hash: StatedHash,
  computed: Uint8Array,
): void {
  checkRequested(r, cx, 'the transaction', hash.stated);
  if (given.count === 0) r.report(UNSIGNED, 'the transaction has no approval', 'approvals');
  else {
    const others = [{ content: hash.content, what: `${hash.subject} itself` }];
    if (!sameBytes(computed, hash.stated))
      others.unshift({ content: computed, what: 'the right hash, which the transaction does not state' });
    checkSignatures(r, cx, 'approvals', given, approvalOf(hash.stated, others));
  }
}

/** These come without their transaction, whose hash is in the request. */
export const finalizedApprovals = withCheck(struct({ approvals }), (it, r, cx) => {
  if (cx.query.hash) checkSignatures(r, cx, 'approvals', it.approvals, approvalOf(cx.query.hash));
});
