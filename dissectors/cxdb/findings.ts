import type { FindingKind } from '../../src/kit/index.js';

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

export const NOT_UTF8: FindingKind = {
  code: 'cxdb.not_utf8',
  severity: 'error',
  about: 'A client tag, its metadata or a type id is not UTF-8. The server closes the connection on such a request.',
};

export const REPLY_MISMATCH: FindingKind = {
  code: 'cxdb.reply_mismatch',
  severity: 'error',
  about: 'A reply is of another type than the request with its req_id, and is no ERROR.',
};

export const INCONSISTENT_REPLY: FindingKind = {
  code: 'cxdb.inconsistent_reply',
  severity: 'error',
  about: 'A reply contradicts itself, its request, or what the same server said before.',
};

export const DUPLICATE_APPEND: FindingKind = {
  code: 'cxdb.duplicate_append',
  severity: 'warning',
  about: 'A context has two turns for one idempotency key. The server ignores the key, so a retry makes another turn.',
};

export const FOREIGN_PARENT: FindingKind = {
  code: 'cxdb.foreign_parent',
  severity: 'warning',
  about: "An append names another context's turn as its parent, which splices in that conversation.",
};

export const UNKNOWN_CONTEXT: FindingKind = {
  code: 'cxdb.unknown_context',
  severity: 'warning',
  about: 'An append with an explicit parent went to a context that was never created. The server makes one.',
};

export const PAYLOAD_MISMATCH: FindingKind = {
  code: 'cxdb.payload_mismatch',
  severity: 'warning',
  about: 'A payload does not fit its declared type, or that version of the type is not registered.',
};

export const STALE_PARENT: FindingKind = {
  code: 'cxdb.stale_parent',
  severity: 'note',
  about: "An append names a parent that is no longer its context's head, which drops later turns from the chain.",
};

export const MISSING_BLOB: FindingKind = {
  code: 'cxdb.missing_blob',
  severity: 'note',
  about: 'An attached tree names blobs that the capture never shows. The server checks only the root.',
};

export const IGNORED_BY_SERVER: FindingKind = {
  code: 'cxdb.ignored_by_server',
  severity: 'note',
  about: 'The server accepts the request, but silently leaves a part of it unused.',
};

export const RESTART_ASSUMED: FindingKind = {
  code: 'cxdb.restart_assumed',
  severity: 'note',
  about: 'A reply contradicts an earlier connection in a way that a restart explains. The checks begin afresh.',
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

export const FINDINGS: readonly FindingKind[] = [
  ...[HASH_MISMATCH, LENGTH_MISMATCH, DECOMPRESS_FAILED, NOT_UTF8, REPLY_MISMATCH, INCONSISTENT_REPLY],
  ...[DUPLICATE_APPEND, FOREIGN_PARENT, UNKNOWN_CONTEXT, PAYLOAD_MISMATCH],
  ...[STALE_PARENT, MISSING_BLOB, IGNORED_BY_SERVER, RESTART_ASSUMED, NOT_MSGPACK, LARGE_FRAME],
];
