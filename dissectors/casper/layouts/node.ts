import { checked, hex, type Layout, option, plural, struct, textBytes, u64 } from '../../../src/kit/index.js';
import { describeBlock } from '../chain.js';
import { vec, withCheck } from '../codec/containers.js';
import { count } from '../codec/prefixes.js';
import { digest, string } from '../codec/scalars.js';
import { enumTag, rustEnum } from '../codec/variants.js';
import type { Context } from '../context.js';
import { cspr, timeSpan, withCommas, withSpaces } from '../display.js';
import { AS_REQUESTED, checkAgainstBlock, checkNumber } from '../verify/replies.js';
import { motes, percent, protocolVersion, publicKey, timeDiff, timestamp } from './common.js';

export const uptime = checked(
  u64.meaning((seconds) => timeSpan(seconds * 1000n)),
  (seconds, _r, cx: Context) => cx.learn({ uptime: seconds }),
);

export const peers = vec(
  'peer',
  struct({ node_id: string, address: string }, (it) => string.show(it.address)),
);

const blockRange = struct({ low: u64, high: u64 }, (it) => `${it.low} to ${it.high}`);

export const availableBlocks = withCheck(blockRange, (it, _r, cx) => cx.learn({ tip: it.high }));

export const nextUpgrade = struct(
  {
    activation_point: rustEnum('activation_tag', { EraId: { era_id: u64 }, Genesis: { timestamp } }),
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
  withCommas(`historical ${blockSync.show(it.historical)}`, `forward ${blockSync.show(it.forward)}`),
);

export const consensusStatus = struct({ validator_public_key: publicKey, round_length: option(timeDiff) }, (it) =>
  withCommas(
    publicKey.show(it.validator_public_key),
    it.round_length !== null && `rounds of ${timeSpan(it.round_length)}`,
  ),
);

const statusChange = struct(
  { era_id: u64, validator_change: enumTag(['Added', 'Removed', 'Banned', 'CannotPropose', 'SeenAsFaulty']) },
  (it) => `${it.validator_change} in era ${it.era_id}`,
);

export const validatorChanges = vec(
  'changed_validator',
  struct({ public_key: publicKey, status_changes: vec('status_change', statusChange) }),
);

/** One of the TOML files of a chainspec. */
function tomlFile(fileName: string): Layout<Uint8Array> {
  return checked(textBytes(count), (content, r) => r.offer(fileName, content));
}

export const chainspecRawBytes = struct({
  chainspec_bytes: tomlFile('chainspec.toml'),
  maybe_genesis_accounts_bytes: option(tomlFile('accounts.toml')),
  maybe_global_state_bytes: option(tomlFile('global_state.toml')),
});

export const reward = withCheck(
  struct(
    { amount: motes, era_id: u64, delegation_rate: percent, switch_block_hash: digest },
    (it) => `${cspr(it.amount)} in era ${it.era_id}`,
  ),
  (it, r, cx) => {
    const { era } = cx.query;
    if (typeof era === 'object')
      checkNumber(r, cx, 'era_id', it.era_id, cx.chain?.block(era)?.era, `in ${describeBlock(era)}`);
    else checkNumber(r, cx, 'era_id', it.era_id, era, AS_REQUESTED);
    checkAgainstBlock(r, cx, cx.chain?.block({ hash: hex(it.switch_block_hash) }), it);
  },
);

const minimalBlockInfo = withCheck(
  struct(
    { hash: digest, timestamp, era_id: u64, height: u64, state_root_hash: digest, creator: publicKey },
    (it) => `height ${it.height}`,
  ),
  ({ hash, height, era_id: era, state_root_hash: root }, _r, cx) =>
    cx.learn({ tip: height, block: { hash: hex(hash), height, era, stateRoot: hex(root), bodyHash: null } }),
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
    withCommas(
      withSpaces(string.show(it.chainspec_name), protocolVersion.show(it.protocol_version)),
      string.show(it.reactor_state),
      it.last_added_block_info && minimalBlockInfo.show(it.last_added_block_info),
      plural(it.peers.count, 'peer'),
    ),
);
