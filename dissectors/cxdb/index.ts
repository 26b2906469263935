import { byteSize, type Dissector, type Reader, UNKNOWN_TYPE } from '../../src/kit/index.js';
import { comparison } from './comparison.js';
import { fields } from './fields.js';
import { opaque, REPLIES, REQUESTS } from './messages.js';
import { probe } from './probe.js';
import {
  FINDINGS,
  HAS_FS_ROOT,
  HEADER_BYTES,
  LARGE_FRAME,
  LARGEST_PAYLOAD,
  MESSAGE_TYPES,
  type Message,
  type Options,
  REPLY_MISMATCH,
  type RequestMemo,
} from './protocol.js';
import { REDACTION } from './redaction.js';
import { parseBundle } from './registry.js';

export const cxdb: Dissector<undefined, RequestMemo, Options> = {
  name: 'cxdb',
  title: 'CXDB binary protocol',
  ports: [9009],
  byteOrder: 'little',
  options: {
    registry: {
      about: 'a registry bundle that names the tags of payloads',
      default: null,
      file: true,
      parse: parseBundle,
    },
    tags: { about: 'show the tags of payloads by name, or as sent', default: 'names', choices: ['names', 'numbers'] },
  },
  findings: FINDINGS,
  redaction: REDACTION,
  messageTypes: Object.values(MESSAGE_TYPES),
  fields,
  comparison,
  probe,
  frame: (head) => HEADER_BYTES + head.u32(),
  decode,
};

function decode(r: Reader, message: Message): void {
  const length = r.u32('len');
  const code = r.u16('msg_type', MESSAGE_TYPES);
  const type = MESSAGE_TYPES[code] ?? 'UNKNOWN';
  message.type = type;
  const flags = r.u16('flags', type === 'APPEND_TURN' ? describeFlags : undefined);
  const id = r.u64('req_id');
  if (type === 'UNKNOWN') r.report(UNKNOWN_TYPE, `msg_type ${code} is not known`, 'msg_type');
  if (length > LARGEST_PAYLOAD) r.report(LARGE_FRAME, `${byteSize(length)} is more than the server takes`, 'len');

  if (message.from === 'client') {
    const request: RequestMemo = { type, hash: null, withPayloads: null };
    message.request(id, request);
    (REQUESTS[type] ?? opaque).decode(r, message, request, flags);
    return;
  }
  const request = message.response(id);
  if (request && request.type !== type && type !== 'ERROR' && type !== 'UNKNOWN') {
    r.report(REPLY_MISMATCH, `the request with this req_id was ${request.type}`, 'msg_type');
  }
  (REPLIES[type] ?? opaque).decode(r, message, request?.type === type ? request : undefined, flags);
}

function describeFlags(flags: number): string {
  return flags & HAS_FS_ROOT ? 'has_fs_root' : '';
}
