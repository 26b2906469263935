import type { Dissector } from '../../src/kit/index.js';
import { CONVERSATION_TYPE_IDS } from './payload/schemas.js';

export const REDACTION: Dissector['redaction'] = {
  keep: ['depth', 'head_depth', 'new_depth', 'limit', 'include_payload', 'was_new'],
  keepValues: {
    declared_type_id: CONVERSATION_TYPE_IDS,
    item_type: ['user_input', 'assistant_turn', 'system', 'handoff', 'assistant', 'tool_call', 'tool_result'],
  },
  findings: [
    ...['trailing_bytes', 'unknown_type', 'cxdb.large_frame', 'cxdb.reply_mismatch'],
    ...['cxdb.hash_mismatch', 'cxdb.length_mismatch', 'byte_order', 'length_counts_header'],
    ...['cxdb.inconsistent_reply', 'cxdb.duplicate_append', 'cxdb.foreign_parent', 'cxdb.unknown_context'],
    ...['cxdb.payload_mismatch', 'cxdb.stale_parent', 'cxdb.missing_blob', 'cxdb.ignored_by_server'],
    ...['cxdb.restart_assumed', 'request_dropped', 'hex_for_bytes', 'other_encoding', 'missing_flag'],
  ],
  info: `protocol_version session_id base_turn_id context_id head_turn_id new_turn_id new_depth limit count turn_id
    item_type payload_bytes raw_bytes fs_root_hash was_new code detail_bytes`.split(/\s+/),
  verdicts: /hash(?:es)? ok$/,
};
