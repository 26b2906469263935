import type { Draft, EnumTable, Place } from '../../src/kit/index.js';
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
