import { option, struct, u64 } from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { addr, u512 } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import { cspr, withSpaces } from '../display.js';
import { accountHash, motes, prefixed, transactionHash, uref } from './common.js';
import { initiator } from './transaction.js';

const movement = {
  to: option(accountHash),
  source: uref,
  target: uref,
  amount: motes,
  gas: u512,
  transfer_id: option(u64),
};

function showMovement({ amount, to }: { amount: bigint; to: Uint8Array | null }): string {
  return withSpaces(cspr(amount), to && `to ${accountHash.show(to)}`);
}

export const transferV1 = struct({ deploy_hash: addr, from: accountHash, ...movement }, showMovement);
const transferV2 = struct({ transaction_hash: transactionHash, from: initiator, ...movement }, showMovement);

export const transfer = rustEnum('transfer_tag', { Version1: transferV1, Version2: transferV2 }, { terse: true });
export const transfers = vec('transfer', transfer);

export const transferAddrs = vec('transfer_addr', prefixed('transfer-'));

export const deployInfo = { deploy_hash: addr, transfers: transferAddrs, from: accountHash, source: uref, gas: u512 };
