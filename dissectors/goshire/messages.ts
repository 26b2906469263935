import {
  blake3,
  clip,
  type Diagnosis,
  ERROR_RESPONSE,
  hex,
  MALFORMED,
  quote,
  type Reader,
  textPreview,
} from '../../src/kit/index.js';
import { content, contentHeader, map } from './content.js';
import { CONTINUE_ON_SINGLE, LENGTH_MISMATCH, MISSING_HELLO } from './findings.js';
import { type InfoLine, quoteIfNeeded } from './info.js';
import { DOCUMENTED, type Layout } from './layouts.js';
import { choice, lengthOf, notNegative, text } from './primitives.js';
import {
  CONTINUE,
  FIXED_SHARD_BYTES,
  HEADER_LENGTH_BYTES,
  METHODS,
  type Message,
  MULTI,
  PARAM_ENCODINGS,
  SINGLE,
  type Transaction,
  TXN_ACCEPTS,
  TXN_STATUSES,
} from './protocol.js';

const FIRST_ERROR_STATUS = 400;
/** An open request keeps its id and its URI. Each may take 32 KiB, so only this many bytes are kept. */
const LONGEST_KEPT_ID = 128;
const LONGEST_KEPT_URI = 512;
const URI_CHARACTERS = 80;

const COUNTS_ITSELF: Diagnosis = {
  cause: 'length_counts_header',
  advice: "Leave the length's own four bytes out of it.",
};

export function request(r: Reader, message: Message, layout: Layout, info: InfoLine): void {
  const headerLength = layout.headerLengthExcess ? r.i32('header_length') : 0;
  shard(r, layout, info);
  const { state } = message;
  const transaction: Transaction = { accept: null, method: undefined, uri: undefined, call: '', followsMsgpack: false };
  message.request(txnId(r, info), transaction);
  if (message.atStart) r.report(MISSING_HELLO, 'the connection begins with no hello, so the server will not answer');
  transaction.accept = choice(r, 'txn_accept', TXN_ACCEPTS);
  if (transaction.accept === MULTI) info.mode = 'multi';
  transaction.method = METHODS[choice(r, 'method', METHODS)];
  target(r, transaction, info);
  params(r, layout.paramsLengthBytes, info);
  if (info.params?.format === 'msgpack' && layout !== DOCUMENTED) state.clientSentMsgpack = true;
  transaction.followsMsgpack = state.clientSentMsgpack;
  body(r, layout, 'request', headerLength, info);
}

/** Reads the URI. Info has its beginning even if the message ends inside it. */
function target(r: Reader, transaction: Transaction, info: InfoLine): void {
  const method = transaction.method ?? '?';
  info.subject = method;
  const length = lengthOf(r, 'uri_length', 2);
  const kept = Math.min(length, LONGEST_KEPT_URI, r.raw.available);
  const head = kept < length ? `${textPreview(r.raw, kept)}…` : undefined;
  if (head) info.subject = transaction.call = `${method} ${clip(head, URI_CHARACTERS)}`;
  const uri = text(r, 'uri', length);
  if (head) return;
  transaction.uri = uri;
  info.subject = transaction.call = `${method} ${clip(uri, URI_CHARACTERS)}`;
}

export function response(r: Reader, message: Message, layout: Layout, info: InfoLine): void {
  const headerLength = layout.headerLengthExcess ? r.i32('header_length') : 0;
  const key = txnId(r, info);
  // Looking ahead lets a response pair even if it is cut just after its id.
  const continues = r.raw.available > 0 && r.raw.peek() === CONTINUE;
  const transaction = message.response(key, continues);
  if (transaction?.followsMsgpack) message.state.serverTakesMsgpack = true;
  if (transaction?.method !== undefined) r.computed('request_method', transaction.method);
  if (transaction?.uri !== undefined) r.computed('request_uri', transaction.uri);
  choice(r, 'txn_status', TXN_STATUSES);
  if (continues) info.mode = 'continue';
  if (continues && transaction?.accept === SINGLE) {
    r.report(CONTINUE_ON_SINGLE, 'continue, although the request accepts a single response', 'txn_status');
  }
  const status = r.i16('status');
  info.subject = String(status);
  const reason = text(r, 'status_message', lengthOf(r, 'status_message_length', 2));
  if (reason) info.subject += ` ${clip(reason, 60)}`;
  if (status >= FIRST_ERROR_STATUS) r.report(ERROR_RESPONSE, `the request failed with ${info.subject}`, 'status');
  if (transaction?.call) info.subject += `  for ${transaction.call}`;
  if (layout.hasResponseParams) params(r, 4, info);
  body(r, layout, 'response', headerLength, info);
}

function shard(r: Reader, layout: Layout, info: InfoLine): void {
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
    info.shard = `shard${partition < 0 ? '' : ` ${partition}`}${key && ` ${quote(key, 24)}`}`;
  }
  const actual = FIXED_SHARD_BYTES + keyLength;
  if (stated !== null && stated !== actual) {
    r.report(
      LENGTH_MISMATCH,
      `${name} is ${stated}, but the shard fields take ${actual} bytes`,
      name,
      stated === actual + HEADER_LENGTH_BYTES ? COUNTS_ITSELF : undefined,
    );
  }
}

function describeShardLength(length: number): string {
  return length === 0 ? 'no shard fields' : '';
}

/** Returns the key for pairing. Ids that are not UTF-8 must not collide, and long ones must not fill memory. */
function txnId(r: Reader, info: InfoLine): string {
  const length = lengthOf(r, 'txn_id_length', 2);
  const id = text(r, 'txn_id', length);
  info.txnId = id;
  const isPlain = length <= LONGEST_KEPT_ID && !id.includes('\ufffd');
  return isPlain ? id : `\ufffd${hex(blake3(r.raw.since(r.position - length)))}`;
}

function params(r: Reader, lengthBytes: 2 | 4, info: InfoLine): void {
  const encoding = choice(r, 'param_encoding', PARAM_ENCODINGS);
  info.params = map(r, 'params', encoding, lengthOf(r, 'params_length', lengthBytes));
}

/** Reads the end of the header, and the content. */
function body(r: Reader, layout: Layout, role: 'request' | 'response', headerLength: number, info: InfoLine): void {
  info.contentHeader = contentHeader(r, layout);
  const expected = layout.headerLengthExcess
    ? r.position - HEADER_LENGTH_BYTES + layout.headerLengthExcess[role]
    : headerLength;
  if (headerLength !== expected) {
    const problem = `header_length is ${headerLength}, but the ${layout.name} layout gives ${expected} for these fields`;
    r.report(LENGTH_MISMATCH, problem, 'header_length', headerLength === r.position ? COUNTS_ITSELF : undefined);
  }
  info.content = content(r, info.contentHeader, () => `txn-${quoteIfNeeded(info.txnId ?? '')}-${role}`);
}
