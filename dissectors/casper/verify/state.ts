import { blake2b256, clip, hex, type Listed, plural, quote, sameBytes } from '../../../src/kit/index.js';
import type { WithBytes } from '../codec/with-bytes.js';
import type { Context } from '../context.js';
import { abbreviate } from '../display.js';
import { formatKey, type Key, ownerOfEntity } from '../layouts/key.js';
import type { Proof } from '../layouts/proof.js';
import { type StoredValue, storedValue } from '../layouts/stored-value.js';
import { dictionaryKey, withLength } from './encode.js';
import { clValueIn, demand, demandKey, doubt, keyOf, parsedAs } from './proven.js';

// These checks of a stored value's proofs follow TrackingCopy::query in casper-storage.

const CL_VALUE_HEAD_BYTES = 5;
const SEED_BYTES = 32;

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
  const key = proof.key.value;
  const stored = proof.value.value;
  if (stored.name !== 'Account' && stored.name !== 'AddressableEntity') return;
  const owner = key.name === 'AddressableEntity' ? ownerOfEntity(key.value) : keyOf(proof);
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
