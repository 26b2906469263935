import {
  bool,
  type Group,
  inline,
  type Layout,
  option,
  plural,
  type Reader,
  shortHex,
  struct,
  u8,
  u64,
  unixTime,
} from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { byteString, digest } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import type { Context } from '../context.js';
import { cspr, withCommas } from '../display.js';
import { checkComputed, checkRequested, checkStated, hashed } from '../verify/hashes.js';
import { checkSignatures } from '../verify/signatures.js';
import {
  motes,
  motes64,
  protocolVersion,
  publicKey,
  publicKeys,
  signed,
  timestamp,
  transactionHash,
} from './common.js';
import { proof } from './trie.js';

const validatorWeights = vec(
  'validator_weight',
  struct({ validator: publicKey, weight: motes }, (it) => `${publicKey.show(it.validator)} ${cspr(it.weight)}`),
);

const showEraEnd = (it: { next_era_validator_weights: { count: number } }): string =>
  `${plural(it.next_era_validator_weights.count, 'validator')} next`;

const eraEndV1 = struct(
  {
    era_report: struct(
      {
        equivocators: publicKeys,
        rewards: vec('reward', struct({ validator: publicKey, amount: motes64 })),
        inactive_validators: publicKeys,
      },
      () => '',
    ),
    next_era_validator_weights: validatorWeights,
  },
  showEraEnd,
);

const eraEndV2 = struct(
  {
    equivocators: publicKeys,
    inactive_validators: publicKeys,
    next_era_validator_weights: validatorWeights,
    rewards: vec('reward', struct({ validator: publicKey, amounts: vec('amount', motes) })),
    next_era_gas_price: u8,
  },
  showEraEnd,
);

function header(eraEnd: Layout, later: Readonly<Record<string, Layout>> = {}): Group<{ body_hash: Uint8Array }> {
  return struct(
    {
      parent_hash: digest,
      state_root_hash: digest,
      body_hash: digest,
      random_bit: bool,
      accumulated_seed: digest,
      era_end: option(eraEnd),
      timestamp,
      era_id: u64,
      height: u64,
      protocol_version: protocolVersion,
      ...later,
    },
    (it) =>
      withCommas(
        `height ${it.height}`,
        `era ${it.era_id}`,
        it.era_end !== null && 'switch block',
        unixTime(it.timestamp),
      ),
  );
}

const headerV1 = header(eraEndV1);
const headerV2 = header(eraEndV2, {
  proposer: publicKey,
  current_gas_price: u8,
  last_switch_block_hash: option(digest),
});

const bodyV1 = struct(
  { proposer: publicKey, deploy_hashes: vec('deploy_hash', digest), transfer_hashes: vec('deploy_hash', digest) },
  (it) => withCommas(plural(it.deploy_hashes.count, 'deploy'), plural(it.transfer_hashes.count, 'transfer')),
);

const lane = struct(
  { lane_id: u8, transaction_hashes: vec('transaction_hash', transactionHash) },
  (it) => `${it.lane_id}: ${plural(it.transaction_hashes.count, 'transaction')}`,
);

const bodyV2 = struct({ transactions: vec('lane', lane), rewarded_signatures: vec('bitmap', byteString) }, (it) => {
  const count = it.transactions.items.reduce((sum, each) => sum + each.transaction_hashes.count, 0);
  return plural(count, 'transaction');
});

/** A header or a body by itself. Its hash leaves out the tag of its version. */
function alone(what: string, part: Group): Group {
  return withCheck(hashed(part), (it, r, cx) => checkComputed(r, cx, what, it.bytes));
}

function versioned(version1: Group, version2: Group): Group {
  return rustEnum('block_tag', { Version1: version1, Version2: version2 }, { terse: true });
}

export const blockHeaderV1 = alone('the header', headerV1);
export const blockHeader = versioned(blockHeaderV1, alone('the header', headerV2));
export const blockBodyV1 = alone('the body', bodyV1);
export const blockBody = versioned(blockBodyV1, alone('the body', bodyV2));

function whole(head: typeof headerV1, body: Group): Group {
  const block = struct({ hash: digest, header: hashed(head), body: hashed(body) }, (it) =>
    withCommas(shortHex(it.hash), head.show(it.header.value), body.show(it.body.value)),
  );
  return withCheck(block, (it, r, cx) => {
    checkStated(r, cx, "the block's header", it.header.bytes, 'hash', it.hash);
    checkStated(r, cx, "the block's body", it.body.bytes, 'body_hash', it.header.value.body_hash);
    checkRequested(r, cx, 'the block', it.hash);
    // The signatures that follow must be of this block, however it was asked for.
    cx.requestedHash = it.hash;
  });
}

const proofs = vec('finality_signature', signed);

function signatures(subject: Readonly<Record<string, Layout<Uint8Array | bigint>>>): Group {
  const all = struct({ subject: inline(hashed(struct({ block_hash: digest, ...subject }))), proofs }, (it) =>
    withCommas(shortHex(it.subject.value.block_hash), proofs.show(it.proofs)),
  );
  return withCheck(all, (it, r: Reader, cx: Context) => {
    checkRequested(r, cx, 'the signed block', it.subject.value.block_hash);
    checkSignatures(r, cx, 'proofs', it.proofs, it.subject.bytes);
  });
}

export const blockSignaturesV1 = signatures({ era_id: u64 });
export const blockSignatures = versioned(
  blockSignaturesV1,
  signatures({ block_height: u64, era_id: u64, chain_name_hash: digest }),
);

export const blockWithSignatures = struct({
  block: versioned(whole(headerV1, bodyV1), whole(headerV2, bodyV2)),
  block_signatures: blockSignatures,
});

export const approvalsHashes = withCheck(
  struct({ block_hash: digest, approvals_hashes: vec('approvals_hash', digest), merkle_proof_approvals: proof }),
  (it, r, cx) => checkRequested(r, cx, 'the block', it.block_hash),
);
