import {
  byteSize,
  bytes,
  ERROR_RESPONSE,
  type Group,
  json,
  type Layout,
  MALFORMED,
  narrowInteger,
  quote,
  rest,
  shortHex,
  struct,
  u8,
  u32,
  u64,
} from '../../src/kit/index.js';
import { blob, readBlob } from './blobs.js';
import { type Body, fixed, jsonText } from './body.js';
import type { Request } from './facts.js';
import { echoedHash, hashOf, statedHash } from './hashes.js';
import { helloReply, helloRequest } from './hello.js';
import { appendTurnReply, appendTurnRequest, getLastReply, getLastRequest } from './turns.js';

const HASH = 'content_hash_b3_256';
const ERROR_MEANINGS: Readonly<Record<number, string>> = {
  400: 'bad request',
  404: 'not found',
  409: 'conflict',
  422: 'unprocessable',
  500: 'internal error',
};

/** For a type with no layout. */
export const opaque: Body<unknown> = fixed(struct({ payload: bytes(rest) }, (it) => byteSize(it.payload.length)));

const newContext = fixed(
  struct({ base_turn_id: u64 }, ({ base_turn_id: base }) => (base === 0n ? 'empty' : `from turn ${base}`)),
  (it, request: Request): undefined => {
    request.turn = narrowInteger(it.base_turn_id);
  },
);

const contextHead = fixed(
  struct({ context_id: u64, head_turn_id: u64, head_depth: u32 }, (it) =>
    it.head_turn_id === 0n
      ? `ctx ${it.context_id}, empty`
      : `ctx ${it.context_id}, head turn ${it.head_turn_id}, depth ${it.head_depth}`,
  ),
  (it) => ({
    kind: 'head',
    context: narrowInteger(it.context_id),
    turn: narrowInteger(it.head_turn_id),
    depth: it.head_depth,
  }),
);

function attachment(root: Layout<Uint8Array>): Group<{ turn_id: bigint; fs_root_hash: Uint8Array }> {
  return struct({ turn_id: u64, fs_root_hash: root }, (it) => `turn ${it.turn_id}, root ${shortHex(it.fs_root_hash)}`);
}

const blobName = struct({ [HASH]: statedHash });
const wasNew = u8.meaning((flag) => (flag === 0 ? 'already there' : 'stored'));

const errorReply = struct({
  code: u32.meaning((code) => ERROR_MEANINGS[code] ?? ''),
  detail_len: u32,
  detail_bytes: jsonText('detail_len'),
});

export const REQUESTS: Readonly<Record<string, Body<Request>>> = {
  HELLO: helloRequest,
  CTX_CREATE: newContext,
  CTX_FORK: newContext,
  GET_HEAD: fixed(
    struct({ context_id: u64 }, (it) => `ctx ${it.context_id}`),
    (it, request): undefined => {
      request.context = narrowInteger(it.context_id);
    },
  ),
  APPEND_TURN: appendTurnRequest,
  GET_LAST: getLastRequest,
  GET_BLOB: fixed(blobName),
  ATTACH_FS: fixed(attachment(statedHash), (it, request): undefined => {
    request.turn = narrowInteger(it.turn_id);
  }),
  PUT_BLOB: {
    layouts: [blobName, blob],
    decode(r, message, request): void {
      request.entries = readBlob(r, message, blobName.fill(r, request)[HASH], HASH);
    },
  },
  ERROR: {
    layouts: opaque.layouts,
    decode(r, message, request, flags): void {
      r.report(MALFORMED, 'only a server sends ERROR', 'msg_type');
      opaque.decode(r, message, request, flags);
    },
  },
};

/** The memo is undefined when the request is not in the capture. */
export const REPLIES: Readonly<Record<string, Body<Request | undefined>>> = {
  HELLO: helloReply,
  CTX_CREATE: contextHead,
  CTX_FORK: contextHead,
  GET_HEAD: contextHead,
  APPEND_TURN: appendTurnReply,
  GET_LAST: getLastReply,
  GET_BLOB: {
    layouts: [blob],
    decode(r, message, request): void {
      readBlob(r, message, hashOf(request), 'raw_bytes');
      message.facts = { kind: 'blob' };
    },
  },
  ATTACH_FS: fixed(attachment(echoedHash('fs_root_hash')), (it) => ({
    kind: 'attachment',
    turn: narrowInteger(it.turn_id),
  })),
  PUT_BLOB: fixed(
    struct({ [HASH]: echoedHash(HASH), was_new: wasNew }, (it) => `${shortHex(it[HASH])}  ${wasNew.show(it.was_new)}`),
    (it) => ({ kind: 'stored blob', wasNew: it.was_new !== 0 }),
  ),
  ERROR: {
    layouts: [errorReply],
    decode(r, message): void {
      const { code, detail_bytes: detail } = errorReply.fill(r);
      if (detail[0] === 0x7b || detail[0] === 0x5b) r.unpack(detail, json, { onFault: 'ignore' });
      message.info = `${code} ${quote(new TextDecoder().decode(detail.subarray(0, 400)), 80)}`;
      message.facts = { kind: 'error' };
      r.report(ERROR_RESPONSE, message.info, 'code');
    },
  },
};
