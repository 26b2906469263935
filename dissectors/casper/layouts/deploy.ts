import { type Group, inline, option, shortHex, struct, u32, u64 } from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { digest, string } from '../codec/scalars.js';
import { rustEnum } from '../codec/variants.js';
import { withSpaces } from '../display.js';
import { checkStated, hashed } from '../verify/hashes.js';
import { approvals, checkApprovals } from './approvals.js';
import { args, showAmount } from './args.js';
import { publicKey, timeDiff, timestamp, wasm } from './common.js';

const call = { entry_point: string, args };
const versionedCall = { contract_version: option(u32, 'latest'), ...call };

function showCall(it: { entry_point: string } & ({ hash: Uint8Array } | { name: string })): string {
  return `${string.show(it.entry_point)} of ${'hash' in it ? shortHex(it.hash) : string.show(it.name)}`;
}

const item = rustEnum(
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

const header = hashed(
  struct(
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
  ),
);

const body = inline(hashed(struct({ payment: item, session: item })));

function verified(members: { header: typeof header; hash: typeof digest }): Group {
  const deploy = struct({ ...members, body, approvals }, (it) =>
    withSpaces(shortHex(it.hash), item.show(it.body.value.session)),
  );
  return withCheck(deploy, (it, r, cx) => {
    checkStated(r, cx, "the deploy's header", it.header.bytes, 'hash', it.hash);
    checkStated(r, cx, 'the payment and session', it.body.bytes, 'body_hash', it.header.value.body_hash);
    checkApprovals(r, cx, it.hash, it.approvals);
  });
}

export const deploy = verified({ header, hash: digest });

/** As bincode has it, with the hash first. */
export const legacyDeploy = verified({ hash: digest, header });
