import type { FieldTypes } from '../../src/kit/index.js';
import { LAYOUTS } from './layouts.js';
import { METHODS, type Options, PARAM_ENCODINGS, TXN_ACCEPTS, TXN_STATUSES } from './protocol.js';

/** The decoders are imperative, so a test checks this list against the fields that they record. */
export function fields(options: Options): FieldTypes {
  return {
    layout: 'text',
    hello_encoding: PARAM_ENCODINGS,
    hello_length: 'integer',
    hello: 'data',
    header_length: 'integer',
    shard_header_length: 'integer',
    partition: 'integer',
    shard_key_length: 'integer',
    shard_key: 'text',
    revision: 'integer',
    txn_id_length: 'integer',
    txn_id: 'text',
    txn_accept: TXN_ACCEPTS,
    txn_status: TXN_STATUSES,
    method: METHODS,
    uri_length: 'integer',
    uri: 'text',
    status: 'integer',
    status_message_length: 'integer',
    status_message: 'text',
    request_method: 'text',
    request_uri: 'text',
    param_encoding: PARAM_ENCODINGS,
    params_length: 'integer',
    params: 'data',
    // Each layout numbers the encodings differently, so a name has one number only once a layout is forced.
    content_encoding: LAYOUTS.find((layout) => layout.name === options.layout)?.contentEncodings ?? {
      oneOf: LAYOUTS.map((layout) => layout.contentEncodings),
    },
    content_length: 'integer',
    content: 'data',
    content_detected: 'text',
  };
}
