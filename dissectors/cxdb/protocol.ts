import type { Draft, EnumTable, FindingKind } from '../../src/kit/index.js';
import type { TypeRegistry } from './registry.js';

export const HEADER_BYTES = 16;
export const HASH_BYTES = 32;
/** The server and the Rust client drop the connection above this. */
export const LARGEST_PAYLOAD = 64 * 1024 * 1024;
export const HAS_FS_ROOT = 1;

export const MESSAGE_TYPES: EnumTable = {
  1: 'HELLO',
  2: 'CTX_CREATE',
  3: 'CTX_FORK',
  4: 'GET_HEAD',
  5: 'APPEND_TURN',
  6: 'GET_LAST',
  7: 'GET_BEFORE',
  8: 'GET_RANGE_BY_DEPTH',
  9: 'GET_BLOB',
  10: 'ATTACH_FS',
  11: 'PUT_BLOB',
  255: 'ERROR',
};
export const ENCODINGS: EnumTable = { 1: 'msgpack' };
export const COMPRESSIONS: EnumTable = { 0: 'none', 1: 'zstd' };

export interface Options {
  readonly registry: TypeRegistry | null;
  readonly tags: string;
}

/** What a request leaves for its reply. */
export interface RequestMemo {
  readonly type: string;
  /** The hash that it states, as `packed` gives it. */
  hash: readonly number[] | null;
  withPayloads: boolean | null;
}

export type Message = Draft<undefined, RequestMemo, Options>;

export const HASH_MISMATCH: FindingKind = {
  code: 'cxdb.hash_mismatch',
  severity: 'error',
  about: 'The BLAKE3 hash of the bytes is not the stated one, or a reply repeats another hash than its request had.',
};

export const LENGTH_MISMATCH: FindingKind = {
  code: 'cxdb.length_mismatch',
  severity: 'error',
  about: 'uncompressed_len is not the size of the payload after any decompression.',
};

export const DECOMPRESS_FAILED: FindingKind = {
  code: 'cxdb.decompress_failed',
  severity: 'error',
  about: 'A payload marked as zstd is not complete, valid zstd. Its length and hash are then not judged.',
};

export const REPLY_MISMATCH: FindingKind = {
  code: 'cxdb.reply_mismatch',
  severity: 'error',
  about: 'A reply is of another type than the request with its req_id, and is no ERROR.',
};

export const NOT_MSGPACK: FindingKind = {
  code: 'cxdb.not_msgpack',
  severity: 'note',
  about: 'A payload marked as msgpack is not one msgpack value. The server stores it all the same.',
};

export const LARGE_FRAME: FindingKind = {
  code: 'cxdb.large_frame',
  severity: 'note',
  about: 'The payload is above 64 MiB, at which the server and the Rust client drop the connection.',
};

export const FINDINGS = [HASH_MISMATCH, LENGTH_MISMATCH, DECOMPRESS_FAILED, REPLY_MISMATCH, NOT_MSGPACK, LARGE_FRAME];
