import { hex } from '../../src/kit/index.js';
import type { BlockName } from './chain.js';
import { accountHashOf } from './layouts/common.js';
import type { BlockIdentifier, Get, StateIdentifier } from './layouts/get.js';
import { type EntityAddr, formatKey, ownerOfEntity } from './layouts/key.js';
import type { Query, StateName } from './query.js';
import { dictionaryKey } from './verify/encode.js';

type Arm<Union extends { name: string }, Name> = Extract<Union, { name: Name }>;
type Information = Arm<Get, 'Information'>['value'];
type Qualifier = Arm<Get, 'State'>['value']['qualifier'];

/** Joins each name to the prefix only once, so that all requests of a kind share one string. */
function prefixer(prefix: string): (name: string) => string {
  const joined = new Map<string, string>();
  return (name) => joined.get(name) ?? (joined.set(name, `${prefix} ${name}`).get(name) as string);
}

const [recordSubtype, informationSubtype, stateSubtype] = ['Record', 'Information', 'State'].map(prefixer);

/** What a Get asks for, without any values: `Information Uptime`, `State Balance`. */
export function subtypeOf(request: Get): string {
  if (request.name === 'Record') return recordSubtype(request.value.record.name);
  if (request.name === 'Information') return informationSubtype(request.value.name);
  return request.name === 'State' ? stateSubtype(request.value.qualifier.name) : 'Trie';
}

/** The query of a Get, but for its `hash`, which the layouts note as they read it. */
export function queryOf(request: Get): Query {
  if (request.name === 'Information') return informationQuery(request.value);
  if (request.name !== 'State') return {};
  const query = stateQuery(request.value.qualifier);
  query.state = stateName(request.value.state_identifier);
  return query;
}

function blockName(identifier: BlockIdentifier): BlockName {
  return identifier.name === 'Hash' ? { hash: hex(identifier.value.block_hash) } : identifier.value;
}

function stateName(identifier: StateIdentifier): StateName | undefined {
  if (identifier?.name === 'StateRootHash') return { root: hex(identifier.value.state_root_hash) };
  return identifier?.name === 'BlockHash' ? { hash: hex(identifier.value.block_hash) } : identifier?.value;
}

function informationQuery({ name, value }: Information): Query {
  switch (name) {
    case 'BlockHeader':
    case 'BlockWithSignatures': {
      const identifier = value.key?.block_identifier;
      if (identifier === null) return { latest: 'block' };
      return identifier?.name === 'Height' ? { height: identifier.value.height } : {};
    }
    case 'LatestSwitchBlockHeader':
      return { latest: 'switch block' };
    case 'Reward': {
      const era = value.key?.era_identifier;
      return era ? { era: era.name === 'Era' ? era.value.era_id : blockName(era.value) } : {};
    }
    case 'Package': {
      if (!value.key) return {};
      const { name: kind, value: id } = value.key.identifier;
      const address = kind === 'PackageAddr' ? id.package_hash : id.contract_package_hash;
      return { state: stateName(value.key.state_identifier), packageAddress: hex(address) };
    }
    case 'Entity': {
      if (!value.key) return {};
      const { state_identifier: state, identifier, include_bytecode: includesBytecode } = value.key;
      return { state: stateName(state), key: ownerKey(identifier.value), includesBytecode };
    }
    default:
      return {};
  }
}

function stateQuery({ name, value }: Qualifier): Query {
  if (name === 'Item') return { key: formatKey(value.base_key), path: value.path.items };
  if (name === 'Balance') {
    const { name: kind, value: id } = value.purse_identifier;
    if (kind === 'Purse') return { purse: hex(id.purse.addr) };
    return kind === 'Payment' || kind === 'Accumulate' ? {} : { key: ownerKey(id) };
  }
  if (name !== 'DictionaryItem') return {};
  const { name: kind, value: id } = value.identifier;
  if (kind === 'DictionaryItem') return { key: `dictionary-${hex(id.dictionary_addr)}` };
  const dictionaryItemKey = id.dictionary_item_key;
  if (kind !== 'URef') return { dictionaryItemKey };
  return { key: dictionaryKey(id.seed_uref.addr, Buffer.from(dictionaryItemKey)), dictionaryItemKey };
}

type Owner =
  | { public_key: Uint8Array }
  | { account_hash: Uint8Array }
  | { contract_hash: Uint8Array }
  | { entity_addr: EntityAddr };

/** An account or a contract has one key here, however it is named. */
function ownerKey(owner: Owner): string {
  if ('entity_addr' in owner) return ownerOfEntity(owner.entity_addr);
  if ('contract_hash' in owner) return `hash-${hex(owner.contract_hash)}`;
  return `account-hash-${hex('account_hash' in owner ? owner.account_hash : accountHashOf(owner.public_key))}`;
}
