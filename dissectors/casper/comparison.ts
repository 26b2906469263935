import type { Comparison } from '../../src/kit/index.js';

/** Where a transaction or a block lies, with its own hash. */
const HASHED = ['transaction', 'request.transaction', 'payload', 'payload.transaction', 'payload.block'];
const TIMES = ['timestamp', 'block_time', 'blocktime', 'uptime', 'last_progress'];
const LENGTHS = ['length', 'request.length', 'request_length', 'payload_length', '**.value_length', '**.trie_length'];
const HASH_REFERENCES = [
  'transaction_hash.hash',
  'transaction_hashes.hash',
  'deploy_hash',
  'deploy_hashes',
  'dependencies',
  'block_hash',
  'parent_hash',
];

export function comparison(): Comparison {
  return {
    ignored: [
      ...['id', 'request.id', ...LENGTHS],
      ...TIMES.map((name) => `**.${name}`),
      ...['response_type=Uptime: payload', 'response_type=LastProgress: payload'],
      // The annotations are the results of checks, which depend on the options.
      '**.$*',
    ],
    derived: {
      fields: [
        ...HASHED.flatMap((path) => [`${path}.hash`, `${path}.header.body_hash`, `${path}.approvals.signature`]),
        'payload.block_signatures.proofs.signature',
      ],
      from: ['transaction', 'request.transaction', 'payload'],
      references: HASH_REFERENCES.map((path) => `**.${path}`),
    },
  };
}
