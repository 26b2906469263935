import type { Side } from '../../../model/endpoint.js';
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

/** `midway`: TLS, but after its hellos. */
export type Verdict = 'hello' | 'midway' | 'plain';

/** Where in a side's bytes the input begins: at their start, between two writes, or anywhere. */
export type Entry = 'start' | 'write' | 'anywhere';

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

function judgeHead(head: Buffer, fromStart: boolean): Verdict | undefined {
  const type = head[0] as number;
  if (fromStart ? type !== HANDSHAKE : !isRecordType(type)) return 'plain';
  if ((head[1] ?? 3) !== 3 || (head[2] ?? 0) > 4) return 'plain';
  if (head.length < HEAD_BYTES) return undefined;
  const length = recordSize(head, 0) - HEADER_BYTES;
  const first = head[HEADER_BYTES];
  if (length <= 0) return 'plain';
  if (type === HANDSHAKE && (first === CLIENT_HELLO || first === SERVER_HELLO)) return 'hello';
  if (fromStart || head[2] === 0) return 'plain';
  if (type === CHANGE_CIPHER_SPEC) return length === 1 && first === 1 ? 'midway' : 'plain';
  // A little-endian length can look like a header, but then a small number and a zero follow it.
  return length < TAG_BYTES && (first === 0 || type === APPLICATION_DATA) ? 'plain' : 'midway';
}

/** Ciphertext has about half its top bits set and no run of zeros. Text and length fields do not look like that. */
function startsLikeCiphertext(bytes: Buffer, start: number, end: number): boolean {
  if (end - start < SAMPLE_BYTES) return false;
  let high = 0;
  for (let at = start; at < start + SAMPLE_BYTES; at++) {
    if (bytes[at] === 0 && bytes[at + 1] === 0) return false;
    high += (bytes[at] as number) >> 7;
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

/** The quick test that spares nearly every plain stream a Sniffer. */
export function mayBeTls(bytes: Buffer, start: number, end: number, entry: Entry): boolean {
  return isRecordType(bytes[start] as number) || (entry === 'anywhere' && startsLikeCiphertext(bytes, start, end));
}

/** Tells TLS from other traffic by a stream's first bytes. */
export class Sniffer {
  private readonly seen: [Buffer, Buffer] = [Buffer.alloc(0), Buffer.alloc(0)];

  /** Nothing while the bytes so far could be either. */
  judge(side: Side, bytes: Buffer, entry: Entry): Verdict | undefined {
    const seen = Buffer.concat([this.seen[side], bytes.subarray(0, SEARCHED_BYTES)]);
    this.seen[side] = seen;
    const verdict = judgeHead(seen, entry === 'start');
    if (verdict !== 'plain' || entry !== 'anywhere' || !startsLikeCiphertext(seen, 0, seen.length)) return verdict;
    // The capture may have begun inside a record.
    if (holdsRecord(seen)) return 'midway';
    return seen.length >= SEARCHED_BYTES || seen.includes(ZEROS) ? 'plain' : undefined;
  }
}
