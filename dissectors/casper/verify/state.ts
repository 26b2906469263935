import { blake2b256, clip, type Group, hex, type Listed, plural, quote, sameBytes } from '../../../src/kit/index.js';
import { withCheck } from '../codec/containers.js';
import type { Context, Doubt } from '../context.js';
import { abbreviate, contrast, cspr } from '../display.js';
import type { CLValue } from '../layouts/cl-value.js';
import { formatHoldKey, formatKey, type Key, ownerOfEntity } from '../layouts/key.js';
import type { Proof } from '../layouts/proof.js';
import { type StoredValue, storedValue } from '../layouts/stored-value.js';
import { dictionaryKey, littleEndian32, withLength } from './encode.js';
import type { WithBytes } from './hashes.js';
import { concludeProofs, isTooLarge, reportBadProof } from './proofs.js';

// A proof that leads to the right root shows only that its own key has its own value. These checks tie it to the key
// that was asked for, and to the value that the reply gives beside it. They follow TrackingCopy::query in casper-storage.

const CL_VALUE_HEAD_BYTES = 5;
const SEED_BYTES = 32;

/** Thrown to end the checks of one reply at its first fault. */
class Unproven {
  readonly text: string;
  readonly field: string;

  constructor(text: string, field: string) {
    this.text = text;
    this.field = field;
  }
}

function demand(holds: boolean, field: string, text: () => string): asserts holds {
  if (!holds) throw new Unproven(text(), field);
}

function doubt({ proofs }: Context, reason: Doubt): void {
  if (proofs) proofs.doubt ??= reason;
}

/** A value with proofs. `tie` throws if they are not proofs of that value. */
export function proven<T>(layout: Group<T>, tie: (value: T, cx: Context) => void): Group<T> {
  return withCheck(layout, (value, r, cx) => {
    if (cx.options.proofs === 'skip') return;
    try {
      if (!isTooLarge(r, cx)) tie(value, cx);
    } catch (thrown) {
      if (!(thrown instanceof Unproven)) throw thrown;
      reportBadProof(r, cx, thrown.text, thrown.field);
    }
    concludeProofs(r, cx);
  });
}

/** The state holds a URef without its access rights. */
function normalised(key: string): string {
  return key.startsWith('uref-') ? `${key.slice(0, key.lastIndexOf('-'))}-000` : key;
}

const keyOf = (proof: Proof): string => formatKey(proof.key.value);

function demandKey(proof: Proof, expected: string, field: string): void {
  const key = normalised(keyOf(proof));
  demand(key === normalised(expected), field, () => `a proof is of the key ${contrast(key, normalised(expected))}`);
}

function parsedAs<T>(value: CLValue, type: string): T | undefined {
  return value.type.name === type ? (value.parsed as T) : undefined;
}

function clValueIn<T>({ value: { value } }: Proof, type: string): T | undefined {
  return value.name === 'CLValue' ? parsedAs<T>(value.value, type) : undefined;
}

/** The key that a query goes on to from a proven value. It takes from `names` the name that it uses. */
function nextKey(proof: Proof, names: string[], lastName: string | undefined): string | undefined {
  const { name: kind, value } = proof.value.value;
  let key: Key | undefined;
  if (kind === 'Account' || kind === 'Contract') {
    const name = names.shift();
    key = value.named_keys.items.findLast((named) => named.name === name)?.key;
  } else if (kind === 'AddressableEntity') {
    const name = names.shift();
    return name === undefined
      ? undefined
      : `named-key-${keyOf(proof)}-${hex(blake2b256(withLength(Buffer.from(name))))}`;
  } else if (kind === 'NamedKey') {
    if (parsedAs(value.key_name, 'String') === lastName) key = parsedAs(value.named_key, 'Key');
  } else key = clValueIn(proof, 'Key');
  return key && formatKey(key);
}

/** Holds the proofs to the way from a key along a path, one for each value on it. Returns the last. */
function follow(proofs: readonly Proof[], base: string, path: readonly string[]): Proof {
  const field = 'merkle_proof';
  const names = [...path];
  let key = base;
  for (let index = 0; ; index++) {
    const proof = proofs[index];
    demand(proof !== undefined, field, () => `there is no proof of ${abbreviate(key)}`);
    demandKey(proof, key, field);
    // A named key that the path led to is followed to what it names.
    if (names.length === 0 && (path.length === 0 || !key.startsWith('named-key-'))) {
      const extra = proofs.length - index - 1;
      demand(extra === 0, field, () => `the path ends at ${abbreviate(key)}, with ${plural(extra, 'proof')} left over`);
      return proof;
    }
    const name = names[0];
    const next = nextKey(proof, names, path[path.length - names.length - 1]);
    demand(
      next !== undefined,
      field,
      () => `the proven value of ${abbreviate(key)} does not lead on${name === undefined ? '' : ` to ${quote(name)}`}`,
    );
    key = next;
  }
}

function notTheValue(proof: Proof): string {
  return `the value is not the one that is proven, which is ${clip(storedValue.show(proof.value.value), 80)}`;
}

/** Notes the main purse of an account or an entity whose proof is known to hold. */
function learnPurse(cx: Context, proof: Proof): void {
  if (cx.proofs?.doubt) return;
  const {
    key,
    value: { value: stored },
  } = proof;
  if (stored.name !== 'Account' && stored.name !== 'AddressableEntity') return;
  const owner = key.value.name === 'AddressableEntity' ? ownerOfEntity(key.value.value) : keyOf(proof);
  cx.learn({ purses: [...(cx.facts?.purses ?? []), [owner, hex(stored.value.main_purse.addr)]] });
}

export interface WithProofs<T> {
  readonly value: WithBytes<T>;
  readonly merkle_proof: Listed<Proof>;
}

export function lastProof(
  { items }: Listed<Proof>,
  cx: Context,
  key: string | undefined,
  path: readonly string[] = [],
): Proof {
  demand(items.length > 0, 'merkle_proof', () => 'the value comes with no proof');
  if (key === undefined) doubt(cx, 'key not known');
  const last = key === undefined ? items[items.length - 1] : follow(items, key, path);
  learnPurse(cx, last);
  return last;
}

/** The state wraps the value of a dictionary item together with the dictionary's seed and the item's key. */
function unwrapItem(proof: Proof, value: Uint8Array): { seed: Uint8Array; itemKey: Uint8Array } | null {
  const wrapped = clValueIn<Uint8Array>(proof, 'Any');
  const inner = value.subarray(1);
  const isClValue = value[0] === 0 && inner.length >= CL_VALUE_HEAD_BYTES;
  if (!wrapped || !isClValue || !sameBytes(wrapped.subarray(0, inner.length), inner)) return null;
  const seed = wrapped.subarray(inner.length + 4, inner.length + 4 + SEED_BYTES);
  const itemKey = wrapped.subarray(inner.length + 8 + SEED_BYTES);
  return sameBytes(Buffer.concat([inner, withLength(seed), withLength(itemKey)]), wrapped) ? { seed, itemKey } : null;
}

/** The reply to an Item or a DictionaryItem request. */
export function tieQueryResult(result: WithProofs<unknown>, cx: Context, key = cx.query.key): void {
  const { path, dictionaryItemKey } = cx.query;
  const proof = lastProof(result.merkle_proof, cx, key, path);
  const item = proof.key.value.name === 'Dictionary' ? unwrapItem(proof, result.value.bytes) : null;
  demand(item !== null || sameBytes(proof.value.bytes, result.value.bytes), 'value', () => notTheValue(proof));
  if (item) demandKey(proof, dictionaryKey(item.seed, item.itemKey), 'merkle_proof');
  if (dictionaryItemKey === undefined || cx.query.key !== undefined) return;
  // The request names the dictionary by its owner, and no proof leads from there to the seed.
  doubt(cx, 'dictionary not known');
  const itemKey = item ? Buffer.from(item.itemKey).toString() : dictionaryItemKey;
  demand(
    itemKey === dictionaryItemKey,
    'merkle_proof',
    () => `the proof is of the item ${quote(itemKey)}, not ${quote(dictionaryItemKey)}`,
  );
}

/** An account, a contract, a package or their code, which the reply gives without the tag of a stored value. */
export function tieBareValue(
  { value, merkle_proof: proofs }: WithProofs<unknown>,
  cx: Context,
  kind: StoredValue['name'],
  key: string | undefined,
  field = 'value',
): void {
  const proof = lastProof(proofs, cx, key);
  const isSame = proof.value.value.name === kind && sameBytes(proof.value.bytes.subarray(1), value.bytes);
  demand(isSame, field, () => notTheValue(proof));
}

export interface Balance {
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

export interface ApprovalsHashes {
  readonly block_hash: Uint8Array;
  readonly approvals_hashes: Listed<Uint8Array>;
  readonly merkle_proof_approvals: Proof;
}

/** The state after a block holds a checksum of its transactions' hashes, each with the hash of its approvals. */
export function tieApprovalsHashes(row: ApprovalsHashes, cx: Context): void {
  const { approvals_hashes: hashes, merkle_proof_approvals: proof } = row;
  const field = 'merkle_proof_approvals';
  demand(
    proof.key.value.name === 'ChecksumRegistry',
    field,
    () => `the proof is of ${abbreviate(keyOf(proof))}, not of the checksum registry`,
  );
  const registry = clValueIn<Listed<{ key: string; value: Uint8Array }>>(proof, 'Map<String, ByteArray<32>>');
  const checksum = registry?.items.find((entry) => entry.key === 'approvals_checksum')?.value;
  demand(checksum !== undefined, field, () => 'the proven registry has no approvals_checksum');
  const bodyHash = cx.chain?.block({ hash: hex(row.block_hash) })?.bodyHash;
  const transactions = bodyHash ? cx.chain?.transactions(bodyHash) : undefined;
  if (!transactions) {
    doubt(cx, 'body not known');
    return;
  }
  demand(
    hashes.count === transactions.length,
    'approvals_hashes',
    () =>
      `there are ${plural(hashes.count, 'approvals hash', 'approvals hashes')} for the block's ${plural(transactions.length, 'transaction')}`,
  );
  const ids = transactions.flatMap((transaction, index) => [Buffer.from(transaction, 'hex'), hashes.items[index]]);
  const computed = blake2b256(Buffer.concat([littleEndian32(transactions.length), ...ids]));
  demand(
    sameBytes(computed, checksum),
    'approvals_hashes',
    () => `the checksum of the approvals is ${contrast(hex(computed), hex(checksum))} as proven`,
  );
}
