import { bool, either, type Group, group, inline, option, shortHex, struct, u8, u32 } from '../../../src/kit/index.js';
import { calltable, calltableBytes, calltableVariant, type DecodedVariant, fieldMap } from '../codec/calltable.js';
import { withCheck } from '../codec/containers.js';
import { byEncoding } from '../codec/encodings.js';
import { addr, byteString, digest, string } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import { withBytes } from '../codec/with-bytes.js';
import { withSpaces } from '../display.js';
import { checkStated, type OtherContent } from '../verify/hashes.js';
import { approvals, checkApprovals } from './approvals.js';
import { args, showAmount } from './args.js';
import { accountHash, motes64, publicKey, timeDiff, timestamp, wasm } from './common.js';
import { deploy } from './deploy.js';
import { versionKey } from './entities.js';

const INITIATORS = { PublicKey: { public_key: publicKey }, AccountHash: { account_hash: accountHash } };

export const initiator = byEncoding({
  bytesrepr: calltableVariant('initiator_tag', INITIATORS, { terse: true }),
  bincode: rustEnum('initiator_tag', INITIATORS, { terse: true }),
});

const pricingMode = calltableVariant('pricing_mode_tag', {
  PaymentLimited: { payment_amount: motes64, gas_price_tolerance: u8, standard_payment: bool },
  Fixed: { gas_price_tolerance: u8, additional_computation_factor: u8 },
  Prepaid: { receipt: digest },
});

const packageVersion = {
  contract_version: option(u32, 'latest'),
  // Builds between two releases put the entity's version here too.
  protocol_version_major: either((r) => r.remaining === 8, inline(struct(versionKey)), u32),
};

const invocation = calltableVariant(
  'invocation_tag',
  {
    ByHash: { addr },
    ByName: { name: string },
    ByPackageHash: { addr, ...packageVersion },
    ByPackageName: { name: string, ...packageVersion },
  },
  { optional: ['protocol_version_major'], terse: true },
);

const runtime = calltableVariant('runtime_tag', {
  VmCasperV1: {},
  VmCasperV2: { transferred_value: motes64, seed: option(addr) },
});

function showTarget({ name, value }: DecodedVariant): string {
  if (value.module_bytes) return wasm.show(value.module_bytes as Uint8Array) || name;
  return value.invocation ? invocation.show(value.invocation as DecodedVariant) : name;
}

const target = group({
  ...calltableVariant('target_tag', {
    Native: {},
    Stored: { invocation, runtime },
    Session: { is_install_upgrade: bool, runtime, module_bytes: wasm },
  }),
  show: showTarget,
});

const entryPoint = calltableVariant(
  'entry_point_tag',
  {
    Call: {},
    Custom: { name: string },
    Transfer: {},
    AddBid: {},
    WithdrawBid: {},
    Delegate: {},
    Undelegate: {},
    Redelegate: {},
    ActivateBid: {},
    ChangeBidPublicKey: {},
    AddReservations: {},
    CancelReservations: {},
    Burn: {},
  },
  { terse: true },
);

const fields = fieldMap(
  {
    args: rustEnum('args_tag', { Named: { named: args }, Bytesrepr: { bytes: byteString } }, { terse: true }),
    target,
    entry_point: entryPoint,
    scheduling: calltableVariant('scheduling_tag', { Standard: {} }),
  },
  (it) => {
    const called = it.entry_point && entryPoint.show(it.entry_point);
    if (it.target?.name === 'Native')
      return withSpaces(called, it.args?.name === 'Named' && showAmount(it.args.value.named));
    return withSpaces(called, it.target && `of ${showTarget(it.target)}`);
  },
);

export const payloadV1 = calltable(
  { initiator_addr: initiator, timestamp, ttl: timeDiff, chain_name: string, pricing_mode: pricingMode, fields },
  (it) => (it.fields ? fields.show(it.fields) : ''),
);

export const transactionV1 = withCheck(
  calltable({ hash: digest, payload: withBytes(payloadV1), approvals }, (it) =>
    withSpaces(it.hash && shortHex(it.hash), it.payload && payloadV1.show(it.payload.value)),
  ),
  (it, r, cx) => {
    if (!it.hash) return;
    const content = it.payload?.bytes ?? new Uint8Array();
    const mistakes = (): OtherContent[] => [
      { content: Buffer.concat([Uint8Array.of(1), content]), what: "the payload after the transaction's tag" },
      { content: content.subarray(calltableBytes(content)), what: "the payload's fields without their calltable" },
    ];
    const hash = { field: 'hash', stated: it.hash, subject: "the transaction's payload", content, mistakes } as const;
    const computed = it.payload ? checkStated(r, cx, hash) : it.hash;
    if (it.approvals) checkApprovals(r, cx, it.approvals, hash, computed);
  },
);

export const transaction: Group = rustEnum('transaction_tag', { Deploy: deploy, Version1: transactionV1 });
