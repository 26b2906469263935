// A search probes at every byte, and scanning each with every candidate is slow. This looks at a few bytes first. It
// refuses only what has two odd values in every layout, which the scan would refuse too.

import type { Cursor, Peer } from '../../src/kit/index.js';
import { isControl, isMsgpackMap, OPEN_BRACE, SLASH } from './first-bytes.js';
import {
  CONTINUE,
  FIRST_STATUS,
  FIXED_SHARD_BYTES,
  HEADER_LENGTH_BYTES,
  LAST_STATUS,
  LONGEST_HEADER,
  LONGEST_LIKELY_HELLO,
  LONGEST_LIKELY_KEY,
  METHODS,
  MULTI,
  SHORTEST_HEADER,
} from './protocol.js';

const SHARD_HEADER_LENGTH_BYTES = 4;
const METHOD_COUNT = Object.keys(METHODS).length;

/** False if no message can start here in the middle of a connection. */
export function mayStartMessage(head: Cursor, from: Peer): boolean {
  if (head.available < SHORTEST_HEADER) return true;
  const headerLength = u16(head, 0) * 0x10000 + u16(head, 2);
  const isOlder = headerLength >= SHORTEST_HEADER && headerLength <= LONGEST_HEADER;
  if (from === 'server') return mayBeResponse(head, 0) || (isOlder && mayBeResponse(head, HEADER_LENGTH_BYTES));
  return mayHaveShard(head, 0) || mayBeHello(head, 0) || mayBeHello(head, 1) || (isOlder && mayBeOlderRequest(head));
}

function u16(head: Cursor, at: number): number {
  return (head.peek(at) << 8) | head.peek(at + 1);
}

/** `at` is the offset of the hello's length. */
function mayBeHello(head: Cursor, at: number): boolean {
  const first = head.peek(at + 2);
  return (first === OPEN_BRACE || isMsgpackMap(first)) && u16(head, at) <= LONGEST_LIKELY_HELLO;
}

function mayBeOlderRequest(head: Cursor): boolean {
  if (mayHaveShard(head, HEADER_LENGTH_BYTES)) return true;
  const next = HEADER_LENGTH_BYTES + SHARD_HEADER_LENGTH_BYTES;
  const hasShard = u16(head, HEADER_LENGTH_BYTES) + u16(head, HEADER_LENGTH_BYTES + 2) > 0;
  return hasShard ? mayHaveShard(head, next) : mayBeRequest(head, next, 0);
}

/** `at` is the offset of `partition`. */
function mayHaveShard(head: Cursor, at: number): boolean {
  if (at + 5 > head.available) return true;
  const length = u16(head, at + 2);
  if (length > LONGEST_LIKELY_KEY) return false;
  return mayBeRequest(head, at + FIXED_SHARD_BYTES + length, Number(length > 0 && isControl(head.peek(at + 4))));
}

/** `at` is the offset of `txn_id_length`, and `odd` counts the odd values before it. */
function mayBeRequest(head: Cursor, at: number, odd: number): boolean {
  if (at + 3 > head.available) return true;
  const length = u16(head, at);
  const oddSoFar = odd + Number(isOddId(head, at, length));
  if (length > LONGEST_LIKELY_KEY || oddSoFar > 1) return false;
  const accept = at + 2 + length;
  if (accept + 5 > head.available) return true;
  const oddEnums = Number(head.peek(accept) > MULTI) + Number(head.peek(accept + 1) >= METHOD_COUNT);
  return oddSoFar + oddEnums + Number(head.peek(accept + 4) !== SLASH) <= 1;
}

/** `at` is the offset of `txn_id_length`. */
function mayBeResponse(head: Cursor, at: number): boolean {
  const length = u16(head, at);
  if (length > LONGEST_LIKELY_KEY) return false;
  const txnStatus = at + 2 + length;
  if (txnStatus + 6 > head.available) return true;
  const status = u16(head, txnStatus + 1);
  const hasOddText = u16(head, txnStatus + 3) > 0 && isControl(head.peek(txnStatus + 5));
  const oddStatuses = Number(head.peek(txnStatus) > CONTINUE) + Number(status < FIRST_STATUS || status > LAST_STATUS);
  return Number(isOddId(head, at, length)) + oddStatuses + Number(hasOddText) <= 1;
}

function isOddId(head: Cursor, at: number, length: number): boolean {
  return length === 0 || isControl(head.peek(at + 2));
}
