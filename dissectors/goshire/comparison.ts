import type { Comparison } from '../../src/kit/index.js';

export function comparison(): Comparison {
  return {
    ignored: [
      // Pairing has already said which request the id stands for, and a response only repeats its method and URI.
      ...['txn_id', 'request_method', 'request_uri'],
      ...[
        'header_length',
        'shard_header_length',
        'shard_key_length',
        'txn_id_length',
        'uri_length',
        'status_message_length',
      ],
    ],
    derived: { fields: ['hello_length', 'params_length', 'content_length'], from: ['hello', 'params', 'content'] },
  };
}
