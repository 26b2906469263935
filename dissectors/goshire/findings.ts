import type { FindingKind } from '../../src/kit/index.js';

export const MISSING_HELLO: FindingKind = {
  code: 'goshire.missing_hello',
  severity: 'error',
  about: 'A connection begins with a request. The server takes it for a hello, and never answers.',
};

export const LATE_HELLO: FindingKind = {
  code: 'goshire.late_hello',
  severity: 'error',
  about: 'A hello follows another message of the client. The server takes it for a request.',
};

export const INCOMPLETE_HELLO: FindingKind = {
  code: 'goshire.incomplete_hello',
  severity: 'note',
  about: 'The hello lacks v or useragent. The spec requires both, and the server checks neither.',
};

export const CONTINUE_ON_SINGLE: FindingKind = {
  code: 'goshire.continue_on_single',
  severity: 'error',
  about: 'A response says continue, although its request accepts a single response.',
};

export const LENGTH_MISMATCH: FindingKind = {
  code: 'goshire.length_mismatch',
  severity: 'warning',
  about: 'header_length or shard_header_length is not what the layout gives for the fields that follow.',
};

export const LAYOUT_CHANGED: FindingKind = {
  code: 'goshire.layout_changed',
  severity: 'warning',
  about: 'A message is in another layout than the earlier ones of its connection. Raised once a connection.',
};

export const CONTENT_MISMATCH: FindingKind = {
  code: 'goshire.content_mismatch',
  severity: 'warning',
  about: 'The content is not the JSON, msgpack or gzip that content_encoding says. goshire passes it on unread.',
};

export const NOT_UTF8: FindingKind = {
  code: 'goshire.not_utf8',
  severity: 'note',
  about: 'A text field, or content marked as a string, is not UTF-8. It is shown as bytes.',
};

export const FINDINGS = [
  MISSING_HELLO,
  LATE_HELLO,
  INCOMPLETE_HELLO,
  CONTINUE_ON_SINGLE,
  LENGTH_MISMATCH,
  LAYOUT_CHANGED,
  CONTENT_MISMATCH,
  NOT_UTF8,
];
