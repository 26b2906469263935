import { struct, u8, u32, type ValueOf } from '../../../src/kit/index.js';
import { byteString, digest, string } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import { bid, bidKind, eraInfo, unbondingPurses, withdrawPurses } from './auction.js';
import { clValue, showParsed } from './cl-value.js';
import { prefixed, timestamp } from './common.js';
import * as entities from './entities.js';
import { deployInfo, transferV1 } from './transfer.js';

export const storedValue = rustEnum('stored_value_tag', {
  CLValue: clValue,
  Account: entities.account,
  ContractWasm: entities.contractWasm,
  Contract: entities.contract,
  ContractPackage: entities.contractPackage,
  Transfer: transferV1,
  DeployInfo: deployInfo,
  EraInfo: eraInfo,
  Bid: bid,
  Withdraw: withdrawPurses,
  Unbonding: unbondingPurses,
  BidKind: bidKind,
  SmartContract: entities.entityPackage,
  AddressableEntity: entities.addressableEntity,
  ByteCode: entities.byteCode,
  MessageTopic: struct({ message_count: u32, blocktime: timestamp, topic_name: string }, (it) =>
    string.show(it.topic_name),
  ),
  Message: { checksum: prefixed('message-checksum-') },
  NamedKey: struct({ named_key: clValue, key_name: clValue }, (it) => {
    return `${showParsed(it.key_name)} = ${showParsed(it.named_key)}`;
  }),
  Prepayment: { receipt: digest, prepayment_kind: u8, prepayment_data: byteString },
  EntryPoint: entities.entryPointValue,
  RawBytes: { bytes: byteString },
});

export type StoredValue = ValueOf<typeof storedValue>;
