import { type Group, inline, option, shortHex, struct, u32, u64, type ValueOf } from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { digest, string } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import { withBytes, withBytesAsSent } from '../codec/with-bytes.js';
import { withSpaces } from '../display.js';
import { checkStated, type OtherContent } from '../verify/hashes.js';
import { approvals, checkApprovals } from './approvals.js';
import { args, showAmount } from './args.js';
import { publicKey, timeDiff, timestamp, wasm } from './common.js';

const call = { entry_point: string, args };
const versionedCall = { contract_version: option(u32, 'latest'), ...call };

function showCall(it: { entry_point: string } & ({ hash: Uint8Array } | { name: string })): string {
  return `${string.show(it.entry_point)} of ${'hash' in it ? shortHex(it.hash) : string.show(it.name)}`;
}

export const executableItem = rustEnum(
  'item_tag',
  {
    ModuleBytes: struct({ module_bytes: wasm, args }, (it) => {
      return wasm.show(it.module_bytes) || withSpaces('standard payment', showAmount(it.args));
    }),
    StoredContractByHash: struct({ hash: digest, ...call }, showCall),
    StoredContractByName: struct({ name: string, ...call }, showCall),
    StoredVersionedContractByHash: struct({ hash: digest, ...versionedCall }, showCall),
    StoredVersionedContractByName: struct({ name: string, ...versionedCall }, showCall),
    Transfer: struct({ args }, (it) => withSpaces('Transfer', showAmount(it.args))),
  },
  { terse: true },
);

export const deployHeader = struct(
  {
    account: publicKey,
    timestamp,
    ttl: timeDiff,
    gas_price: u64,
    body_hash: digest,
    dependencies: vec('dependency', digest),
    chain_name: string,
  },
  (it) => `by ${publicKey.show(it.account)} on ${string.show(it.chain_name)}`,
);
const header = withBytes(deployHeader);

const body = inline(withBytes(struct({ payment: withBytesAsSent(executableItem), session: executableItem })));

function bodyMistakes({ bytes: content, value }: ValueOf<typeof body>): OtherContent[] {
  const paid = value.payment.bytes;
  const session = content.subarray(paid.length);
  return [
    { content: Buffer.concat([session, paid]), what: 'the session before the payment' },
    { content: session, what: 'the session alone' },
    { content: paid, what: 'the payment alone' },
  ];
}

function verified(members: { header: typeof header; hash: typeof digest }): Group {
  const deploy = struct({ ...members, body, approvals }, (it) =>
    withSpaces(shortHex(it.hash), executableItem.show(it.body.value.session)),
  );
  return withCheck(deploy, (it, r, cx) => {
    const content = it.header.bytes;
    const rest = it.body.bytes;
    const mistakes = (): OtherContent[] => [
      { content: rest, what: 'the payment and session' },
      { content: Buffer.concat([content, rest]), what: 'the header with the payment and session' },
    ];
    const hash = { field: 'hash', stated: it.hash, subject: "the deploy's header", content, mistakes } as const;
    const computed = checkStated(r, cx, hash);
    checkStated(r, cx, {
      field: 'body_hash',
      stated: it.header.value.body_hash,
      subject: 'the payment and session',
      content: rest,
      mistakes: () => bodyMistakes(it.body),
    });
    checkApprovals(r, cx, it.approvals, hash, computed);
  });
}

export const deploy = verified({ header, hash: digest });

/** As bincode has it, with the hash first. */
export const legacyDeploy = verified({ hash: digest, header });
