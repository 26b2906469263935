import { type EnumTable, type Group, inline, type Layout, option, struct } from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { encodedAs } from '../codec/encodings.js';
import { string } from '../codec/scalars.js';
import { cspr, withCommas } from '../display.js';
import { finalizedApprovals } from './approvals.js';
import * as block from './block.js';
import { motes, protocolVersion, timestamp } from './common.js';
import { legacyDeploy } from './deploy.js';
import * as entities from './entities.js';
import * as execution from './execution.js';
import { entityAddr, holdTag, key } from './key.js';
import * as node from './node.js';
import { storedValue } from './stored-value.js';
import { transaction } from './transaction.js';
import { transfers } from './transfer.js';
import { merkleProof, proof, trieResult } from './trie.js';

function bincode(layout: Layout): Layout {
  return encodedAs('bincode', layout);
}

function withProof(value: Layout): Group {
  return struct({ value, merkle_proof: merkleProof });
}

const queryResult = withProof(storedValue);

const hold = struct({ hold_tag: holdTag, amount: motes, proof }, (it) => `${it.hold_tag} ${cspr(it.amount)}`);

const balance = struct(
  {
    total_balance: motes,
    available_balance: motes,
    total_balance_proof: proof,
    balance_holds: vec('hold_time', struct({ block_time: timestamp, holds: vec('hold', hold) })),
  },
  ({ total_balance: total, available_balance: available }) =>
    withCommas(cspr(total), available !== total && `${cspr(available)} available`),
);

/** In the order of their tags. The crate names two types for which it has no payload, and which no node sends. */
const PAYLOADS: Readonly<Record<string, Layout | null>> = {
  BlockHeaderV1: bincode(block.blockHeaderV1),
  BlockHeader: block.blockHeader,
  BlockBodyV1: bincode(block.blockBodyV1),
  BlockBody: block.blockBody,
  ApprovalsHashesV1: bincode(block.approvalsHashes),
  ApprovalsHashes: block.approvalsHashes,
  BlockSignaturesV1: bincode(block.blockSignaturesV1),
  BlockSignatures: block.blockSignatures,
  Deploy: bincode(legacyDeploy),
  Transaction: transaction,
  ExecutionResultV1: bincode(execution.deployMetadata),
  ExecutionResult: execution.executionResult,
  WasmV1Result: null,
  Transfers: bincode(transfers),
  FinalizedDeployApprovals: bincode(finalizedApprovals),
  FinalizedApprovals: finalizedApprovals,
  BlockWithSignatures: block.blockWithSignatures,
  TransactionWithExecutionInfo: execution.transactionWithExecutionInfo,
  Peers: node.peers,
  LastProgress: timestamp,
  ReactorState: string,
  NetworkName: string,
  ConsensusValidatorChanges: node.validatorChanges,
  BlockSynchronizerStatus: node.synchronizerStatus,
  AvailableBlockRange: node.blockRange,
  NextUpgrade: node.nextUpgrade,
  ConsensusStatus: node.consensusStatus,
  ChainspecRawBytes: node.chainspecRawBytes,
  Uptime: node.uptime,
  HighestBlockSequenceCheckResult: null,
  SpeculativeExecutionResult: execution.speculativeResult,
  GlobalStateQueryResult: queryResult,
  StoredValues: vec('stored_value', storedValue),
  GetTrieFullResult: trieResult,
  NodeStatus: node.nodeStatus,
  DictionaryQueryResult: struct({ key, result: inline(queryResult) }, (it) => queryResult.show(it.result)),
  BalanceResponse: balance,
  Reward: node.reward,
  ProtocolVersion: protocolVersion,
  ContractPackageWithProof: withProof(entities.contractPackage),
  ContractInformation: struct({
    hash: entities.contractHash,
    contract: withProof(entities.contract),
    wasm: option(withProof(entities.contractWasm)),
  }),
  AccountInformation: withProof(entities.account),
  PackageWithProof: withProof(entities.entityPackage),
  AddressableEntityInformation: struct({
    entity_addr: entityAddr,
    entity: withProof(entities.addressableEntity),
    bytecode: option(withProof(entities.byteCode)),
  }),
};

export const RESPONSE_TYPES: EnumTable = Object.keys(PAYLOADS);
export const PAYLOAD_LAYOUTS: readonly (Layout | null)[] = Object.values(PAYLOADS);
