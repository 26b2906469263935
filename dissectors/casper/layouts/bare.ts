import { clip, type Group, group, hex, inline, struct, textBytes } from '../../../src/kit/index.js';
import { withCheck } from '../codec/containers.js';
import { encodedAs } from '../codec/encodings.js';
import { count } from '../codec/prefixes.js';
import { byteString } from '../codec/scalars.js';
import { withBytes } from '../codec/with-bytes.js';
import { withCommas } from '../display.js';
import { dictionaryKey } from '../verify/encode.js';
import { checkComputed } from '../verify/hashes.js';
import { proven } from '../verify/proven.js';
import { lastProof } from '../verify/state.js';
import { arg, args } from './args.js';
import { bidKind } from './auction.js';
import * as block from './block.js';
import { clType, clValue } from './cl-value.js';
import { accountHashOf, publicKey, signed, transactionHash, uref, urefParts } from './common.js';
import { deploy, deployHeader, executableItem, legacyDeploy } from './deploy.js';
import * as entities from './entities.js';
import * as execution from './execution.js';
import { entityAddr, formatKey, key } from './key.js';
import { nodeStatus } from './node.js';
import { merkleProof, type Proof, proof } from './proof.js';
import * as state from './state.js';
import { storedValue } from './stored-value.js';
import { payloadV1, transaction, transactionV1 } from './transaction.js';
import { transfer } from './transfer.js';
import { trie } from './trie.js';

// What `--as` decodes. A value that is no struct is the one member of a struct, so that it has a name.

const inBincode = (layout: Group): Group => struct({ row: encodedAs('bincode', inline(layout)) });

/** What an SDK's user wants of a value that states no hash is its hash. */
function givingHash(what: string, layout: Group): Group {
  return withCheck(withBytes(layout), (it, r, cx) => checkComputed(r, cx, what, it.bytes));
}

const dictionaryValue = struct(
  { value: clValue, seed_uref_addr: byteString, dictionary_item_key_bytes: textBytes(count) },
  (it) => withCommas(clValue.show(it.value), dictionaryKey(it.seed_uref_addr, it.dictionary_item_key_bytes)),
);

const showProof = (it: Proof): string => `${key.show(it.key.value)} = ${storedValue.show(it.value.value)}`;

export const BARE_VALUES = {
  Deploy: deploy,
  DeployHeader: givingHash('the header', deployHeader),
  ExecutableDeployItem: executableItem,
  Transaction: transaction,
  TransactionV1: transactionV1,
  TransactionV1Payload: givingHash('the payload', payloadV1),
  TransactionHash: transactionHash,
  Approval: signed,
  RuntimeArgs: struct({ args }, (it) => clip(withCommas(...it.args.items.slice(0, 8).map(arg.show)), 200)),
  CLValue: clValue,
  CLType: struct({ cl_type: clType }),
  Key: struct({ key }, (it) => formatKey(it.key)),
  URef: struct({ parsed: uref }, (it) => urefParts.show(it.parsed)),
  PublicKey: struct({ public_key: publicKey }, (it) => `account-hash-${hex(accountHashOf(it.public_key))}`),
  EntityAddr: struct({ entity_addr: entityAddr }),
  StoredValue: storedValue,
  Account: entities.account,
  Contract: entities.contract,
  ContractPackage: entities.contractPackage,
  AddressableEntity: entities.addressableEntity,
  Package: entities.entityPackage,
  BidKind: bidKind,
  DictionaryValue: dictionaryValue,
  MerkleProof: proven(
    struct({ merkle_proof: merkleProof }, ({ merkle_proof: { items } }) => items.slice(-1).map(showProof).join('')),
    (it, cx) => lastProof(it.merkle_proof, cx, undefined),
  ),
  TrieMerkleProof: proven(group({ ...proof, show: showProof }), () => {}),
  Trie: trie,
  Block: block.block,
  BlockV1: block.blockV1,
  BlockHeader: block.blockHeader,
  BlockHeaderV1: block.blockHeaderV1,
  BlockBody: block.blockBody,
  BlockSignatures: block.blockSignatures,
  BlockWithSignatures: block.blockWithSignatures,
  ExecutionResult: execution.executionResult,
  Effects: struct({ effects: execution.effects }),
  Transfer: transfer,
  TransactionWithExecutionInfo: execution.transactionWithExecutionInfo,
  SpeculativeExecutionResult: execution.speculativeResult,
  GlobalStateQueryResult: state.queryResult,
  DictionaryQueryResult: state.dictionaryResult,
  BalanceResponse: state.balance,
  NodeStatus: nodeStatus,
  'bincode.Deploy': inBincode(legacyDeploy),
  'bincode.BlockHeader': inBincode(block.blockHeaderV1),
  'bincode.BlockBody': inBincode(block.blockBodyV1),
  'bincode.BlockSignatures': inBincode(block.blockSignaturesV1),
  'bincode.DeployMetadata': inBincode(execution.deployMetadata),
} satisfies Record<string, Group>;

export type ValueName = keyof typeof BARE_VALUES;
