import { byteSize, plural, type Reader, textOrBytes } from '../../../src/kit/index.js';
import { list, option, struct } from '../codec/containers.js';
import type { Layout } from '../codec/layout.js';
import { digest, readBytes, string, u64 } from '../codec/scalars.js';
import { tag, variant } from '../codec/variants.js';
import type { Context } from '../context.js';
import { cspr, phrases, timeSpan, words } from '../display.js';
import { motes, percent, protocolVersion, publicKey, timeDiff, timestamp } from './common.js';

export const uptime = u64.meaning((seconds) => timeSpan(seconds * 1000n));

export const peers = list(
  'peer',
  struct({ node_id: string, address: string }, (it) => string.show(it.address)),
);

export const blockRange = struct({ low: u64, high: u64 }, (it) => `${it.low} to ${it.high}`);

export const nextUpgrade = struct(
  {
    activation_point: variant('activation_tag', { EraId: { era_id: u64 }, Genesis: { timestamp } }),
    protocol_version: protocolVersion,
  },
  ({ activation_point: point, protocol_version }) =>
    `${protocolVersion.show(protocol_version)} at ${point.name === 'EraId' ? `era ${point.value.era_id}` : 'genesis'}`,
);

const blockSync = option(
  struct({ block_hash: digest, block_height: option(u64), acquisition_state: string }, (it) =>
    string.show(it.acquisition_state),
  ),
  'idle',
);

export const synchronizerStatus = struct({ historical: blockSync, forward: blockSync }, (it) =>
  phrases(`historical ${blockSync.show(it.historical)}`, `forward ${blockSync.show(it.forward)}`),
);

export const consensusStatus = struct({ validator_public_key: publicKey, round_length: option(timeDiff) }, (it) =>
  phrases(
    publicKey.show(it.validator_public_key),
    it.round_length !== null && `rounds of ${timeSpan(it.round_length)}`,
  ),
);

const statusChange = struct(
  { era_id: u64, validator_change: tag(['Added', 'Removed', 'Banned', 'CannotPropose', 'SeenAsFaulty']) },
  (it) => `${it.validator_change} in era ${it.era_id}`,
);

export const validatorChanges = list(
  'changed_validator',
  struct({ public_key: publicKey, status_changes: list('status_change', statusChange) }),
);

/** One of the TOML files of a chainspec. */
function tomlFile(fileName: string): Layout<Uint8Array> {
  return {
    read(r: Reader, name: string, cx: Context, start: number): Uint8Array {
      const bytes = readBytes(r, name, cx);
      r.emit(name, start, r.wants(name) ? textOrBytes(bytes) : null);
      r.offer(fileName, bytes);
      return bytes;
    },
    show: (bytes) => byteSize(bytes.length),
    declare: (name, names) => names.add(name, 'text'),
  };
}

export const chainspecRawBytes = struct({
  chainspec_bytes: tomlFile('chainspec.toml'),
  maybe_genesis_accounts_bytes: option(tomlFile('accounts.toml')),
  maybe_global_state_bytes: option(tomlFile('global_state.toml')),
});

export const reward = struct(
  { amount: motes, era_id: u64, delegation_rate: percent, switch_block_hash: digest },
  (it) => `${cspr(it.amount)} in era ${it.era_id}`,
);

const minimalBlockInfo = struct(
  { hash: digest, timestamp, era_id: u64, height: u64, state_root_hash: digest, creator: publicKey },
  (it) => `height ${it.height}`,
);

export const nodeStatus = struct(
  {
    protocol_version: protocolVersion,
    peers,
    build_version: string,
    chainspec_name: string,
    starting_state_root_hash: digest,
    last_added_block_info: option(minimalBlockInfo),
    our_public_signing_key: option(publicKey),
    round_length: option(timeDiff),
    next_upgrade: option(nextUpgrade),
    uptime: timeDiff,
    reactor_state: string,
    last_progress: timestamp,
    available_block_range: blockRange,
    block_sync: synchronizerStatus,
    latest_switch_block_hash: option(digest),
  },
  (it) =>
    phrases(
      words(string.show(it.chainspec_name), protocolVersion.show(it.protocol_version)),
      string.show(it.reactor_state),
      it.last_added_block_info && minimalBlockInfo.show(it.last_added_block_info),
      plural(it.peers.count, 'peer'),
    ),
);
