import {
  byteSize,
  ERROR_RESPONSE,
  hex,
  json,
  MALFORMED,
  quote,
  type Reader,
  sameBytes,
  shortHex,
} from '../../src/kit/index.js';
import { blob, contrast } from './content.js';
import { helloReply, helloRequest } from './hello.js';
import { type Asked, type Frame, HASH_BYTES, HASH_MISMATCH } from './protocol.js';
import { appendTurnRequest, getLastReply, getLastRequest } from './turns.js';

type Request = (r: Reader, frame: Frame, asked: Asked, flags: number) => void;
/** `asked` is undefined when the request is not in the capture. */
type Reply = (r: Reader, frame: Frame, asked: Asked | undefined) => void;

const HASH = 'content_hash_b3_256';
const ERROR_MEANINGS: Readonly<Record<number, string>> = {
  400: 'bad request',
  404: 'not found',
  409: 'conflict',
  422: 'unprocessable',
  500: 'internal error',
};

export const REQUESTS: Readonly<Record<string, Request>> = {
  HELLO: helloRequest,
  CTX_CREATE: newContext,
  CTX_FORK: newContext,
  GET_HEAD(r, frame) {
    const context = r.u64('context_id');
    frame.info = () => `ctx ${context}`;
  },
  APPEND_TURN: appendTurnRequest,
  GET_LAST: getLastRequest,
  GET_BLOB(r, frame, asked) {
    const hash = statedHash(r, HASH, asked);
    frame.info = () => shortHex(hash);
  },
  ATTACH_FS(r, frame, asked) {
    const turn = r.u64('turn_id');
    const root = statedHash(r, 'fs_root_hash', asked);
    frame.info = () => `turn ${turn}, root ${shortHex(root)}`;
  },
  PUT_BLOB(r, frame, asked) {
    frame.info = blob(r, statedHash(r, HASH, asked), HASH, frame.options);
  },
  ERROR(r, frame) {
    r.report(MALFORMED, 'only a server sends ERROR', 'msg_type');
    opaque(r, frame);
  },
};

export const REPLIES: Readonly<Record<string, Reply>> = {
  HELLO: helloReply,
  CTX_CREATE: contextHead,
  CTX_FORK: contextHead,
  GET_HEAD: contextHead,
  APPEND_TURN(r, frame, asked) {
    r.u64('context_id');
    const turn = r.u64('new_turn_id');
    const depth = r.u32('new_depth');
    frame.info = () => `turn ${turn}, depth ${depth}`;
    echoedHash(r, HASH, asked);
  },
  GET_LAST: getLastReply,
  GET_BLOB(r, frame, asked) {
    frame.info = blob(r, hashOf(asked), 'raw_bytes', frame.options);
  },
  ATTACH_FS(r, frame, asked) {
    const turn = r.u64('turn_id');
    const root = echoedHash(r, 'fs_root_hash', asked);
    frame.info = () => `turn ${turn}, root ${shortHex(root)}`;
  },
  PUT_BLOB(r, frame, asked) {
    const hash = echoedHash(r, HASH, asked);
    const isNew = r.u8('was_new', storage) !== 0;
    frame.info = () => `${shortHex(hash)}  ${storage(Number(isNew))}`;
  },
  ERROR(r, frame) {
    const code = r.u32('code', (number) => ERROR_MEANINGS[number] ?? '');
    const detail = r.textBytes('detail_bytes', r.u32('detail_len'));
    if (detail[0] === 0x7b || detail[0] === 0x5b) r.unpack(detail, json, { onFault: 'ignore' });
    frame.info = `${code} ${quote(new TextDecoder().decode(detail.subarray(0, 400)), 80)}`;
    r.report(ERROR_RESPONSE, frame.info, 'code');
  },
};

/** For a type with no layout. */
export function opaque(r: Reader, frame: Frame): void {
  const { length } = r.bytes('payload', r.remaining);
  frame.info = () => byteSize(length);
}

function newContext(r: Reader, frame: Frame): void {
  const base = r.u64('base_turn_id');
  frame.info = () => (base === 0n ? 'empty' : `from turn ${base}`);
}

function contextHead(r: Reader, frame: Frame): void {
  const context = r.u64('context_id');
  const head = r.u64('head_turn_id');
  const depth = r.u32('head_depth');
  frame.info = () => (head === 0n ? `ctx ${context}, empty` : `ctx ${context}, head turn ${head}, depth ${depth}`);
}

function storage(wasNew: number): string {
  return wasNew === 0 ? 'already there' : 'stored';
}

function statedHash(r: Reader, name: string, asked: Asked): Uint8Array {
  const hash = r.bytes(name, HASH_BYTES);
  asked.hash = hex(hash);
  return hash;
}

function hashOf(asked: Asked | undefined): Uint8Array | null {
  return asked?.hash ? Buffer.from(asked.hash, 'hex') : null;
}

function echoedHash(r: Reader, name: string, asked: Asked | undefined): Uint8Array {
  const hash = r.bytes(name, HASH_BYTES);
  const stated = hashOf(asked);
  if (stated && !sameBytes(hash, stated)) {
    r.report(HASH_MISMATCH, `the reply repeats the hash as ${contrast(hash, stated)} as in the request`, name);
  }
  return hash;
}
