import type { Cursor, Place, Plausibility } from '../../src/kit/index.js';
import { HAS_FS_ROOT, HASH_BYTES, LARGEST_PAYLOAD, MESSAGE_TYPES } from './protocol.js';

/** Whether a payload of this length, which begins at the cursor, suits the message. */
type Fit = (length: number, payload: Cursor) => boolean;

const exactly =
  (bytes: number): Fit =>
  (length) =>
    length === bytes;

/** `before` bytes, a 32-bit length, and as many bytes. */
const countedAfter =
  (before: number): Fit =>
  (length, payload) =>
    length >= before + 4 && u32After(payload, before) === length - before - 4;

function u32After(payload: Cursor, skipped: number): number {
  payload.skip(skipped);
  return payload.u32();
}

const SHORTEST_TURN = 76;
const LONGEST_LIKELY_TYPE_ID = 1024;

const REQUESTS: Readonly<Record<string, Fit>> = {
  HELLO: (length, payload) => length >= 8 && length < 65_536 && payload.u16() === 1 && payload.u16() <= length - 8,
  CTX_CREATE: exactly(8),
  CTX_FORK: exactly(8),
  GET_HEAD: exactly(8),
  APPEND_TURN: (length, payload) =>
    length >= SHORTEST_TURN && u32After(payload, 16) <= Math.min(length - SHORTEST_TURN, LONGEST_LIKELY_TYPE_ID),
  GET_LAST: exactly(16),
  GET_BLOB: exactly(HASH_BYTES),
  ATTACH_FS: exactly(8 + HASH_BYTES),
  PUT_BLOB: countedAfter(HASH_BYTES),
};

const REPLIES: Readonly<Record<string, Fit>> = {
  HELLO: (length, payload) => (length === 10 ? u32After(payload, 6) >>> 16 === 1 : countedAfter(12)(length, payload)),
  CTX_CREATE: exactly(20),
  CTX_FORK: exactly(20),
  GET_HEAD: exactly(20),
  APPEND_TURN: exactly(20 + HASH_BYTES),
  GET_LAST: (length, payload) => {
    const count = length >= 4 ? payload.u32() : -1;
    if (count <= 0) return count === 0 && length === 4;
    return 4 + count * (SHORTEST_TURN - 4) <= length && u32After(payload, 20) <= LONGEST_LIKELY_TYPE_ID;
  },
  GET_BLOB: countedAfter(0),
  ATTACH_FS: exactly(8 + HASH_BYTES),
  PUT_BLOB: exactly(HASH_BYTES + 1),
  ERROR: countedAfter(4),
};

/** There is no magic number and no direction bit: the length has to suit the type. */
export function probe(head: Cursor, { from, atStart }: Place<unknown, unknown>): Plausibility {
  const length = head.u32();
  const code = head.u16();
  const flags = head.u16();
  if (code === 0 || code > 255 || flags > 255) return 'no';
  const type = MESSAGE_TYPES[code];
  // Clients count their ids from 1, and two small integers in a row are common in any binary data.
  const hasLargeId = u32After(head, 4) !== 0;
  const hasOddId = hasLargeId && !atStart;
  if (type === undefined) return flags === 0 && length < 65_536 && !hasOddId ? 'maybe' : 'no';
  if (atStart && type === 'HELLO' && length === 0 && flags === 0 && from === 'client' && !hasLargeId) return 'yes';
  const fits = (from === 'client' ? REQUESTS : REPLIES)[type]?.(length, head) === true;
  const hasUsualFlags = flags === 0 || (flags === HAS_FS_ROOT && type === 'APPEND_TURN');
  if (!fits || !hasUsualFlags) return length <= LARGEST_PAYLOAD && !hasOddId ? 'maybe' : 'no';
  if (hasOddId && length < SHORTEST_TURN) return 'maybe';
  return length <= LARGEST_PAYLOAD || type.endsWith('BLOB') ? 'yes' : 'no';
}
