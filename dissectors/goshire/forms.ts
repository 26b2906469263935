import type { EnumTable, Peer } from '../../src/kit/index.js';
import {
  CURRENT,
  CURRENT16,
  DOCUMENTED,
  type Layout,
  type LayoutSet,
  LEGACY,
  NEWER_LAYOUTS,
  OLDER_LAYOUTS,
  SHARDLESS,
  SHARDLESS16,
} from './layouts.js';
import { CLOSE_BRACE, isMsgpackMap, isSpace, JSON_NULL, MSGPACK_NIL, OPEN_BRACE, QUOTE } from './leads.js';
import {
  FIXED_SHARD_BYTES,
  JSON_PARAMS,
  METHODS,
  MSGPACK_PARAMS,
  PARAM_ENCODINGS,
  TXN_ACCEPTS,
  TXN_STATUSES,
  type Where,
} from './protocol.js';
import { ODD, SLIGHT, UNLIKELY, type Walk } from './walk.js';

/** One way to read the bytes at hand: a type of message in a layout. */
export interface Form {
  readonly type: 'HELLO' | 'REQUEST' | 'RESPONSE';
  readonly layout: Layout;
  /** The layouts that write this message alike. */
  readonly layouts: LayoutSet;
  /** A message of an older layout reads like this once it has lost its first bytes. */
  readonly isLikeOlderTail: boolean;
  readonly walk: (w: Walk, layout: Layout, place: Where) => boolean;
}

/** The likeliest first. */
export const FORMS: Readonly<Record<Peer, readonly Form[]>> = {
  client: [
    { type: 'REQUEST', layout: CURRENT, layouts: CURRENT.bit, isLikeOlderTail: false, walk: request },
    { type: 'REQUEST', layout: LEGACY, layouts: LEGACY.bit, isLikeOlderTail: false, walk: request },
    { type: 'REQUEST', layout: DOCUMENTED, layouts: DOCUMENTED.bit, isLikeOlderTail: false, walk: request },
    { type: 'REQUEST', layout: CURRENT16, layouts: CURRENT16.bit, isLikeOlderTail: true, walk: request },
    { type: 'HELLO', layout: CURRENT, layouts: NEWER_LAYOUTS, isLikeOlderTail: false, walk: hello },
    { type: 'HELLO', layout: LEGACY, layouts: OLDER_LAYOUTS, isLikeOlderTail: false, walk: hello },
    { type: 'REQUEST', layout: SHARDLESS, layouts: CURRENT.bit, isLikeOlderTail: true, walk: request },
    { type: 'REQUEST', layout: SHARDLESS16, layouts: CURRENT16.bit, isLikeOlderTail: true, walk: request },
  ],
  server: [
    { type: 'RESPONSE', layout: CURRENT, layouts: NEWER_LAYOUTS, isLikeOlderTail: true, walk: response },
    { type: 'RESPONSE', layout: LEGACY, layouts: LEGACY.bit, isLikeOlderTail: false, walk: response },
    { type: 'RESPONSE', layout: DOCUMENTED, layouts: DOCUMENTED.bit, isLikeOlderTail: false, walk: response },
  ],
};

/** Two characters of text, read as a length, make more than either. */
const LONGEST_LIKELY_KEY = 1024;
const LONGEST_LIKELY_HELLO = 2048;
/** With no text at all, and with four texts at their longest. */
const SHORTEST_HEADER = 12;
const LONGEST_HEADER = 4 * 32_767 + 40;
const SLASH = 0x2f;
const USERAGENT = Buffer.from('useragent');
/** The key `v`, by the hello's encoding. */
const VERSION_KEYS = [Buffer.from('"v"'), Buffer.from([0xa1, 0x76])];

function hello(w: Walk, layout: Layout, { atStart }: Where): boolean {
  if (layout.hasHelloEncoding && !oneOf(w, PARAM_ENCODINGS)) return false;
  const encoding = layout.hasHelloEncoding ? w.value : JSON_PARAMS;
  if (!w.length(2) || w.value === 0) return false;
  const length = w.value;
  const isLong = length > LONGEST_LIKELY_HELLO;
  if (isLong && !atStart && !w.doubt(UNLIKELY)) return false;
  // The server takes whatever comes first for a hello, so a broken one is stepped over there.
  const { doubts } = w;
  if (!mapOpens(w, encoding, length, atStart && !isLong ? ODD + SLIGHT : UNLIKELY)) return false;
  if (!w.has(length)) return false;
  if (w.doubts > doubts + ODD) return w.skip(length);
  const hasKeys = w.includes(USERAGENT, length) && w.includes(VERSION_KEYS[encoding & 1], length);
  return (hasKeys || w.doubt(ODD)) && w.skip(length);
}

function request(w: Walk, layout: Layout, { state }: Where): boolean {
  if (layout.excess && !headerLength(w)) return false;
  const headerEnd = layout.excess ? w.at + w.value - layout.excess.request : null;
  return (
    shard(w, layout) &&
    txnId(w) &&
    oneOf(w, TXN_ACCEPTS) &&
    oneOf(w, METHODS) &&
    uri(w) &&
    params(w, layout.paramsLengthBytes, SLIGHT) &&
    (layout.bit !== CURRENT16.bit || !(state.expected & CURRENT.bit) || isNoHalfLength(w)) &&
    content(w, layout, headerEnd)
  );
}

function response(w: Walk, layout: Layout): boolean {
  if (layout.excess && !headerLength(w)) return false;
  const headerEnd = layout.excess ? w.at + w.value - layout.excess.response : null;
  return (
    txnId(w) &&
    oneOf(w, TXN_STATUSES) &&
    status(w) &&
    w.length(2) &&
    w.text() &&
    // Without params, little but zeros would be left to know the message by.
    (!layout.hasResponseParams || params(w, 4, ODD)) &&
    content(w, layout, headerEnd)
  );
}

function headerLength(w: Walk): boolean {
  return w.integer(4) && ((w.value >= SHORTEST_HEADER && w.value <= LONGEST_HEADER) || w.fault(UNLIKELY));
}

function shard(w: Walk, layout: Layout): boolean {
  if (layout.lacksShard) return w.fault(ODD);
  if (layout.hasShardHeaderLength && !w.length(4)) return false;
  const stated = layout.hasShardHeaderLength ? w.value : null;
  if (stated === 0) return true;
  return (
    w.skip(2) &&
    w.length(2) &&
    (stated === null || stated === FIXED_SHARD_BYTES + w.value || w.fault(ODD)) &&
    key(w) &&
    revision(w)
  );
}

/** A small integer and four zero bytes are rather the two lengths of a legacy request that has no shard. */
function revision(w: Walk): boolean {
  if (!w.integer(4)) return false;
  const isSmall = w.value >= SHORTEST_HEADER && w.value <= LONGEST_HEADER;
  return w.integer(4) && (!isSmall || w.value !== 0 || w.doubt(UNLIKELY));
}

function txnId(w: Walk): boolean {
  return w.length(2) && (w.value > 0 || w.doubt(ODD)) && key(w);
}

function key(w: Walk): boolean {
  return (w.value <= LONGEST_LIKELY_KEY || w.doubt(UNLIKELY)) && w.text();
}

function oneOf(w: Walk, names: EnumTable): boolean {
  return w.integer(1) && ((w.value >= 0 && names[w.value] !== undefined) || w.fault(ODD));
}

function status(w: Walk): boolean {
  return w.integer(2) && ((w.value >= 100 && w.value < 1000) || w.doubt(ODD));
}

function uri(w: Walk): boolean {
  if (!w.length(2) || (w.value > 0 && !w.has(1))) return false;
  w.isTelling = w.value > 0 && w.byte(0) === SLASH;
  return (w.isTelling || w.doubt(ODD)) && w.text();
}

function params(w: Walk, lengthBytes: number, weightIfEmpty: number): boolean {
  if (!oneOf(w, PARAM_ENCODINGS)) return false;
  const encoding = w.value;
  if (!w.length(lengthBytes)) return false;
  const length = w.value;
  if (length === 0) return w.doubt(weightIfEmpty);
  if (!mapOpens(w, encoding, length, ODD)) return false;
  w.isTelling = true;
  return w.skip(length);
}

/**
 * After 16-bit params. The high half of a 32-bit length reads as empty params, and its low half with the first bytes of
 * the params as a content length of at least 16 MiB.
 */
function isNoHalfLength(w: Walk): boolean {
  if (w.value > 0) return true;
  if (!w.has(4)) return false;
  const lead = w.byte(2);
  if (w.byte(1) === 0 || (lead < 0x20 && !isSpace(lead))) return true;
  return !opensObject(lead, w.byte(3)) && w.doubt(ODD);
}

function opensObject(lead: number, next: number): boolean {
  return lead === OPEN_BRACE && (next === QUOTE || next === CLOSE_BRACE || isSpace(next));
}

/** An unknown encoding has been held against the reading already, so either will do for it. */
function mapOpens(w: Walk, encoding: number, length: number, weightIfNot: number): boolean {
  if (!w.has(Math.min(length, 2))) return false;
  const lead = w.byte(0);
  const mayBeJson = encoding !== MSGPACK_PARAMS;
  const mayBeMsgpack = encoding !== JSON_PARAMS;
  if ((mayBeJson && length > 1 && opensObject(lead, w.byte(1))) || (mayBeMsgpack && isMsgpackMap(lead))) return true;
  // Go writes a nil map so.
  if (mayBeJson && length === 'null'.length && lead === JSON_NULL) return true;
  const isAllowed = mayBeJson ? isSpace(lead) : lead === MSGPACK_NIL;
  return isAllowed ? w.doubt(Math.min(weightIfNot, ODD)) : w.fault(weightIfNot);
}

function content(w: Walk, layout: Layout, headerEnd: number | null): boolean {
  if (headerEnd !== null && w.at + 5 !== headerEnd && !w.fault(ODD)) return false;
  return oneOf(w, layout.contentEncodings) && w.length(4) && w.skip(w.value);
}
