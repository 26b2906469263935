import { type Listed, type Reader, struct } from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import type { Context } from '../context.js';
import { UNSIGNED } from '../findings.js';
import { checkRequested } from '../verify/hashes.js';
import { checkSignatures, type Signed } from '../verify/signatures.js';
import { signed } from './common.js';

export const approvals = vec('approval', signed);

/** Checks what both kinds of transaction have: a stated hash, and approvals that sign it. */
export function checkApprovals(r: Reader, cx: Context, hash: Uint8Array, given: Listed<Signed>): void {
  checkRequested(r, cx, 'the transaction', hash);
  if (given.count === 0) r.report(UNSIGNED, 'the transaction has no approval', 'approvals');
  else checkSignatures(r, cx, 'approvals', given, hash);
}

/** These come without their transaction, whose hash is in the request. */
export const finalizedApprovals = withCheck(struct({ approvals }), (it, r, cx) => {
  if (cx.requestedHash) checkSignatures(r, cx, 'approvals', it.approvals, cx.requestedHash);
});
