import {
  bytes,
  type Group,
  hex,
  inline,
  type Layout,
  option,
  shortHex,
  struct,
  u32,
  u64,
  type ValueOf,
} from '../../../src/kit/index.js';
import { briefly, formatted, type Parts, vec } from '../codec/containers.js';
import { byEncoding } from '../codec/encodings.js';
import { addr, string } from '../codec/scalars.js';
import { enumTag, rustEnum } from '../codec/variants.js';
import { timestamp, urefParts } from './common.js';

function addressed(prefix: string): Parts<{ addr: Uint8Array }> {
  return { ...struct({ addr }, (it) => prefix + hex(it.addr)), brief: (it) => prefix + shortHex(it.addr) };
}

/** A key of which there is only one. bytesrepr pads it to the usual size. */
function padded(prefix: string, length = 32): Group {
  const padding = byEncoding({ bytesrepr: bytes(length), bincode: inline(struct({})) });
  return struct({ padding }, () => prefix + '00'.repeat(length));
}

function littleEndianHex(value: bigint): string {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(value);
  return hex(bytes);
}

const terse = { terse: true };

const entityParts = rustEnum(
  'entity_tag',
  {
    System: addressed('entity-system-'),
    Account: addressed('entity-account-'),
    SmartContract: addressed('entity-contract-'),
  },
  terse,
);
const entity = inline(entityParts);
export const entityAddr = formatted(entityParts);
export type EntityAddr = ValueOf<typeof entityAddr>;

/** The key that the entity's account or contract has on a network without addressable entities. */
export function ownerOfEntity({ name, value }: EntityAddr): string {
  return `${name === 'Account' ? 'account-hash' : 'hash'}-${hex(value.addr)}`;
}

/** Written as the hex of its bytes, the tag included. */
function bid(tagHex: string, others: Readonly<Record<string, Layout<Uint8Array | bigint>>> = {}): Group {
  return struct({ validator_addr: addr, ...others }, (parts) => {
    const all: (Uint8Array | bigint)[] = Object.values(parts);
    return `bid-addr-${tagHex}${all.map((it) => (typeof it === 'bigint' ? littleEndianHex(it) : hex(it))).join('')}`;
  });
}

const bidAddr = rustEnum(
  'bid_addr_tag',
  {
    Unified: bid('00'),
    Validator: bid('01'),
    DelegatedAccount: bid('02', { delegator_addr: addr }),
    DelegatedPurse: bid('03', { delegator_addr: addr }),
    Credit: bid('04', { era_id: u64 }),
    ReservedDelegationAccount: bid('05', { delegator_addr: addr }),
    ReservedDelegationPurse: bid('06', { delegator_addr: addr }),
    UnbondAccount: bid('07', { unbonder_addr: addr }),
    UnbondPurse: bid('08', { unbonder_addr: addr }),
    ValidatorRev: bid('09'),
  },
  terse,
);

const byteCodeAddr = rustEnum(
  'byte_code_tag',
  {
    Empty: struct({}, () => `byte-code-empty-${'00'.repeat(32)}`),
    V1CasperWasm: addressed('byte-code-v1-wasm-'),
    V2CasperWasm: addressed('byte-code-v2-wasm-'),
  },
  { terse: true, bincodeOrder: ['V1CasperWasm', 'V2CasperWasm', 'Empty'] },
);

const messageAddr = struct({ entity, topic_name_hash: addr, message_index: option(u32) }, (it) => {
  const topic = `${entity.show(it.entity)}-${hex(it.topic_name_hash)}`;
  return it.message_index === null ? `message-topic-${topic}` : `message-${topic}-${it.message_index.toString(16)}`;
});

function namedInEntity(prefix: string): Group {
  return struct({ entity, name_hash: addr }, (it) => `${prefix}${entity.show(it.entity)}-${hex(it.name_hash)}`);
}

const blockGlobalAddr = rustEnum(
  'block_global_tag',
  {
    BlockTime: padded('block-time-', 31),
    MessageCount: padded('block-message-count-', 31),
    ProtocolVersion: padded('block-protocol-version-', 31),
    AddressableEntity: padded('block-addressable-entity-', 31),
  },
  terse,
);

export const holdTag = enumTag(['Gas', 'Processing']);

export function formatHoldKey(it: { hold_tag: string; addr: Uint8Array; block_time: bigint }): string {
  return `balance-hold-${it.hold_tag === 'Gas' ? '00' : '01'}${hex(it.addr)}${littleEndianHex(it.block_time)}`;
}

const balanceHoldAddr = struct({ hold_tag: holdTag, addr, block_time: timestamp }, formatHoldKey);

const KEYS = {
  Account: addressed('account-hash-'),
  Hash: addressed('hash-'),
  URef: urefParts,
  Transfer: addressed('transfer-'),
  DeployInfo: addressed('deploy-'),
  EraInfo: struct({ era_id: u64 }, (it) => `era-${it.era_id}`),
  Balance: addressed('balance-'),
  Bid: addressed('bid-'),
  Withdraw: addressed('withdraw-'),
  Dictionary: addressed('dictionary-'),
  SystemEntityRegistry: padded('system-entity-registry-'),
  EraSummary: padded('era-summary-'),
  Unbond: addressed('unbond-'),
  ChainspecRegistry: padded('chainspec-registry-'),
  ChecksumRegistry: padded('checksum-registry-'),
  BidAddr: bidAddr,
  Package: addressed('package-'),
  AddressableEntity: entityParts,
  ByteCode: byteCodeAddr,
  Message: messageAddr,
  NamedKey: namedInEntity('named-key-'),
  BlockGlobal: blockGlobalAddr,
  BalanceHold: balanceHoldAddr,
  EntryPoint: rustEnum('entry_point_addr_tag', { VmCasperV1: namedInEntity('entry-point-v1-') }, terse),
  State: struct({ entity }, (it) => `state-${entity.show(it.entity)}`),
  RewardsHandling: padded('rewards-handling-'),
};

export const keyTag = enumTag(Object.keys(KEYS));
const keyParts = rustEnum('key_tag', KEYS, terse);
export const key = formatted<ValueOf<typeof keyParts>>({
  ...keyParts,
  brief: ({ name, value }) => briefly<unknown>(KEYS[name], value),
});
export type Key = ValueOf<typeof key>;

/** The whole key, as Casper writes it. */
export const formatKey = keyParts.show;

export const namedKeys = vec(
  'named_key',
  struct({ name: string, key }, (it) => `${string.show(it.name)} = ${key.show(it.key)}`),
);
