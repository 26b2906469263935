import type { EnumTable, Layout } from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { encodedAs } from '../codec/encodings.js';
import { string } from '../codec/scalars.js';
import { finalizedApprovals } from './approvals.js';
import * as block from './block.js';
import { protocolVersion, timestamp } from './common.js';
import { legacyDeploy } from './deploy.js';
import * as execution from './execution.js';
import * as node from './node.js';
import * as state from './state.js';
import { storedValue } from './stored-value.js';
import { transaction } from './transaction.js';
import { transfers } from './transfer.js';
import { trieResult } from './trie.js';

function bincode(layout: Layout): Layout {
  return encodedAs('bincode', layout);
}

/** In the order of their tags. The crate names two types for which it has no payload, and which no node sends. */
const PAYLOADS: Readonly<Record<string, Layout | null>> = {
  BlockHeaderV1: bincode(block.blockHeaderV1),
  BlockHeader: block.blockHeader,
  BlockBodyV1: bincode(block.blockBodyV1),
  BlockBody: block.blockBody,
  ApprovalsHashesV1: bincode(state.approvalsHashes),
  ApprovalsHashes: state.approvalsHashes,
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
  AvailableBlockRange: node.availableBlocks,
  NextUpgrade: node.nextUpgrade,
  ConsensusStatus: node.consensusStatus,
  ChainspecRawBytes: node.chainspecRawBytes,
  Uptime: node.uptime,
  HighestBlockSequenceCheckResult: null,
  SpeculativeExecutionResult: execution.speculativeResult,
  GlobalStateQueryResult: state.queryResult,
  StoredValues: vec('stored_value', storedValue),
  GetTrieFullResult: trieResult,
  NodeStatus: node.nodeStatus,
  DictionaryQueryResult: state.dictionaryResult,
  BalanceResponse: state.balance,
  Reward: node.reward,
  ProtocolVersion: protocolVersion,
  ContractPackageWithProof: state.contractPackageResult,
  ContractInformation: state.contractInformation,
  AccountInformation: state.accountInformation,
  PackageWithProof: state.entityPackageResult,
  AddressableEntityInformation: state.entityInformation,
};

export const RESPONSE_TYPES: EnumTable = Object.keys(PAYLOADS);
export const PAYLOAD_LAYOUTS: readonly (Layout | null)[] = Object.values(PAYLOADS);
