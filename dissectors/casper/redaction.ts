import type { Dissector } from '../../src/kit/index.js';

export const REDACTION: Dissector['redaction'] = {
  keep: ['cl_type', 'height', 'block_height', 'low', 'high', 'patch', 'valid_signatures', 'proof_status'],
  findings: [
    ...['casper.hash_mismatch', 'casper.bad_signature', 'casper.unsupported_version', 'casper.pipelined_request'],
    ...['casper.unsigned', 'casper.reply_mismatch', 'trailing_bytes', 'byte_order', 'length_counts_header'],
  ],
  info: `info_type_tag record_type_tag qualifier_tag key_tag error_code response_type transaction_tag entry_point_tag
    stored_value_tag`.split(/\s+/),
  verdicts: /\b(?:hash|\d+ (?:signatures?|proofs?)) ok\b|(?:root|key|purse|dictionary|body) not known/,
};
