import type { Draft, EnumTable, FindingKind, Place } from '../../src/kit/index.js';
import type { LayoutSet } from './layouts.js';

export const TXN_ACCEPTS: EnumTable = ['single', 'multi'];
export const TXN_STATUSES: EnumTable = ['completed', 'continue'];
export const METHODS: EnumTable = ['GET', 'POST', 'PUT', 'DELETE'];
export const PARAM_ENCODINGS: EnumTable = ['json', 'msgpack'];

export const SINGLE = 0;
export const MULTI = 1;
export const CONTINUE = 1;
export const JSON_PARAMS = 0;
export const MSGPACK_PARAMS = 1;

/** The size of `partition`, `shard_key_length` and `revision` together. */
export const FIXED_SHARD_BYTES = 12;
export const HEADER_LENGTH_BYTES = 4;

/** Two characters of text that are misread as a length give more than these. */
export const LONGEST_LIKELY_KEY = 1024;
export const LONGEST_LIKELY_HELLO = 2048;
/** A header is shortest with no text, and longest with four texts of the greatest length. */
export const SHORTEST_HEADER = 12;
export const LONGEST_HEADER = 4 * 32_767 + 40;
/** Real statuses have three digits. */
export const FIRST_STATUS = 100;
export const LAST_STATUS = 999;

export interface Options {
  /** A layout's name, or `auto`. */
  readonly layout: string;
}

/** What both directions of a connection share. */
export interface Connection {
  /** The layouts that the `layout` option allows. */
  readonly allowed: LayoutSet;
  /** The allowed layouts that fit the messages so far. */
  expected: LayoutSet;
  clientHasSent: boolean;
  hasChangedLayout: boolean;
  /** The client has sent a hello or params that goshire's server would refuse for being msgpack. */
  clientSentMsgpack: boolean;
  /** The server has answered a request in spite of that, so it is not goshire's. */
  serverTakesMsgpack: boolean;
}

/** What a request leaves for its responses. */
export interface Transaction {
  accept: number | null;
  method: string | undefined;
  /** The URI is left out if it is too long to keep for every open request. */
  uri: string | undefined;
  /** The method and the start of the URI. */
  call: string;
  /** The client had sent msgpack by the end of this request. */
  followsMsgpack: boolean;
}

export type GoshirePlace = Place<Connection, Options>;
export type Message = Draft<Connection, Transaction, Options>;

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
