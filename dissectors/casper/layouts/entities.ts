import { clip, struct, u8, u32 } from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { string } from '../codec/scalars.js';
import { enumTag, rustEnum } from '../codec/variants.js';
import { withCommas } from '../display.js';
import { clType } from './cl-value.js';
import { accountHash, prefixed, protocolVersion, uref, wasm } from './common.js';
import { entityAddr, namedKeys } from './key.js';

export const contractHash = prefixed('contract-');
export const contractPackageHash = prefixed('contract-package-');

const associatedKeys = vec('associated_key', struct({ account_hash: accountHash, weight: u8 }));

export const account = struct(
  {
    account_hash: accountHash,
    named_keys: namedKeys,
    main_purse: uref,
    associated_keys: associatedKeys,
    action_thresholds: struct({ deployment: u8, key_management: u8 }, () => ''),
  },
  (it) => withCommas(accountHash.show(it.account_hash), namedKeys.show(it.named_keys)),
);

const parameter = struct(
  { name: string, cl_type: clType },
  (it) => `${clip(it.name, 40)}: ${clip(it.cl_type.name, 60)}`,
);

const entryPointMembers = {
  name: string,
  args: vec('parameter', parameter),
  ret: clType,
  access: rustEnum(
    'access_tag',
    { Public: {}, Groups: { group_names: vec('group_name', string) }, Template: {} },
    { tags: [1, 2, 3] },
  ),
  entry_point_type: enumTag(['Caller', 'Called', 'Factory'], { tags: [0, 1, 128] }),
};

const entryPoints = vec('named_entry_point', struct({ name: string, entry_point: struct(entryPointMembers) }));

export const contract = struct(
  {
    contract_package_hash: contractPackageHash,
    contract_wasm_hash: prefixed('contract-wasm-'),
    named_keys: namedKeys,
    entry_points: entryPoints,
    protocol_version: protocolVersion,
  },
  (it) => withCommas(entryPoints.show(it.entry_points).replace('named ', ''), namedKeys.show(it.named_keys)),
);

export const entryPointValue = rustEnum('entry_point_value_tag', {
  V1CasperVm: { ...entryPointMembers, entry_point_payment: enumTag(['Caller', 'DirectInvocationOnly', 'SelfOnward']) },
});

export const contractWasm = struct({ bytes: wasm });
export const byteCode = struct(
  { byte_code_kind: enumTag(['Empty', 'V1CasperWasm', 'V2CasperWasm']), bytes: wasm },
  (it) => withCommas(it.byte_code_kind, wasm.show(it.bytes)),
);

export const versionKey = { protocol_version_major: u32, entity_version: u32 };

function showVersion(it: { protocol_version_major: number; entity_version: number }): string {
  return `${it.entity_version} of protocol ${it.protocol_version_major}`;
}

const packageRules = {
  disabled_versions: vec('disabled_version', struct(versionKey, showVersion)),
  groups: vec('user_group', struct({ group_name: string, group_users: vec('user', uref) })),
  lock_status: enumTag(['Unlocked', 'Locked']),
};

const contractVersions = vec('package_version', struct({ ...versionKey, contract_hash: contractHash }, showVersion));

export const contractPackage = struct({ access_key: uref, versions: contractVersions, ...packageRules }, (it) =>
  contractVersions.show(it.versions),
);

export const entityPackage = struct({
  versions: vec('package_version', struct({ ...versionKey, entity_addr: entityAddr }, showVersion)),
  ...packageRules,
});

const entityKind = rustEnum('entity_kind_tag', {
  System: { system_entity_type: enumTag(['Mint', 'HandlePayment', 'StandardPayment', 'Auction']) },
  Account: { account_hash: accountHash },
  SmartContract: { contract_runtime: enumTag(['VmCasperV1', 'VmCasperV2']) },
});

export const addressableEntity = struct(
  {
    package_hash: prefixed('package-'),
    byte_code_hash: prefixed('byte-code-'),
    protocol_version: protocolVersion,
    main_purse: uref,
    associated_keys: associatedKeys,
    action_thresholds: struct({ deployment: u8, upgrade_management: u8, key_management: u8 }, () => ''),
    entity_kind: entityKind,
  },
  (it) => entityKind.show(it.entity_kind),
);
