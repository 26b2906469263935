import type { Dissector } from '../../src/kit/index.js';

export const REDACTION: Dissector['redaction'] = {
  keep: ['minor_max', 'minor_min', 'start', 'delta'],
  findings: ['tangence.wrong_sender', 'trailing_bytes', 'byte_order', 'length_counts_header'],
  info: `major minor object_id request_object_id cursor_id method event property request_member change_type value
    message`.split(/\s+/),
};
