import { byteSize, type Dissector, type Reader, UNKNOWN_TYPE } from '../../src/kit/index.js';
import { comparison } from './comparison.js';
import { type Facts, Request } from './facts.js';
import { fields } from './fields.js';
import { FINDINGS, IGNORED_BY_SERVER, LARGE_FRAME, REPLY_MISMATCH } from './findings.js';
import { opaque, REPLIES, REQUESTS } from './messages.js';
import { Model, type StreamState } from './model/index.js';
import { withBundle } from './payload/registry.js';
import { probe } from './probe.js';
import { HAS_FS_ROOT, HEADER_BYTES, LARGEST_PAYLOAD, MESSAGE_TYPES, type Message, type Options } from './protocol.js';
import { REDACTION } from './redaction.js';
import { types } from './value-types.js';

export const cxdb: Dissector<StreamState, Request, Options, Facts> = {
  name: 'cxdb',
  title: 'CXDB binary protocol',
  ports: [9009],
  byteOrder: 'little',
  options: {
    registry: {
      about: 'a registry bundle with the types of payloads; several are merged',
      default: null,
      file: true,
      repeatable: true,
      parse: withBundle,
    },
    tags: { about: 'show the tags of payloads by name, or as sent', default: 'names', choices: ['names', 'numbers'] },
  },
  findings: FINDINGS,
  redaction: REDACTION,
  messageTypes: Object.values(MESSAGE_TYPES),
  fields,
  types,
  comparison,
  statistics: { contexts: 'each context as a conversation, with forks and refused turns' },
  createState: () => ({ client: null }),
  createTracker: (setup) => new Model(setup),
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
    const request = new Request(type, id);
    message.request(id, request);
    message.facts = request;
    (REQUESTS[type] ?? opaque).decode(r, message, request, flags);
    if (flags !== 0 && type in REQUESTS) noteUnusedFlags(r, type === 'APPEND_TURN' ? flags & ~HAS_FS_ROOT : flags);
    return;
  }
  const request = message.response(id);
  if (request && request.type !== type && type !== 'ERROR' && type !== 'UNKNOWN') {
    r.report(REPLY_MISMATCH, `the request with this req_id was ${request.type}`, 'msg_type');
  }
  (REPLIES[type] ?? opaque).decode(r, message, request?.type === type ? request : undefined, flags);
}

function noteUnusedFlags(r: Reader, unused: number): void {
  if (unused === 0) return;
  r.report(
    IGNORED_BY_SERVER,
    `the server ignores flags 0x${unused.toString(16)}; it reads only bit 0 of APPEND_TURN`,
    'flags',
  );
}

function describeFlags(flags: number): string {
  return flags & HAS_FS_ROOT ? 'has_fs_root' : '';
}
