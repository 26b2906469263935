import { LIMIT_EXCEEDED, LIMITS, type Listed, type Reader, RecentMap, shortHex } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { BAD_SIGNATURE } from '../findings.js';
import { annotate } from './annotations.js';
import { type Refusal, refusalOf, type Signed } from './refusals.js';
import { diagnoseSignature, type SignedContent } from './signature-mistakes.js';

/** A transaction or a block is often fetched again, and checking a signature costs more than all the rest. */
const refusals = new RecentMap<string, Refusal | null>(LIMITS.rememberedSignatures);

/** Checks the list of signatures that has just been read as the field `field`. */
export function checkSignatures(
  r: Reader,
  cx: Context,
  field: 'approvals' | 'proofs',
  { count, items }: Listed<Signed>,
  content: SignedContent,
): void {
  if (cx.inCheckedEcho || cx.options.signatures === 'skip') return;
  if (items.length < count) {
    cx.failedChecks++;
    r.report(LIMIT_EXCEEDED, 'the message is too large for all its signatures to be checked');
  }
  // A node keeps one signature of each signer, so a repeated one counts once.
  const goodSigners = new Set<string>();
  for (const signed of items) {
    const identity = Buffer.concat([signed.signer, signed.signature, content.message]).toString('latin1');
    const refusal = refusals.getOrCreate(identity, () => refusalOf(signed, content.message));
    if (!refusal) {
      goodSigners.add(identity.slice(0, signed.signer.length));
      continue;
    }
    cx.failedChecks++;
    const diagnosis = cx.diagnosesLeft-- > 0 ? diagnoseSignature(refusal, signed, content) : refusal.diagnosis;
    r.report(BAD_SIGNATURE, `the signature by ${shortHex(signed.signer, 5)} ${refusal.reason}`, field, diagnosis);
  }
  cx.goodSignatures += goodSigners.size;
  annotate(r, 'valid_signatures', goodSigners.size, `of ${count}`);
}
