import { blake2b256, hex, type Listed, plural, sameBytes } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { abbreviate, contrast } from '../display.js';
import type { Proof } from '../layouts/proof.js';
import { littleEndian32 } from './encode.js';
import { clValueIn, demand, doubt, keyOf } from './proven.js';

interface ApprovalsHashes {
  readonly block_hash: Uint8Array;
  readonly approvals_hashes: Listed<Uint8Array>;
  readonly merkle_proof_approvals: Proof;
}

/** The state after a block holds a checksum of its transactions' hashes, each with the hash of its approvals. */
export function tieApprovalsHashes(row: ApprovalsHashes, cx: Context): void {
  const { approvals_hashes: hashes, merkle_proof_approvals: proof } = row;
  const field = 'merkle_proof_approvals';
  demand(
    proof.key.value.name === 'ChecksumRegistry',
    field,
    () => `the proof is of ${abbreviate(keyOf(proof))}, not of the checksum registry`,
  );
  const registry = clValueIn<Listed<{ key: string; value: Uint8Array }>>(proof, 'Map<String, ByteArray<32>>');
  const checksum = registry?.items.find((entry) => entry.key === 'approvals_checksum')?.value;
  demand(checksum !== undefined, field, () => 'the proven registry has no approvals_checksum');
  const bodyHash = cx.chain?.block({ hash: hex(row.block_hash) })?.bodyHash;
  const transactions = bodyHash ? cx.chain?.transactions(bodyHash) : undefined;
  if (!transactions) {
    doubt(cx, 'body not known');
    return;
  }
  demand(
    hashes.count === transactions.length,
    'approvals_hashes',
    () =>
      `there are ${plural(hashes.count, 'approvals hash', 'approvals hashes')} for the block's ${plural(transactions.length, 'transaction')}`,
  );
  const ids = transactions.flatMap((transaction, index) => [Buffer.from(transaction, 'hex'), hashes.items[index]]);
  const computed = blake2b256(Buffer.concat([littleEndian32(transactions.length), ...ids]));
  demand(
    sameBytes(computed, checksum),
    'approvals_hashes',
    () => `the checksum of the approvals is ${contrast(hex(computed), hex(checksum))} as proven`,
  );
}
