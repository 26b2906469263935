import { blake3, clip, ERROR_RESPONSE, hex, MALFORMED, quote, type Reader, textPreview } from '../../src/kit/index.js';
import { content, contentHeader, map } from './content.js';
import type { Layout } from './layouts.js';
import { choice, lengthOf, notNegative, text } from './parts.js';
import {
  CONTINUE,
  CONTINUE_ON_SINGLE,
  FIXED_SHARD_BYTES,
  LENGTH_MISMATCH,
  METHODS,
  type Message,
  MISSING_HELLO,
  MULTI,
  PARAM_ENCODINGS,
  SINGLE,
  type Transaction,
  TXN_ACCEPTS,
  TXN_STATUSES,
} from './protocol.js';
import { type Summary, word } from './summary.js';

const HEADER_LENGTH_BYTES = 4;
const FIRST_ERROR_STATUS = 400;
/** In bytes. An open request keeps its id and its URI, and each may take 32 KiB. */
const LONGEST_KEPT_ID = 128;
const LONGEST_KEPT_URI = 512;
const URI_CHARACTERS = 80;

export function request(r: Reader, message: Message, layout: Layout, summary: Summary): void {
  const headerLength = layout.excess ? r.i32('header_length') : 0;
  shard(r, layout, summary);
  const transaction: Transaction = { accept: null, method: undefined, uri: undefined, call: '' };
  message.request(txnId(r, summary), transaction);
  if (message.atStart) r.report(MISSING_HELLO, 'the connection begins with no hello, so the server will not answer');
  transaction.accept = choice(r, 'txn_accept', TXN_ACCEPTS);
  if (transaction.accept === MULTI) summary.mode = 'multi';
  transaction.method = METHODS[choice(r, 'method', METHODS)];
  target(r, transaction, summary);
  params(r, layout.paramsLengthBytes, summary);
  body(r, layout, 'request', headerLength, summary);
}

/** The URI. Info has its beginning even if the message ends inside it. */
function target(r: Reader, transaction: Transaction, summary: Summary): void {
  const method = transaction.method ?? '?';
  summary.subject = method;
  const length = lengthOf(r, 'uri_length', 2);
  const kept = Math.min(length, LONGEST_KEPT_URI, r.raw.available);
  const head = kept < length ? `${textPreview(r.raw, kept)}…` : undefined;
  if (head) summary.subject = transaction.call = `${method} ${clip(head, URI_CHARACTERS)}`;
  const uri = text(r, 'uri', length);
  if (head) return;
  transaction.uri = uri;
  summary.subject = transaction.call = `${method} ${clip(uri, URI_CHARACTERS)}`;
}

export function response(r: Reader, message: Message, layout: Layout, summary: Summary): void {
  const headerLength = layout.excess ? r.i32('header_length') : 0;
  const key = txnId(r, summary);
  // Looking ahead lets a response pair even if it is cut just after its id.
  const continues = r.raw.available > 0 && r.raw.peek() === CONTINUE;
  const transaction = message.response(key, continues);
  if (transaction?.method !== undefined) r.computed('request_method', transaction.method);
  if (transaction?.uri !== undefined) r.computed('request_uri', transaction.uri);
  choice(r, 'txn_status', TXN_STATUSES);
  if (continues) summary.mode = 'continue';
  if (continues && transaction?.accept === SINGLE) {
    r.report(CONTINUE_ON_SINGLE, 'continue, although the request accepts a single response', 'txn_status');
  }
  const status = r.i16('status');
  summary.subject = String(status);
  const reason = text(r, 'status_message', lengthOf(r, 'status_message_length', 2));
  if (reason) summary.subject += ` ${clip(reason, 60)}`;
  if (status >= FIRST_ERROR_STATUS) r.report(ERROR_RESPONSE, `the request failed with ${summary.subject}`, 'status');
  if (transaction?.call) summary.subject += `  for ${transaction.call}`;
  if (layout.hasResponseParams) params(r, 4, summary);
  body(r, layout, 'response', headerLength, summary);
}

function shard(r: Reader, layout: Layout, summary: Summary): void {
  if (layout.lacksShard) {
    r.report(MALFORMED, 'partition, shard_key and revision are left out, so the server cannot read the request');
    return;
  }
  const name = 'shard_header_length';
  const stated = layout.hasShardHeaderLength ? notNegative(r, name, r.i32(name, describeShardLength)) : null;
  if (stated === 0) return;
  const partition = r.i16('partition');
  const keyLength = lengthOf(r, 'shard_key_length', 2);
  const key = text(r, 'shard_key', keyLength);
  r.i64('revision');
  // Both -1 and 0 are written for "no shard".
  if (key || partition > 0) {
    summary.shard = `shard${partition < 0 ? '' : ` ${partition}`}${key && ` ${quote(key, 24)}`}`;
  }
  const actual = FIXED_SHARD_BYTES + keyLength;
  if (stated !== null && stated !== actual) {
    r.report(LENGTH_MISMATCH, `${name} is ${stated}, but the shard fields take ${actual} bytes`, name);
  }
}

function describeShardLength(length: number): string {
  return length === 0 ? 'no shard fields' : '';
}

/** Returns the key for pairing. Ids that are not UTF-8 must not fall together, and long ones must not fill memory. */
function txnId(r: Reader, summary: Summary): string {
  const length = lengthOf(r, 'txn_id_length', 2);
  const id = text(r, 'txn_id', length);
  summary.txnId = id;
  const isPlain = length <= LONGEST_KEPT_ID && !id.includes('\ufffd');
  return isPlain ? id : `\ufffd${hex(blake3(r.raw.since(r.position - length)))}`;
}

function params(r: Reader, lengthBytes: 2 | 4, summary: Summary): void {
  const encoding = choice(r, 'param_encoding', PARAM_ENCODINGS);
  summary.params = map(r, 'params', encoding, lengthOf(r, 'params_length', lengthBytes));
}

/** The end of the header, and the content. */
function body(r: Reader, layout: Layout, role: 'request' | 'response', headerLength: number, summary: Summary): void {
  summary.contentHeader = contentHeader(r, layout);
  const due = layout.excess ? r.position - HEADER_LENGTH_BYTES + layout.excess[role] : headerLength;
  if (headerLength !== due) {
    const fact = `header_length is ${headerLength}, but the ${layout.name} layout gives ${due} for these fields`;
    r.report(LENGTH_MISMATCH, fact, 'header_length');
  }
  summary.content = content(r, summary.contentHeader, () => `txn-${word(summary.txnId ?? '')}-${role}`);
}
