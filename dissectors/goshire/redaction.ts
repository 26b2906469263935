import type { Dissector } from '../../src/kit/index.js';
import { METHODS } from './protocol.js';

export const REDACTION: Dissector['redaction'] = {
  keep: ['layout', 'partition', 'content_detected'],
  keepValues: { request_method: Object.values(METHODS) },
  findings: [
    ...['goshire.length_mismatch', 'goshire.layout_changed', 'goshire.incomplete_hello', 'trailing_bytes'],
    ...['byte_order', 'length_counts_header'],
  ],
  info: ['hello', 'txn_id', 'method', 'uri', 'status', 'content'],
};
