import type { Entry } from '../carrier.js';
import { CLIENT_HELLO, SERVER_HELLO } from './messages.js';
import {
  APPLICATION_DATA,
  CHANGE_CIPHER_SPEC,
  HANDSHAKE,
  HEADER_BYTES,
  MOST_BODY_BYTES,
  recordSize,
  TAG_BYTES,
} from './records.js';

/** `midway` is TLS after its hellos, and `maybe` needs more bytes. */
export type Verdict = 'hello' | 'midway' | 'no' | 'maybe';

const SAMPLE_BYTES = 48;
/** The rest of one record, a whole one, and the next header. */
const SEARCHED_BYTES = 2 * (HEADER_BYTES + MOST_BODY_BYTES) + HEADER_BYTES;
const ENCRYPTED_START = Buffer.of(APPLICATION_DATA, 3, 3);
const ZEROS = Buffer.alloc(4);
/** A record's header and the first byte of its content. */
const HEAD_BYTES = HEADER_BYTES + 1;

function isRecordType(byte: number): boolean {
  return byte >= CHANGE_CIPHER_SPEC && byte <= APPLICATION_DATA;
}

function judgeHead(head: Buffer, fromStart: boolean): Verdict {
  const type = head[0];
  if (fromStart ? type !== HANDSHAKE : !isRecordType(type)) return 'no';
  if ((head[1] ?? 3) !== 3 || (head[2] ?? 0) > 4) return 'no';
  if (head.length < HEAD_BYTES) return 'maybe';
  const length = recordSize(head, 0) - HEADER_BYTES;
  const first = head[HEADER_BYTES];
  if (length <= 0) return 'no';
  if (type === HANDSHAKE && (first === CLIENT_HELLO || first === SERVER_HELLO)) return 'hello';
  if (fromStart || head[2] === 0) return 'no';
  if (type === CHANGE_CIPHER_SPEC) return length === 1 && first === 1 ? 'midway' : 'no';
  // A little-endian length can look like a header, but then a small number and a zero follow it.
  return length < TAG_BYTES && (first === 0 || type === APPLICATION_DATA) ? 'no' : 'midway';
}

/** Ciphertext has about half its top bits set and no run of zeros. Text and length fields do not look like that. */
function startsLikeCiphertext(bytes: Buffer): boolean {
  if (bytes.length < SAMPLE_BYTES) return false;
  let high = 0;
  for (let at = 0; at < SAMPLE_BYTES; at++) {
    if (bytes[at] === 0 && bytes[at + 1] === 0) return false;
    high += bytes[at] >> 7;
  }
  return high >= SAMPLE_BYTES / 6;
}

/** Whether it holds an encrypted record that ends where the bytes do, or where another starts. */
function holdsRecord(bytes: Buffer): boolean {
  const sizeAt = (at: number): number => (at + HEADER_BYTES <= bytes.length ? recordSize(bytes, at) : 0);
  for (let at = bytes.indexOf(ENCRYPTED_START); at >= 0; at = bytes.indexOf(ENCRYPTED_START, at + 1)) {
    const size = sizeAt(at);
    if (size > HEADER_BYTES + TAG_BYTES && (at + size === bytes.length || sizeAt(at + size) > 0)) return true;
  }
  return false;
}

/** Tells TLS from other traffic by a side's first bytes. */
export function sniff(bytes: Buffer, entry: Entry): Verdict {
  const verdict = judgeHead(bytes, entry === 'start');
  if (verdict !== 'no' || entry !== 'anywhere' || !startsLikeCiphertext(bytes)) return verdict;
  // The capture may have begun inside a record.
  const searched = bytes.subarray(0, SEARCHED_BYTES);
  if (holdsRecord(searched)) return 'midway';
  return searched.length >= SEARCHED_BYTES || searched.includes(ZEROS) ? 'no' : 'maybe';
}

/** Undefined while there are too few bytes to tell. */
export function startsWithTlsHello(bytes: Buffer, start: number, end: number): boolean | undefined {
  const verdict = start === end ? 'maybe' : judgeHead(bytes.subarray(start, end), true);
  return verdict === 'maybe' ? undefined : verdict === 'hello';
}
