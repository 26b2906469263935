import type { FindingKind } from '../../src/kit/index.js';

export const HASH_MISMATCH: FindingKind = {
  code: 'casper.hash_mismatch',
  severity: 'error',
  about: 'A transaction, block or trie does not have the hash that it states, or that the request asked for.',
};

export const BAD_SIGNATURE: FindingKind = {
  code: 'casper.bad_signature',
  severity: 'error',
  about: 'An approval or a finality signature does not verify against the stated hash.',
};

export const BAD_PROOF: FindingKind = {
  code: 'casper.bad_proof',
  severity: 'error',
  about:
    'A Merkle proof is missing, leads to another state root, or is not of the key asked for or the value returned.',
};

export const REPLY_MISMATCH: FindingKind = {
  code: 'casper.reply_mismatch',
  severity: 'error',
  about: 'A reply is not of the type, height, era or thing that its request asked for.',
};

export const ECHO_MISMATCH: FindingKind = {
  code: 'casper.echo_mismatch',
  severity: 'error',
  about: 'The request inside a response is not the request that was sent.',
};

export const UNSUPPORTED_VERSION: FindingKind = {
  code: 'casper.unsupported_version',
  severity: 'error',
  about: 'The version in a header is not 1, or the message has the envelope of the 2.0.0 release candidates.',
};

export const PIPELINED_REQUEST: FindingKind = {
  code: 'casper.pipelined_request',
  severity: 'warning',
  about: 'A request starts before the response to an earlier one is complete.',
};

export const BAD_CL_VALUE: FindingKind = {
  code: 'casper.bad_cl_value',
  severity: 'warning',
  about: 'The bytes of a CLValue are not a value of its CLType. A node finds that out only when it uses the value.',
};

export const UNSIGNED: FindingKind = {
  code: 'casper.unsigned',
  severity: 'note',
  about: 'A transaction has no approval, or a block no finality signature.',
};

export const CASPER_FINDINGS: readonly FindingKind[] = [
  HASH_MISMATCH,
  BAD_SIGNATURE,
  BAD_PROOF,
  REPLY_MISMATCH,
  ECHO_MISMATCH,
  UNSUPPORTED_VERSION,
  PIPELINED_REQUEST,
  BAD_CL_VALUE,
  UNSIGNED,
];
