import type { Reader } from '../../../src/kit/index.js';
import type { KnownBlock } from '../chain.js';
import type { Context } from '../context.js';
import { contrast } from '../display.js';
import { REPLY_MISMATCH } from '../findings.js';

/** Stands for a reply that succeeds with no payload. */
const NOTHING = 'nothing';

/** The types that a node answers each request with. An Information request that is not here gets the type of its name. */
const REPLY_TYPES: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    TRY_ACCEPT_TRANSACTION: [NOTHING],
    TRY_SPECULATIVE_EXEC: ['SpeculativeExecutionResult'],
    Trie: ['GetTrieFullResult'],
    'Record BlockHeader': ['BlockHeader', 'BlockHeaderV1', NOTHING],
    'Record BlockBody': ['BlockBody', 'BlockBodyV1', NOTHING],
    'Record ApprovalsHashes': ['ApprovalsHashes', 'ApprovalsHashesV1', NOTHING],
    'Record BlockMetadata': ['BlockSignatures', 'BlockSignaturesV1', NOTHING],
    'Record Transaction': ['Transaction', 'Deploy', NOTHING],
    'Record ExecutionResult': ['ExecutionResult', 'ExecutionResultV1', NOTHING],
    'Record Transfer': ['Transfers', NOTHING],
    'Record FinalizedTransactionApprovals': ['FinalizedApprovals', 'FinalizedDeployApprovals', NOTHING],
    'Information BlockHeader': ['BlockHeader', NOTHING],
    'Information BlockWithSignatures': ['BlockWithSignatures', NOTHING],
    'Information Transaction': ['TransactionWithExecutionInfo', NOTHING],
    'Information NextUpgrade': ['NextUpgrade', NOTHING],
    'Information ConsensusStatus': ['ConsensusStatus', NOTHING],
    'Information LatestSwitchBlockHeader': ['BlockHeader', NOTHING],
    'Information Reward': ['Reward', NOTHING],
    'Information Package': ['ContractPackageWithProof', 'PackageWithProof', NOTHING],
    'Information Entity': ['AccountInformation', 'ContractInformation', 'AddressableEntityInformation', NOTHING],
    'State Item': ['GlobalStateQueryResult', NOTHING],
    'State AllItems': ['StoredValues'],
    'State DictionaryItem': ['DictionaryQueryResult', NOTHING],
    'State Balance': ['BalanceResponse', NOTHING],
    'State ItemsByPrefix': ['StoredValues'],
  }),
);

export function reportMismatch(r: Reader, cx: Context, text: string, field?: string): void {
  if (cx.options.replies === 'skip') return;
  cx.failedChecks++;
  r.report(REPLY_MISMATCH, text, field);
}

/** `request` is the request's subtype, or its type if it has none. Returns whether a node would answer it so. */
export function checkReplyType(r: Reader, cx: Context, request: string, type: string | null): boolean {
  const expected = REPLY_TYPES.get(request) ?? [request.slice('Information '.length)];
  if (expected.includes(type ?? NOTHING)) return true;
  const reply = type ? `the reply is of the type ${type}` : 'the reply has neither a payload nor an error';
  reportMismatch(
    r,
    cx,
    `${reply}, but ${request} is answered with ${expected[0]}`,
    type ? 'response_type' : 'error_code',
  );
  return false;
}

/** Holds a number in the reply to the one that `source` gives, if that is known. */
export function checkNumber(
  r: Reader,
  cx: Context,
  field: 'height' | 'block_height' | 'era_id',
  actual: bigint,
  expected: bigint | undefined,
  source: string,
): void {
  if (expected === undefined || actual === expected) return;
  reportMismatch(
    r,
    cx,
    `the ${field === 'era_id' ? 'era' : 'height'} is ${actual}, not ${expected} as ${source}`,
    field,
  );
}

export const AS_REQUESTED = 'the request asked';

/** Holds what a reply says of a block's height and era to the block itself. */
export function checkAgainstBlock(
  r: Reader,
  cx: Context,
  block: Pick<KnownBlock, 'height' | 'era'> | undefined,
  stated: { readonly block_height?: bigint; readonly era_id?: bigint },
): void {
  if (stated.block_height !== undefined)
    checkNumber(r, cx, 'block_height', stated.block_height, block?.height, 'in the block');
  if (stated.era_id !== undefined) checkNumber(r, cx, 'era_id', stated.era_id, block?.era, 'in the block');
}

/** For a reply that names the account, contract or dictionary item that it is about. */
export function checkKey(r: Reader, cx: Context, stated: string, field: string): void {
  const { key = stated } = cx.query;
  if (key === stated) return;
  reportMismatch(r, cx, `the reply is about ${contrast(stated, key)} as ${AS_REQUESTED}`, field);
  // Even where that goes unreported, the proofs are not of what was asked for.
  if (cx.proofs) cx.proofs.doubt ??= 'key not known';
}
