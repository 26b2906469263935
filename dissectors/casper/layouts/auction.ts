import { bool, list, option, struct, u32, u64 } from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { addr } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import { cspr } from '../display.js';
import { motes, motes64, percent, publicKey, timestamp, uref } from './common.js';

const VESTING_WEEKS = 14;

const vestingSchedule = option(
  struct({
    initial_release_timestamp_millis: timestamp,
    locked_amounts: option(list('amount', motes, VESTING_WEEKS)),
  }),
);

export const delegatorKind = rustEnum('delegator_tag', { PublicKey: { public_key: publicKey }, Purse: { addr } });

function showStake(it: { validator_public_key: Uint8Array; staked_amount: bigint }): string {
  return `${cspr(it.staked_amount)} with ${publicKey.show(it.validator_public_key)}`;
}

const validatorStake = {
  validator_public_key: publicKey,
  bonding_purse: uref,
  staked_amount: motes,
  delegation_rate: percent,
  vesting_schedule: vestingSchedule,
};

const delegatedStake = {
  staked_amount: motes,
  bonding_purse: uref,
  validator_public_key: publicKey,
  vesting_schedule: vestingSchedule,
};

const delegation = struct({
  delegator_public_key: publicKey,
  delegator: struct({ delegator_public_key: publicKey, ...delegatedStake }, showStake),
});

export const bid = struct({ ...validatorStake, delegators: vec('delegation', delegation), inactive: bool }, showStake);

const withdrawal = {
  bonding_purse: uref,
  validator_public_key: publicKey,
  unbonder_public_key: publicKey,
  era_of_creation: u64,
  amount: motes,
};

const showAmount = (it: { amount: bigint }): string => cspr(it.amount);

export const withdrawPurses = { purses: vec('withdrawal', struct(withdrawal, showAmount)) };
export const unbondingPurses = {
  purses: vec('unbonding', struct({ ...withdrawal, new_validator: option(publicKey) }, showAmount)),
};

const unbondKind = rustEnum('unbond_tag', {
  Validator: { public_key: publicKey },
  DelegatedPublicKey: { public_key: publicKey },
  DelegatedPurse: { addr },
});

const unbondEra = struct(
  { bonding_purse: uref, era_of_creation: u64, amount: motes, new_validator: option(publicKey) },
  showAmount,
);

export const bidKind = rustEnum('bid_tag', {
  Unified: bid,
  Validator: struct(
    {
      ...validatorStake,
      inactive: bool,
      minimum_delegation_amount: motes64,
      maximum_delegation_amount: motes64,
      reserved_slots: u32,
    },
    showStake,
  ),
  Delegator: struct({ delegator_kind: delegatorKind, ...delegatedStake }, showStake),
  Bridge: { old_validator_public_key: publicKey, new_validator_public_key: publicKey, era_id: u64 },
  Credit: struct({ validator_public_key: publicKey, era_id: u64, amount: motes }, showAmount),
  Reservation: { delegator_kind: delegatorKind, validator_public_key: publicKey, delegation_rate: percent },
  Unbond: { validator_public_key: publicKey, unbond_kind: unbondKind, eras: vec('unbond_era', unbondEra) },
});

const allocated = { validator_public_key: publicKey, amount: motes };

const allocation = rustEnum('allocation_tag', {
  Validator: struct(allocated, showAmount),
  Delegator: struct({ delegator_public_key: publicKey, ...allocated }, showAmount),
  DelegatorKind: struct({ delegator_kind: delegatorKind, ...allocated }, showAmount),
});

export const eraInfo = { seigniorage_allocations: vec('allocation', allocation) };
