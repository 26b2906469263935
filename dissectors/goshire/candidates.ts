import type { EnumTable, Peer } from '../../src/kit/index.js';
import {
  CLOSE_BRACE,
  isControl,
  isMsgpackMap,
  isSpace,
  JSON_NULL,
  MSGPACK_NIL,
  OPEN_BRACE,
  QUOTE,
  SLASH,
} from './first-bytes.js';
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
import {
  FIRST_STATUS,
  FIXED_SHARD_BYTES,
  type GoshirePlace,
  JSON_PARAMS,
  LAST_STATUS,
  LONGEST_HEADER,
  LONGEST_LIKELY_HELLO,
  LONGEST_LIKELY_KEY,
  METHODS,
  MSGPACK_PARAMS,
  PARAM_ENCODINGS,
  SHORTEST_HEADER,
  TXN_ACCEPTS,
  TXN_STATUSES,
} from './protocol.js';
import { ODD, type Scanner, SLIGHT, UNLIKELY } from './scanner.js';

/** One way to read the bytes at hand: a type of message in a layout. */
export interface Candidate {
  readonly type: 'HELLO' | 'REQUEST' | 'RESPONSE';
  readonly layout: Layout;
  /** The layouts that write this message alike. */
  readonly layouts: LayoutSet;
  /** Whether a message of an older layout would read like this one if its first bytes were lost. */
  readonly resemblesOlderSuffix: boolean;
  readonly scan: (s: Scanner, layout: Layout, place: GoshirePlace) => boolean;
}

/** The likeliest candidate comes first. */
export const CANDIDATES: Readonly<Record<Peer, readonly Candidate[]>> = {
  client: [
    { type: 'REQUEST', layout: CURRENT, layouts: CURRENT.bit, resemblesOlderSuffix: false, scan: request },
    { type: 'REQUEST', layout: LEGACY, layouts: LEGACY.bit, resemblesOlderSuffix: false, scan: request },
    { type: 'REQUEST', layout: DOCUMENTED, layouts: DOCUMENTED.bit, resemblesOlderSuffix: false, scan: request },
    { type: 'REQUEST', layout: CURRENT16, layouts: CURRENT16.bit, resemblesOlderSuffix: true, scan: request },
    { type: 'HELLO', layout: CURRENT, layouts: NEWER_LAYOUTS, resemblesOlderSuffix: false, scan: hello },
    { type: 'HELLO', layout: LEGACY, layouts: OLDER_LAYOUTS, resemblesOlderSuffix: false, scan: hello },
    { type: 'REQUEST', layout: SHARDLESS, layouts: CURRENT.bit, resemblesOlderSuffix: true, scan: request },
    { type: 'REQUEST', layout: SHARDLESS16, layouts: CURRENT16.bit, resemblesOlderSuffix: true, scan: request },
  ],
  server: [
    { type: 'RESPONSE', layout: CURRENT, layouts: NEWER_LAYOUTS, resemblesOlderSuffix: true, scan: response },
    { type: 'RESPONSE', layout: LEGACY, layouts: LEGACY.bit, resemblesOlderSuffix: false, scan: response },
    { type: 'RESPONSE', layout: DOCUMENTED, layouts: DOCUMENTED.bit, resemblesOlderSuffix: false, scan: response },
  ],
};

/** The size of `content_encoding` and `content_length` together. */
const CONTENT_HEADER_BYTES = 5;
const USERAGENT = Buffer.from('useragent');
/** The key `v`, by the hello's encoding. */
const VERSION_KEYS = [Buffer.from('"v"'), Buffer.from([0xa1, 0x76])];

function hello(s: Scanner, layout: Layout, { atStart }: GoshirePlace): boolean {
  if (layout.hasHelloEncoding && !oneOf(s, PARAM_ENCODINGS)) return false;
  const encoding = layout.hasHelloEncoding ? s.value : JSON_PARAMS;
  if (!s.length(2) || s.value === 0) return false;
  const length = s.value;
  const isLong = length > LONGEST_LIKELY_HELLO;
  if (isLong && !atStart && !s.unusual(UNLIKELY)) return false;
  // The server takes whatever comes first for a hello, so a broken hello is tolerated there.
  const { penalty } = s;
  if (!startsMap(s, encoding, length, atStart && !isLong ? ODD + SLIGHT : UNLIKELY)) return false;
  if (!s.has(length)) return false;
  if (s.penalty > penalty + ODD) return s.skip(length);
  const hasKeys = s.includes(USERAGENT, length) && s.includes(VERSION_KEYS[encoding & 1], length);
  return (hasKeys || s.unusual(ODD)) && s.skip(length);
}

function request(s: Scanner, layout: Layout, { state }: GoshirePlace): boolean {
  if (layout.headerLengthExcess && !headerLength(s)) return false;
  const headerEnd = layout.headerLengthExcess ? s.at + s.value - layout.headerLengthExcess.request : null;
  return (
    shard(s, layout) &&
    txnId(s) &&
    oneOf(s, TXN_ACCEPTS) &&
    oneOf(s, METHODS) &&
    uri(s) &&
    params(s, layout.paramsLengthBytes, SLIGHT) &&
    (layout.bit !== CURRENT16.bit || !(state.expected & CURRENT.bit) || ruleOutLongParams(s)) &&
    content(s, layout, headerEnd)
  );
}

function response(s: Scanner, layout: Layout): boolean {
  if (layout.headerLengthExcess && !headerLength(s)) return false;
  const headerEnd = layout.headerLengthExcess ? s.at + s.value - layout.headerLengthExcess.response : null;
  return (
    txnId(s) &&
    oneOf(s, TXN_STATUSES) &&
    status(s) &&
    s.length(2) &&
    s.text() &&
    // Empty params weigh more here, because the rest of a response is mostly zeros.
    (!layout.hasResponseParams || params(s, 4, ODD)) &&
    content(s, layout, headerEnd)
  );
}

function headerLength(s: Scanner): boolean {
  return s.integer(4) && ((s.value >= SHORTEST_HEADER && s.value <= LONGEST_HEADER) || s.invalid(UNLIKELY));
}

function shard(s: Scanner, layout: Layout): boolean {
  if (layout.lacksShard) return s.invalid(ODD);
  if (layout.hasShardHeaderLength && !s.length(4)) return false;
  const stated = layout.hasShardHeaderLength ? s.value : null;
  if (stated === 0) return true;
  return (
    s.skip(2) &&
    s.length(2) &&
    (stated === null || stated === FIXED_SHARD_BYTES + s.value || s.invalid(ODD)) &&
    key(s) &&
    revision(s)
  );
}

/** A small integer followed by four zero bytes is more likely the two lengths of a legacy request with no shard. */
function revision(s: Scanner): boolean {
  if (!s.integer(4)) return false;
  const isSmall = s.value >= SHORTEST_HEADER && s.value <= LONGEST_HEADER;
  return s.integer(4) && (!isSmall || s.value !== 0 || s.unusual(UNLIKELY));
}

function txnId(s: Scanner): boolean {
  return s.length(2) && (s.value > 0 || s.unusual(ODD)) && key(s);
}

function key(s: Scanner): boolean {
  return (s.value <= LONGEST_LIKELY_KEY || s.unusual(UNLIKELY)) && s.text();
}

function oneOf(s: Scanner, names: EnumTable): boolean {
  return s.integer(1) && ((s.value >= 0 && names[s.value] !== undefined) || s.invalid(ODD));
}

function status(s: Scanner): boolean {
  return s.integer(2) && ((s.value >= FIRST_STATUS && s.value <= LAST_STATUS) || s.unusual(ODD));
}

function uri(s: Scanner): boolean {
  if (!s.length(2) || (s.value > 0 && !s.has(1))) return false;
  s.isConclusive = s.value > 0 && s.byte(0) === SLASH;
  return (s.isConclusive || s.unusual(ODD)) && s.text();
}

function params(s: Scanner, lengthBytes: number, weightIfEmpty: number): boolean {
  if (!oneOf(s, PARAM_ENCODINGS)) return false;
  const encoding = s.value;
  if (!s.length(lengthBytes)) return false;
  const length = s.value;
  if (length === 0) return s.unusual(weightIfEmpty);
  if (!startsMap(s, encoding, length, ODD)) return false;
  s.isConclusive = true;
  return s.skip(length);
}

/**
 * Checks that a 16-bit params length is not half of a 32-bit one. The high half would read as empty params, and the low
 * half with the first bytes of the params as a content length of at least 16 MiB.
 */
function ruleOutLongParams(s: Scanner): boolean {
  if (s.value > 0) return true;
  if (!s.has(4)) return false;
  const first = s.byte(2);
  if (s.byte(1) === 0 || isControl(first)) return true;
  return !startsObject(first, s.byte(3)) && s.unusual(ODD);
}

function startsObject(first: number, next: number): boolean {
  return first === OPEN_BRACE && (next === QUOTE || next === CLOSE_BRACE || isSpace(next));
}

/** An unknown encoding has been penalised already, so both JSON and msgpack are accepted for it. */
function startsMap(s: Scanner, encoding: number, length: number, weightIfNot: number): boolean {
  if (!s.has(Math.min(length, 2))) return false;
  const first = s.byte(0);
  const mayBeJson = encoding !== MSGPACK_PARAMS;
  const mayBeMsgpack = encoding !== JSON_PARAMS;
  if ((mayBeJson && length > 1 && startsObject(first, s.byte(1))) || (mayBeMsgpack && isMsgpackMap(first))) return true;
  // Go writes a nil map as `null`.
  if (mayBeJson && length === 'null'.length && first === JSON_NULL) return true;
  const isAllowed = mayBeJson ? isSpace(first) : first === MSGPACK_NIL;
  return isAllowed ? s.unusual(Math.min(weightIfNot, ODD)) : s.invalid(weightIfNot);
}

function content(s: Scanner, layout: Layout, headerEnd: number | null): boolean {
  if (headerEnd !== null && s.at + CONTENT_HEADER_BYTES !== headerEnd && !s.invalid(ODD)) return false;
  return oneOf(s, layout.contentEncodings) && s.length(4) && s.skip(s.value);
}
