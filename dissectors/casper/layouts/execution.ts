import {
  type Group,
  hex,
  i32,
  ifBytesRemain,
  option,
  plural,
  quote,
  struct,
  u8,
  u32,
  u64,
} from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { addr, byteString, digest, string, u128, u256, u512 } from '../codec/scalars.js';
import { enumTag, rustEnum } from '../codec/variants.js';
import { abbreviate, cspr, withCommas, withSpaces } from '../display.js';
import { checkAgainstBlock } from '../verify/replies.js';
import { bid, bidKind, eraInfo, unbondingPurses, withdrawPurses } from './auction.js';
import { clValue } from './cl-value.js';
import { accountHash, motes } from './common.js';
import { entityAddr, key, namedKeys } from './key.js';
import { storedValue } from './stored-value.js';
import { initiator, transaction } from './transaction.js';
import { deployInfo, transferAddrs, transfers, transferV1 } from './transfer.js';

const ADDITIONS = {
  AddInt32: { addend: i32 },
  AddUInt64: { addend: u64 },
  AddUInt128: { addend: u128 },
  AddUInt256: { addend: u256 },
  AddUInt512: { addend: u512 },
};

const TRANSFORMS_V1 = {
  Identity: {},
  WriteCLValue: clValue,
  WriteAccount: { account_hash: accountHash },
  WriteContractWasm: {},
  WriteContract: {},
  WriteContractPackage: {},
  WriteDeployInfo: deployInfo,
  WriteTransfer: transferV1,
  WriteEraInfo: eraInfo,
  WriteBid: bid,
  WriteWithdraw: withdrawPurses,
  ...ADDITIONS,
  AddKeys: { named_keys: vec('named_key', struct({ name: string, key: string })) },
  Failure: { error_message: string },
  WriteUnbonding: unbondingPurses,
  WriteAddressableEntity: {},
  Prune: { key },
  WriteBidKind: bidKind,
};

const NAMES_V1 = Object.keys(TRANSFORMS_V1) as (keyof typeof TRANSFORMS_V1)[];

const transformKindV1: Group = rustEnum('transform_v1_tag', TRANSFORMS_V1, {
  bincodeOrder: NAMES_V1.toSpliced(NAMES_V1.indexOf('WriteTransfer'), 2, 'WriteEraInfo', 'WriteTransfer'),
});

const operation = struct({ key: string, operation_kind: enumTag(['Read', 'Write', 'Add', 'NoOp', 'Prune']) }, (it) =>
  withSpaces(it.operation_kind, abbreviate(it.key)),
);

const transformV1 = struct({ key: string, kind: transformKindV1 }, (it) => {
  return `${abbreviate(it.key)}: ${transformKindV1.show(it.kind)}`;
});

const outcomeV1 = {
  effect: struct({ operations: vec('operation', operation), transforms: vec('transform', transformV1) }, (it) =>
    plural(it.transforms.count, 'transform'),
  ),
  transfers: transferAddrs,
  cost: motes,
};

function showOutcome(error: string | null): string {
  return error === null ? 'succeeded' : `failed: ${quote(error, 60)}`;
}

const resultV1: Group = rustEnum(
  'outcome_tag',
  {
    Failure: struct({ ...outcomeV1, error_message: string }, (it) => showOutcome(it.error_message)),
    Success: struct(outcomeV1, (it) => withCommas(showOutcome(null), `cost ${cspr(it.cost)}`)),
  },
  { terse: true },
);

const transformError = rustEnum('failure_tag', {
  Serialization: {
    serialization_error: enumTag([
      'EarlyEndOfStream',
      'Formatting',
      'LeftOverBytes',
      'OutOfMemory',
      'NotRepresentable',
      'ExceededRecursionDepth',
    ]),
  },
  TypeMismatch: { expected: string, found: string },
  Deprecated: {},
});

const transformKind: Group = rustEnum('transform_tag', {
  Identity: {},
  Write: storedValue,
  ...ADDITIONS,
  AddKeys: { named_keys: namedKeys },
  Failure: transformError,
  Prune: { key },
});

export const effects = vec(
  'transform',
  struct({ key, kind: transformKind }, (it) => `${key.show(it.key)}: ${transformKind.show(it.kind)}`),
);

const resultV2 = struct(
  {
    initiator,
    error_message: option(string),
    limit: u512,
    consumed: u512,
    cost: motes,
    transfers,
    size_estimate: u64,
    effects,
    // The oldest rows of a node's database end here.
    refund: ifBytesRemain(motes),
    current_price: ifBytesRemain(u8),
  },
  (it) => withCommas(showOutcome(it.error_message), `cost ${cspr(it.cost)}`),
);

export const executionResult: Group = rustEnum(
  'result_tag',
  { Version1: resultV1, Version2: resultV2 },
  { terse: true },
);

/** A deploy's row in the database of a 1.x node: its result in each block that held it. */
export const deployMetadata = struct({
  execution_results: vec('block_result', struct({ block_hash: digest, execution_result: resultV1 })),
});

const executionInfo = option(
  withCheck(
    struct({ block_hash: digest, block_height: u64, execution_result: option(executionResult) }, (it) =>
      withCommas(
        `in block ${it.block_height}`,
        it.execution_result !== null && executionResult.show(it.execution_result),
      ),
    ),
    (it, r, cx) => checkAgainstBlock(r, cx, cx.chain?.block({ hash: hex(it.block_hash) }), it),
  ),
  'not executed',
);

export const transactionWithExecutionInfo = struct({ transaction, execution_info: executionInfo }, (it) =>
  withCommas(transaction.show(it.transaction), executionInfo.show(it.execution_info)),
);

const contractMessage = struct(
  {
    entity_addr: entityAddr,
    message: rustEnum('message_tag', { String: { text: string }, Bytes: { bytes: byteString } }, { terse: true }),
    topic_name: string,
    topic_name_hash: addr,
    topic_index: u32,
    block_index: u64,
  },
  (it) => string.show(it.topic_name),
);

export const speculativeResult = struct(
  {
    transfers,
    limit: u512,
    consumed: u512,
    effects,
    messages: vec('contract_message', contractMessage),
    error_message: option(string),
    block_hash: digest,
  },
  (it) => withCommas(showOutcome(it.error_message), `${it.consumed} of ${it.limit} gas`, effects.show(it.effects)),
);
