import {
  bool,
  type Group,
  hex,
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
  type ValueOf,
} from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { byteString, digest } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import { withBytes } from '../codec/with-bytes.js';
import type { Context } from '../context.js';
import { cspr, withCommas } from '../display.js';
import { UNSIGNED } from '../findings.js';
import { checkComputed, checkRequested, checkStated, type OtherContent } from '../verify/hashes.js';
import { AS_REQUESTED, checkAgainstBlock, checkNumber, reportMismatch } from '../verify/replies.js';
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

interface Header {
  readonly state_root_hash: Uint8Array;
  readonly body_hash: Uint8Array;
  readonly era_end: unknown;
  readonly era_id: bigint;
  readonly height: bigint;
}

function header(eraEnd: Layout, later: Readonly<Record<string, Layout>> = {}): Group<Header> {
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

/** A body's layout, and the bytesrepr of its transactions' hashes in hex. */
interface BodyVersion<T> {
  readonly layout: Group<T>;
  transactions(body: T): string[];
}

const BODY_V1: BodyVersion<ValueOf<typeof bodyV1>> = {
  layout: bodyV1,
  transactions: (it) => [...it.deploy_hashes.items, ...it.transfer_hashes.items].map(hex),
};

const BODY_V2: BodyVersion<ValueOf<typeof bodyV2>> = {
  layout: bodyV2,
  transactions: (it) =>
    it.transactions.items
      .flatMap((each) => each.transaction_hashes.items)
      .map(({ name, value }) => (name === 'Deploy' ? '00' : '01') + hex(value.hash)),
};

/** Holds a header to the request, and hands it to the tracker. */
function checkHeader(r: Reader, cx: Context, it: Header, hash: Uint8Array): void {
  const { height, era_id: era } = it;
  const { latest } = cx.query;
  checkNumber(r, cx, 'height', height, cx.query.height, AS_REQUESTED);
  if (latest === 'switch block' && it.era_end === null) {
    reportMismatch(r, cx, 'the block ends no era, but the request asked for a switch block', 'era_end');
  }
  const block = { hash: hex(hash), height, era, stateRoot: hex(it.state_root_hash), bodyHash: hex(it.body_hash) };
  cx.learn(latest === 'block' ? { block, tip: height } : { block });
}

function learnBody<T>(r: Reader, cx: Context, version: BodyVersion<T>, body: T, hash: Uint8Array): void {
  if (r.mayKeep()) cx.learn({ body: { hash: hex(hash), transactions: version.transactions(body) } });
}

/** The hash of a header or a body leaves out the tag of its version. */
function headerAlone(layout: Group<Header>): Group {
  return withCheck(withBytes(layout), (it, r, cx) =>
    checkHeader(r, cx, it.value, checkComputed(r, cx, 'the header', it.bytes)),
  );
}

function bodyAlone<T>(version: BodyVersion<T>): Group {
  return withCheck(withBytes(version.layout), (it, r, cx) =>
    learnBody(r, cx, version, it.value, checkComputed(r, cx, 'the body', it.bytes)),
  );
}

function versioned(version1: Group, version2: Group): Group {
  return rustEnum('block_tag', { Version1: version1, Version2: version2 }, { terse: true });
}

export const blockHeaderV1 = headerAlone(headerV1);
export const blockHeader = versioned(blockHeaderV1, headerAlone(headerV2));
export const blockBodyV1 = bodyAlone(BODY_V1);
export const blockBody = versioned(blockBodyV1, bodyAlone(BODY_V2));

function whole<T>(versionTag: number, head: Group<Header>, body: BodyVersion<T>): Group {
  const parts = struct({ hash: digest, header: withBytes(head), body: withBytes(body.layout) }, (it) =>
    withCommas(shortHex(it.hash), head.show(it.header.value), body.layout.show(it.body.value)),
  );
  return withCheck(parts, (it, r, cx) => {
    const check = (
      field: 'hash' | 'body_hash',
      stated: Uint8Array,
      subject: string,
      content: Uint8Array,
    ): Uint8Array => {
      const mistakes = (): OtherContent[] => [
        {
          content: Buffer.concat([Uint8Array.of(versionTag), content]),
          what: 'those bytes after the tag of their version',
        },
      ];
      return checkStated(r, cx, { field, stated, subject, content, mistakes });
    };
    check('hash', it.hash, "the block's header", it.header.bytes);
    const bodyHash = check('body_hash', it.header.value.body_hash, "the block's body", it.body.bytes);
    checkRequested(r, cx, 'the block', it.hash);
    checkHeader(r, cx, it.header.value, it.hash);
    learnBody(r, cx, body, it.body.value, bodyHash);
    // The signatures that follow must be of this block, however it was asked for.
    cx.query.hash = it.hash;
  });
}

export const blockV1 = whole(0, headerV1, BODY_V1);
export const block = versioned(blockV1, whole(1, headerV2, BODY_V2));

const proofs = vec('finality_signature', signed);

function signatures(subject: Group<{ block_hash: Uint8Array; block_height?: bigint; era_id: bigint }>): Group {
  const all = struct({ subject: inline(withBytes(subject)), proofs }, (it) =>
    withCommas(shortHex(it.subject.value.block_hash), proofs.show(it.proofs)),
  );
  return withCheck(all, ({ subject: { value, bytes: message }, proofs: given }, r, cx) => {
    const hash = hex(value.block_hash);
    checkRequested(r, cx, 'the signed block', value.block_hash);
    checkAgainstBlock(r, cx, cx.facts?.block?.hash === hash ? cx.facts.block : cx.chain?.block({ hash }), value);
    if (given.count === 0) r.report(UNSIGNED, 'the block has no finality signature', 'proofs');
    const mistakes = (): OtherContent[] => [{ content: value.block_hash, what: "the block's hash alone" }];
    checkSignatures(r, cx, 'proofs', given, { message, subject: "the block's hash and the fields after it", mistakes });
  });
}

export const blockSignaturesV1 = signatures(struct({ block_hash: digest, era_id: u64 }));
export const blockSignatures = versioned(
  blockSignaturesV1,
  signatures(struct({ block_hash: digest, block_height: u64, era_id: u64, chain_name_hash: digest })),
);

export const blockWithSignatures = struct({ block, block_signatures: blockSignatures });
