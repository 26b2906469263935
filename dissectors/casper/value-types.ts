import type { Cursor, ValueType, ValueTypes } from '../../src/kit/index.js';
import type { CasperOptions } from './context.js';
import { clValueReader, readValue } from './decode.lazy.js';
import type { ValueName } from './layouts/bare.js';

const ABOUT: Readonly<Record<ValueName, string>> = {
  Deploy: 'A deploy, with its hashes and approvals checked',
  DeployHeader: "A deploy's header; gives its hash",
  ExecutableDeployItem: "A deploy's payment or session",
  Transaction: 'A tag, then a Deploy or a TransactionV1',
  TransactionV1: 'A version 1 transaction without that tag, with its hash and approvals checked',
  TransactionV1Payload: 'What the hash of a TransactionV1 covers; gives that hash',
  TransactionHash: 'A tag and a hash',
  Approval: 'A public key and a signature',
  RuntimeArgs: 'A list of names, each with a CLValue',
  CLValue: 'A length, the bytes of a value, and its CLType',
  CLType: 'The type of a CLValue',
  Key: 'A key of the global state',
  URef: 'An address and its access rights',
  PublicKey: 'A tag and a key; gives its account hash',
  EntityAddr: 'The address of an addressable entity',
  StoredValue: 'A tag, then any value of the global state',
  Account: 'An account, without the tag of a StoredValue',
  Contract: 'A contract, likewise',
  ContractPackage: 'A contract package, likewise',
  AddressableEntity: 'An addressable entity, likewise',
  Package: 'A package of entities, likewise',
  BidKind: 'A record of the auction, likewise',
  DictionaryValue: "A dictionary item as the state holds it; gives the item's key",
  MerkleProof: "A list of proofs, as in an SDK's merkle_proof; gives their state root",
  TrieMerkleProof: 'One proof of such a list',
  Trie: 'A leaf, node or extension; gives its hash',
  Block: 'A version tag and a block, with its hashes checked',
  BlockV1: 'A block of a 1.x node, which has no version tag',
  BlockHeader: 'A version tag and a header; gives the hash of its block',
  BlockHeaderV1: 'A header of a 1.x node, which has no version tag',
  BlockBody: 'A version tag and a body; gives its hash',
  BlockSignatures: "A block's finality signatures, which are checked",
  BlockWithSignatures: 'A Block and its BlockSignatures',
  ExecutionResult: 'A version tag and the result of a transaction',
  Effects: 'The transforms of an execution',
  Transfer: 'A version tag and a transfer',
  TransactionWithExecutionInfo: 'The payload of the reply of this name',
  SpeculativeExecutionResult: 'The payload of the reply of this name',
  GlobalStateQueryResult: 'A StoredValue and its MerkleProof, which must agree',
  DictionaryQueryResult: 'A Key and its GlobalStateQueryResult',
  BalanceResponse: 'A balance and its proofs, which must agree',
  NodeStatus: 'The payload of the reply of this name',
  'bincode.Deploy': "A deploy as a 1.x node's database holds it",
  'bincode.BlockHeader': 'A header, likewise',
  'bincode.BlockBody': 'A body, likewise',
  'bincode.BlockSignatures': 'Finality signatures, likewise',
  'bincode.DeployMetadata': "A deploy's results, likewise",
};

const SIMPLE_CL_TYPES = ['Bool', 'I32', 'I64', 'U8', 'U32', 'U64', 'U128', 'U256', 'U512', 'String'];
const GENERIC_CL_TYPES = {
  Option: 'U64',
  List: 'Key',
  ByteArray: '32',
  Result: 'Unit, U8',
  Map: 'String, U512',
  Tuple1: 'U8',
  Tuple2: 'Key, URef',
  Tuple3: 'U8, U8, String',
};

/** The years 2019 to 2109, in milliseconds. */
const TIMESTAMPS = { from: 1_546_300_800_000n, to: 2n ** 42n };
/** The calltable of a TransactionV1 has three fields. The first is its hash, so the second is at offset 32. */
const V1_CALLTABLE = Buffer.from('03000000000000000000010020000000', 'hex');

function startsDeploy(head: Cursor): boolean {
  const algorithm = head.u8();
  if (algorithm !== 1 && algorithm !== 2) return false;
  head.skip(31 + algorithm);
  const time = head.u64();
  return time >= TIMESTAMPS.from && time < TIMESTAMPS.to && head.u64() < TIMESTAMPS.to;
}

const startsV1 = (head: Cursor): boolean => V1_CALLTABLE.every((byte) => head.u8() === byte);

const RECOGNISERS: Partial<Record<ValueName, ValueType['recognise']>> = {
  Deploy: startsDeploy,
  TransactionV1: startsV1,
  Transaction(head): boolean {
    const tag = head.u8();
    return tag === 0 ? startsDeploy(head) : tag === 1 && startsV1(head);
  },
};

/** The names are here and the layouts are not, so that a run loads those only when it decodes a value. */
export function types(options: CasperOptions): ValueTypes {
  const ofClType = (name: string): ValueType => ({
    about: `The bytes of a CLValue of the type ${name}`,
    read: (r) => clValueReader(name, options)(r),
  });
  const all: Record<string, ValueType> = {};
  for (const [name, about] of Object.entries(ABOUT) as [ValueName, string][]) {
    all[`casper.${name}`] = { about, read: (r) => readValue(r, name, options), recognise: RECOGNISERS[name] };
  }
  for (const name of SIMPLE_CL_TYPES) all[`casper.${name}`] = ofClType(name);
  for (const [name, example] of Object.entries(GENERIC_CL_TYPES)) {
    all[`casper.${name}`] = {
      ...ofClType(`${name}<${example}>`),
      about: `The bytes of a CLValue, as in casper.${name}<${example}>`,
      withParameters: (parameters) => ({ about: '', read: clValueReader(`${name}<${parameters}>`, options) }),
    };
  }
  return all;
}
