import {
  bool,
  bytes,
  checked,
  clip,
  either,
  type Group,
  ifBytesRemain,
  inline,
  type Layout,
  type Members,
  option,
  type Reader,
  rest,
  sized,
  struct,
  u64,
  type ValueOf,
  type Values,
} from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { count } from '../codec/prefixes.js';
import { addr, digest, string } from '../codec/scalars.js';
import { enumTag, rustEnum } from '../codec/variants.js';
import type { Context } from '../context.js';
import { withCommas, withSpaces } from '../display.js';
import { delegatorKind } from './auction.js';
import { accountHash, prefixed, publicKey, transactionHash, uref } from './common.js';
import { contractHash, contractPackageHash } from './entities.js';
import { entityAddr, holdTag, key, keyTag } from './key.js';

const terse = { terse: true };

/** The hash by which a request names what it wants. The response is checked against it. */
const requestedHash = checked(digest, (hash, _r, cx: Context) => {
  cx.query.hash = hash;
});

const requestedTransaction = withCheck(transactionHash, (it, _r, cx) => {
  cx.query.hash = it.value.hash;
});

const height = struct({ height: u64 }, (it) => `height ${it.height}`);
const blockIdentifier = rustEnum(
  'block_identifier_tag',
  { Hash: { block_hash: requestedHash }, Height: height },
  terse,
);

const stateIdentifier = option(
  rustEnum(
    'state_identifier_tag',
    {
      BlockHash: struct({ block_hash: digest }, (it) => `block ${digest.show(it.block_hash)}`),
      BlockHeight: height,
      StateRootHash: struct({ state_root_hash: digest }, (it) => `root ${digest.show(it.state_root_hash)}`),
    },
    terse,
  ),
  'latest',
);

export type BlockIdentifier = ValueOf<typeof blockIdentifier>;
export type StateIdentifier = ValueOf<typeof stateIdentifier>;

function atState(what: string, state: StateIdentifier): string {
  return withSpaces(what, state && `at ${stateIdentifier.show(state)}`);
}

/** The key of a Record or Information request: a byte string that the tag before it explains. */
function keyOf<T>(content: Layout<T>): { key: Layout<T | undefined> } {
  return { key: sized(count, content, 'key_length') };
}

/** A node looks up a record by whatever bytes it is given. */
const otherRecordKey = inline(struct({ record_key: bytes(rest) }));
const hasLength = (length: number) => (r: Reader) => r.remaining === length;

function byHash(name: string): Layout {
  return either(hasLength(32), inline(struct({ [name]: requestedHash })), otherRecordKey);
}

/** The rows of a 1.x node are under a deploy's bare hash. */
const byTransaction = either(
  hasLength(33),
  inline(struct({ transaction_hash: requestedTransaction })),
  byHash('deploy_hash'),
);

const record = rustEnum(
  'record_type_tag',
  {
    BlockHeader: keyOf(byHash('block_hash')),
    BlockBody: keyOf(byHash('body_hash')),
    ApprovalsHashes: keyOf(byHash('block_hash')),
    BlockMetadata: keyOf(byHash('block_hash')),
    Transaction: keyOf(byTransaction),
    ExecutionResult: keyOf(byTransaction),
    Transfer: keyOf(byHash('block_hash')),
    FinalizedTransactionApprovals: keyOf(byTransaction),
  },
  { bits: 16 },
);

function keyed<M extends Members>(
  members: M,
  show?: (values: Values<M>) => string,
): { key: Layout<Values<M> | undefined> } {
  return keyOf(inline(struct(members, show)));
}

const noKey = keyed({});
const blockKey = keyed({ block_identifier: option(blockIdentifier, 'latest') });

const eraIdentifier = option(
  rustEnum('era_identifier_tag', { Era: { era_id: u64 }, Block: blockIdentifier }),
  'latest',
);

const packageIdentifier = rustEnum(
  'package_identifier_tag',
  {
    ContractPackageHash: { contract_package_hash: contractPackageHash },
    PackageAddr: { package_hash: prefixed('package-') },
  },
  terse,
);

const entityIdentifier = rustEnum(
  'entity_identifier_tag',
  {
    ContractHash: { contract_hash: contractHash },
    PublicKey: { public_key: publicKey },
    AccountHash: { account_hash: accountHash },
    EntityAddr: { entity_addr: entityAddr },
  },
  terse,
);

const information = rustEnum(
  'info_type_tag',
  {
    BlockHeader: blockKey,
    BlockWithSignatures: blockKey,
    Transaction: keyed({ transaction_hash: requestedTransaction, with_finalized_approvals: bool }),
    Peers: noKey,
    Uptime: noKey,
    LastProgress: noKey,
    ReactorState: noKey,
    NetworkName: noKey,
    ConsensusValidatorChanges: noKey,
    BlockSynchronizerStatus: noKey,
    AvailableBlockRange: noKey,
    NextUpgrade: noKey,
    ConsensusStatus: noKey,
    ChainspecRawBytes: noKey,
    NodeStatus: noKey,
    LatestSwitchBlockHeader: noKey,
    Reward: keyed(
      { era_identifier: eraIdentifier, validator: publicKey, delegator_kind: option(delegatorKind) },
      (it) => withCommas(publicKey.show(it.validator), eraIdentifier.show(it.era_identifier)),
    ),
    ProtocolVersion: noKey,
    Package: keyed({ state_identifier: stateIdentifier, identifier: packageIdentifier }, (it) =>
      atState(packageIdentifier.show(it.identifier), it.state_identifier),
    ),
    Entity: keyed({ state_identifier: stateIdentifier, identifier: entityIdentifier, include_bytecode: bool }, (it) =>
      atState(entityIdentifier.show(it.identifier), it.state_identifier),
    ),
  },
  { bits: 16 },
);

function inDictionary<T>(ownerName: string, owner: Layout<T>): Group<{ dictionary_item_key: string }> {
  return struct(
    { owner: inline(struct({ [ownerName]: owner })), dictionary_name: string, dictionary_item_key: string },
    (it) =>
      `${owner.show(it.owner[ownerName] as T)}/${clip(it.dictionary_name, 40)}[${string.show(it.dictionary_item_key)}]`,
  );
}

const dictionaryItem = rustEnum(
  'dictionary_tag',
  {
    AccountNamedKey: inDictionary('account_hash', accountHash),
    ContractNamedKey: inDictionary('contract_hash', contractHash),
    EntityNamedKey: inDictionary('entity_addr', entityAddr),
    URef: struct({ seed_uref: uref, dictionary_item_key: string }, (it) => {
      return `${uref.show(it.seed_uref)}[${string.show(it.dictionary_item_key)}]`;
    }),
    DictionaryItem: { dictionary_addr: prefixed('dictionary-') },
  },
  terse,
);

const purseIdentifier = rustEnum(
  'purse_tag',
  {
    Payment: {},
    Accumulate: {},
    Purse: { purse: uref },
    PublicKey: { public_key: publicKey },
    Account: { account_hash: accountHash },
    Entity: { entity_addr: entityAddr },
  },
  terse,
);

/** The first bytes of a key, so its tags are those of keys. */
const keyPrefix = rustEnum(
  'key_prefix_tag',
  {
    BidAddr: rustEnum('bid_prefix_tag', { DelegatedAccount: { account_hash: accountHash } }, { tags: [2] }),
    Message: { entity_addr: entityAddr, topic_name_hash: ifBytesRemain(addr) },
    NamedKey: { entity_addr: entityAddr },
    BalanceHold: struct({ hold_tag: holdTag, addr }, (it) => `${it.hold_tag} ${addr.show(it.addr)}`),
    EntryPoint: struct({ entry_point_vm: enumTag(['VmCasperV1', 'VmCasperV2']), entity_addr: entityAddr }, (it) =>
      entityAddr.show(it.entity_addr),
    ),
  },
  { tags: [15, 19, 20, 22, 23] },
);

const qualifier = rustEnum('qualifier_tag', {
  Item: struct({ base_key: key, path: vec('path_name', string) }, (it) =>
    clip(
      it.path.items.reduce((text, name) => `${text}/${name}`, key.show(it.base_key)),
      120,
    ),
  ),
  AllItems: { key_tag: keyTag },
  DictionaryItem: { identifier: dictionaryItem },
  Balance: { purse_identifier: purseIdentifier },
  ItemsByPrefix: { key_prefix: keyPrefix },
});

export const get = rustEnum(
  'get_tag',
  {
    Record: struct({ record: inline(record) }, (it) => `record ${record.show(it.record)}`),
    Information: information,
    State: struct({ state_identifier: stateIdentifier, qualifier: inline(qualifier) }, (it) =>
      atState(qualifier.show(it.qualifier), it.state_identifier),
    ),
    Trie: struct({ trie_key: requestedHash }, (it) => `Trie ${digest.show(it.trie_key)}`),
  },
  terse,
);
export type Get = ValueOf<typeof get>;
