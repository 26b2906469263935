import { checked, type Group, hex, inline, option, type Reader, struct } from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { digest } from '../codec/scalars.js';
import { withBytes } from '../codec/with-bytes.js';
import type { Context } from '../context.js';
import { cspr, withCommas } from '../display.js';
import { tieApprovalsHashes } from '../verify/approvals-hashes.js';
import { tieBalance } from '../verify/balance.js';
import { checkRequested } from '../verify/hashes.js';
import { proven } from '../verify/proven.js';
import { checkKey, reportMismatch } from '../verify/replies.js';
import { tieBareValue, tieQueryResult, type WithProofs } from '../verify/state.js';
import { motes, timestamp } from './common.js';
import * as entities from './entities.js';
import { entityAddr, formatKey, holdTag, key, ownerOfEntity } from './key.js';
import { merkleProof, proof } from './proof.js';
import { type StoredValue, storedValue } from './stored-value.js';

// The replies that come with Merkle proofs.

function withProofs<T>(value: Group<T>): Group<WithProofs<T>> {
  return struct({ value: withBytes(value), merkle_proof: merkleProof });
}

const result = withProofs(storedValue);

export const queryResult = proven(result, tieQueryResult);

export const dictionaryResult = proven(
  withCheck(
    struct({ key, result: inline(result) }, (it) => result.show(it.result)),
    (it, r, cx) => {
      if (it.key.name === 'Dictionary') checkKey(r, cx, formatKey(it.key), 'key');
      else reportMismatch(r, cx, `the reply is about ${key.show(it.key)}, which is no dictionary item`, 'key');
    },
  ),
  (it, cx) => tieQueryResult(it.result, cx, formatKey(it.key)),
);

const hold = struct({ hold_tag: holdTag, amount: motes, proof }, (it) => `${it.hold_tag} ${cspr(it.amount)}`);

export const balance = proven(
  struct(
    {
      total_balance: motes,
      available_balance: motes,
      total_balance_proof: proof,
      balance_holds: vec('hold_time', struct({ block_time: timestamp, holds: vec('hold', hold) })),
    },
    ({ total_balance: total, available_balance: available }) =>
      withCommas(cspr(total), available !== total && `${cspr(available)} available`),
  ),
  tieBalance,
);

function packageResult(layout: Group, kind: StoredValue['name'], prefix: string): Group {
  return proven(withProofs(layout), (it, cx) => {
    const address = cx.query.packageAddress;
    tieBareValue(it, cx, kind, address && prefix + address);
  });
}

export const contractPackageResult = packageResult(entities.contractPackage, 'ContractPackage', 'hash-');
export const entityPackageResult = packageResult(entities.entityPackage, 'SmartContract', 'package-');

const accountKey = ({ account_hash }: { account_hash: Uint8Array }): string => `account-hash-${hex(account_hash)}`;

export const accountInformation = proven(
  withCheck(withProofs(entities.account), (it, r, cx) => checkKey(r, cx, accountKey(it.value.value), 'value')),
  (it, cx) => tieBareValue(it, cx, 'Account', accountKey(it.value.value)),
);

/** A node sends the code when it is asked for, unless its hash is all zeros. */
function checkCodeIsThere(r: Reader, cx: Context, hash: Uint8Array, code: unknown, field: string): void {
  if (code || !cx.query.includesBytecode || hash.every((byte) => byte === 0)) return;
  reportMismatch(r, cx, 'the reply lacks the bytecode that the request asked for', field);
}

export const contractInformation = proven(
  withCheck(
    struct({
      hash: entities.contractHash,
      contract: withProofs(entities.contract),
      wasm: option(withProofs(entities.contractWasm)),
    }),
    (it, r, cx) => {
      checkKey(r, cx, `hash-${hex(it.hash)}`, 'hash');
      checkCodeIsThere(r, cx, it.contract.value.value.contract_wasm_hash, it.wasm, 'wasm');
    },
  ),
  ({ hash, contract, wasm }, cx) => {
    tieBareValue(contract, cx, 'Contract', `hash-${hex(hash)}`, 'contract');
    if (wasm) tieBareValue(wasm, cx, 'ContractWasm', `hash-${hex(contract.value.value.contract_wasm_hash)}`, 'wasm');
  },
);

export const entityInformation = proven(
  withCheck(
    struct({
      entity_addr: entityAddr,
      entity: withProofs(entities.addressableEntity),
      bytecode: option(withProofs(entities.byteCode)),
    }),
    (it, r, cx) => {
      checkKey(r, cx, ownerOfEntity(it.entity_addr), 'entity_addr');
      checkCodeIsThere(r, cx, it.entity.value.value.byte_code_hash, it.bytecode, 'bytecode');
    },
  ),
  ({ entity_addr: address, entity, bytecode }, cx) => {
    tieBareValue(entity, cx, 'AddressableEntity', formatKey({ name: 'AddressableEntity', value: address }), 'entity');
    if (!bytecode) return;
    const machine = bytecode.value.value.byte_code_kind === 'V2CasperWasm' ? 'v2' : 'v1';
    const codeKey = `byte-code-${machine}-wasm-${hex(entity.value.value.byte_code_hash)}`;
    tieBareValue(bytecode, cx, 'ByteCode', codeKey, 'bytecode');
  },
);

/** The proof that follows is of the state after this block. */
const approvedBlock = checked(digest, (hash, r, cx: Context) => {
  checkRequested(r, cx, 'the block', hash);
  cx.query.state = { hash: hex(hash) };
});

export const approvalsHashes = proven(
  struct({ block_hash: approvedBlock, approvals_hashes: vec('approvals_hash', digest), merkle_proof_approvals: proof }),
  tieApprovalsHashes,
);
