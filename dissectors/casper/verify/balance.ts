import type { Listed } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { abbreviate, cspr } from '../display.js';
import { formatHoldKey } from '../layouts/key.js';
import type { Proof } from '../layouts/proof.js';
import { clValueIn, demand, demandKey, doubt, keyOf } from './proven.js';

interface Balance {
  readonly total_balance: bigint;
  readonly available_balance: bigint;
  readonly total_balance_proof: Proof;
  readonly balance_holds: Listed<{
    readonly block_time: bigint;
    readonly holds: Listed<{ readonly hold_tag: string; readonly amount: bigint; readonly proof: Proof }>;
  }>;
}

function demandAmount(proof: Proof, amount: bigint, what: string, field: string): void {
  const proved = clValueIn<bigint>(proof, 'U512');
  const actual = (): string => (proved === undefined ? 'no amount' : cspr(proved));
  demand(proved === amount, field, () => `${what} is ${cspr(amount)}, but its proof has ${actual()}`);
}

export function tieBalance(balance: Balance, cx: Context): void {
  const { total_balance: total, available_balance: available, total_balance_proof: proof } = balance;
  const key = proof.key.value;
  demand(
    key.name === 'Balance',
    'total_balance_proof',
    () => `the proof is of ${abbreviate(keyOf(proof))}, which is no balance`,
  );
  const purse = cx.query.purse ?? (cx.query.key && cx.chain?.mainPurse(cx.query.key));
  if (purse) demandKey(proof, `balance-${purse}`, 'total_balance_proof');
  else doubt(cx, 'purse not known');
  demandAmount(proof, total, 'the total balance', 'total_balance');

  let held = 0n;
  const counted = new Set<string>();
  for (const { block_time, holds } of balance.balance_holds.items) {
    for (const { hold_tag, amount, proof: holdProof } of holds.items) {
      const holdKey = formatHoldKey({ hold_tag, addr: key.value.addr, block_time });
      demandKey(holdProof, holdKey, 'balance_holds');
      demandAmount(holdProof, amount, 'a hold', 'balance_holds');
      if (!counted.has(holdKey)) held += amount;
      counted.add(holdKey);
    }
  }
  // A network may release a hold gradually, so the holds give only a range.
  demand(
    available <= total && available >= total - held,
    'available_balance',
    () =>
      `${cspr(available)} is available, which does not follow from a total of ${cspr(total)} and holds of ${cspr(held)}`,
  );
}
