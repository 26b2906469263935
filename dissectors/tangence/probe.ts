import type { Cursor, Place, Plausibility } from '../../src/kit/index.js';
import type { Connection } from './connection.js';
import {
  beginsName,
  CLASS,
  CONSTRUCT,
  DICT,
  isInteger,
  kindOf,
  LIST,
  NULL_OBJECT,
  NUMBER,
  NUMBER_TYPES,
  type NumberType,
  OBJECT_REFERENCE,
  RECORD,
  readSize,
  STRING,
  STRUCT,
} from './leader.js';
import { byCode, CODES, HEADER_BYTES, UNKNOWN } from './protocol.js';

/** Judges a payload that begins at the cursor and ends at the position `end`. It reads nothing from there on. */
type PayloadCheck = (head: Cursor, end: number, place: Place<Connection, unknown>) => Plausibility;

/** From this size on, an item that exactly fills the payload is unlikely to be chance. */
const CONVINCING_BYTES = 8;
/** A longer container proves little by its first bytes. */
const USUAL_BYTES = 65_536;
const CHECKED_NAME_BYTES = 8;

const empty: PayloadCheck = (head, end) => (head.position === end ? 'maybe' : 'no');

const integers =
  (count: number, verdict: Plausibility): PayloadCheck =>
  (head, end) => {
    for (let index = 0; index < count; index++) if (!skipInteger(head, end)) return 'no';
    return head.position === end ? verdict : 'no';
  };

/** Checks for an object id and a member's name, followed by `least` to `most` bytes. */
const member =
  (least: number, most: number): PayloadCheck =>
  (head, end) => {
    if (!skipInteger(head, end) || head.position >= end) return 'no';
    const length = stringSize(head, end, head.u8());
    const after = end - head.position - length;
    if (length < 0) return 'no';
    const fits = after >= least && after <= most;
    const isNamed = isName(head, length);
    if (fits && isNamed) return 'yes';
    return end < USUAL_BYTES && (fits || isNamed) ? 'maybe' : 'no';
  };

const ANY = Number.POSITIVE_INFINITY;

const PAYLOAD_CHECKS = byCode<PayloadCheck>({
  CALL: member(0, ANY),
  SUBSCRIBE: member(0, 0),
  UNSUBSCRIBE: member(0, 0),
  EVENT: member(0, ANY),
  GETPROP: member(0, 0),
  SETPROP: member(1, ANY),
  WATCH: member(1, 1),
  UNWATCH: member(0, 0),
  UPDATE: member(2, ANY),
  DESTROY: integers(1, 'maybe'),
  GETPROPELEM: member(1, ANY),
  WATCH_CUSR: member(2, 9),
  CUSR_NEXT: integers(3, 'yes'),
  CUSR_DESTROY: integers(1, 'maybe'),
  GETROOT: oneItem,
  GETREGISTRY: empty,
  INIT: integers(3, 'yes'),
  OK: (head, end, { state, from }) => (head.position !== end ? 'no' : state.owesOk(from) ? 'yes' : 'maybe'),
  ERROR(head, end, { from }) {
    if (head.position === end || kindOf(head.peek()) !== STRING) return 'no';
    const verdict = oneItem(head, end);
    // Clients seldom refuse anything, which settles the direction of a lone ERROR.
    return verdict === 'yes' && from === 'client' ? 'maybe' : verdict;
  },
  RESULT: (head, end) => (head.position === end ? 'maybe' : oneItem(head, end)),
  SUBSCRIBED: empty,
  WATCHING: empty,
  WATCHING_CUSR: integers(3, 'yes'),
  CUSR_RESULT: (head, end) => (skipInteger(head, end) ? 'maybe' : 'no'),
  INITED: integers(2, 'yes'),
});

/** There is no magic number: the code must fit the sender, and the first items must fit the code and the length. */
export function probe(head: Cursor, place: Place<Connection, unknown>): Plausibility {
  const number = head.u8();
  const code = CODES[number];
  if (code === UNKNOWN) return unknown(head);
  if (code.from !== null && code.from !== place.from) return 'no';
  // No item can be as long as 2 GiB.
  if (head.peek() >= 0x80) return 'no';
  return PAYLOAD_CHECKS[number](head, HEADER_BYTES + head.u32(), place);
}

/** An unknown code is plausible if its payload is short, and begins like a request or is one string of text. */
function unknown(head: Cursor): Plausibility {
  if (head.peek() !== 0 || head.peek(1) !== 0) return 'no';
  const end = HEADER_BYTES + head.u32();
  if (end - head.position < CONVINCING_BYTES) return 'no';
  const hasObject = isInteger(head.peek());
  if (hasObject && (!skipInteger(head, end) || head.position >= end)) return 'no';
  const length = stringSize(head, end, head.u8());
  const fits = hasObject ? isName(head, length) : head.position + length === end && isText(head, length);
  return length > 0 && fits ? 'maybe' : 'no';
}

function oneItem(head: Cursor, end: number): Plausibility {
  const length = end - head.position;
  if (length === 0) return 'no';
  const leader = head.u8();
  const ifExact = length >= CONVINCING_BYTES ? 'yes' : 'maybe';
  switch (kindOf(leader)) {
    case NUMBER:
      return NUMBER_TYPES[leader]?.bytes === length - 1 ? ifExact : 'no';
    case STRING: {
      const size = stringSize(head, end, leader);
      if (size >= 0 && head.position + size === end) return ifExact;
      // Text of the wrong size makes a broken message, which counts only where a message is known to start.
      const left = end - head.position;
      return left >= CONVINCING_BYTES && end < USUAL_BYTES && isText(head, left) ? 'maybe' : 'no';
    }
    case LIST:
    case DICT:
    case RECORD: {
      const size = sizeWithin(head, end, leader);
      const isEmpty = size === 0 && kindOf(leader) !== RECORD;
      if (size < 0 || head.position + size > end || isEmpty !== (head.position === end)) return 'no';
      return length < USUAL_BYTES ? ifExact : 'maybe';
    }
    default:
      if (leader === NULL_OBJECT || leader === OBJECT_REFERENCE) return length === 1 + (leader & 4) ? 'maybe' : 'no';
      return length >= CONVINCING_BYTES ? metaItem(head, end, leader) : 'no';
  }
}

function metaItem(head: Cursor, end: number, leader: number): Plausibility {
  if (leader === CONSTRUCT) {
    // Minor 0 has a raw id here.
    if (head.peek() === 0) return 'maybe';
    return skipInteger(head, end) && skipInteger(head, end) ? 'yes' : 'no';
  }
  if (leader !== CLASS && leader !== STRUCT) return 'no';
  const first = head.u8();
  if (leader === CLASS && beginsName(first)) return 'maybe';
  const length = stringSize(head, end, first);
  return length < 0 ? 'no' : isName(head, length) ? 'yes' : 'maybe';
}

function skipInteger(head: Cursor, end: number): boolean {
  if (head.position >= end) return false;
  const leader = head.u8();
  if (!isInteger(leader)) return false;
  head.skip((NUMBER_TYPES[leader] as NumberType).bytes);
  return head.position <= end;
}

/** -1 unless the leader that was just read begins a string that ends in time. */
function stringSize(head: Cursor, end: number, leader: number): number {
  const size = kindOf(leader) === STRING ? sizeWithin(head, end, leader) : -1;
  return head.position + size <= end ? size : -1;
}

function sizeWithin(head: Cursor, end: number, leader: number): number {
  const isLong = (leader & 0x1f) === 0x1f;
  if (isLong && (head.position >= end || (head.peek() >= 0x80 && head.position + 4 > end))) return -1;
  return readSize(head, leader);
}

/** Whether the string at the cursor begins with printable ASCII. */
function isText(head: Cursor, length: number): boolean {
  for (let index = 0; index < length && index < CHECKED_NAME_BYTES; index++) {
    if (head.peek(index) < 0x20 || head.peek(index) > 0x7e) return false;
  }
  return true;
}

/** Whether the string at the cursor begins as an identifier does, or a dotted name. */
function isName(head: Cursor, length: number): boolean {
  if (length <= 0 || !beginsName(head.peek())) return false;
  for (let index = 1; index < length && index < CHECKED_NAME_BYTES; index++) {
    const byte = head.peek(index);
    if (!beginsName(byte) && (byte < 0x2e || byte > 0x3a)) return false;
  }
  return true;
}
