import { type ByteOrder, type Cursor, cursorOver, narrowInteger, plural } from '../../../src/kit/index.js';
import { Failure } from './failure.js';
import type { Run } from './run.js';

/** The bytes of a message, or what a `process` made of some. */
export interface Source {
  readonly cursor: Cursor;
  /** The offset up to which bytes are there. */
  readonly available: number;
}

/** Kaitai's `_io`: a range of a source, with a position of its own. Offsets count from the start of the source. */
export class Stream {
  readonly run: Run;
  readonly source: Source;
  readonly start: number;
  at: number;
  /** So many bits of the byte before `at` are unread. */
  unreadBits = 0;
  /** The description has asked where this stream ends. */
  wasMeasured = false;
  /** Infinity for a message whose length is yet to be found. */
  private readonly limit: number;

  constructor(run: Run, source: Source, start: number, limit: number) {
    this.run = run;
    this.source = source;
    this.start = this.at = start;
    this.limit = limit;
  }

  static over(run: Run, bytes: Uint8Array): Stream {
    return new Stream(run, { cursor: cursorOver(bytes), available: bytes.length }, 0, bytes.length);
  }

  /** A message of unknown length is taken to end with the bytes that have come. */
  get end(): number {
    this.wasMeasured = true;
    return Number.isFinite(this.limit) ? this.limit : Math.max(this.at, this.source.available);
  }

  get isAtEnd(): boolean {
    return this.at >= this.end && this.unreadBits === 0;
  }

  /** Moves past bytes that need not have come, and returns where they start. */
  skip(length: number): number {
    const { at, limit, run } = this;
    if (length < 0) throw new Failure('malformed', `${run.member} has the size ${length}`);
    if (at + length > limit) {
      const text = `${run.member} at offset ${at} needs ${plural(length, 'byte')}, but has ${Math.max(0, limit - at)}`;
      throw new Failure('malformed', text);
    }
    this.at = at + length;
    this.unreadBits = 0;
    return at;
  }

  /** Moves past the next bytes, and returns a cursor that can read them. */
  take(length: number): Cursor {
    const start = this.skip(length);
    return this.cursorAt(start, this.at);
  }

  /** A view of bytes that have been passed. */
  slice(start: number, end: number): Uint8Array {
    return this.cursorAt(start, end).bytes(end - start);
  }

  bits(count: number, order: ByteOrder): number | bigint {
    const { unreadBits } = this;
    const length = (count - unreadBits + 7) >> 3;
    const cursor = this.cursorAt(this.skip(length) - (unreadBits > 0 ? 1 : 0), this.at);
    if (unreadBits > 0) cursor.bits(8 - unreadBits, order);
    this.unreadBits = unreadBits + 8 * length - count;
    return count <= 32 ? cursor.bits(count, order) : narrowInteger(cursor.bits64(count, order));
  }

  /** How far ahead the terminator begins. With none, it is a failure if `isRequired`, and otherwise -1. */
  find(terminator: Uint8Array, isRequired: boolean): number {
    const { at, limit, run, source } = this;
    const end = Math.min(limit, source.available);
    const found = at < end ? indexOf(this.slice(at, end), terminator) : -1;
    run.spend(found >= 0 ? found : Math.max(0, end - at));
    if (found >= 0) return found;
    if (end < limit) throw new Failure('missing', run.member, Math.max(at, end) + 1);
    if (isRequired) throw new Failure('malformed', `${run.member} at offset ${at} has no terminator`);
    return -1;
  }

  private cursorAt(start: number, end: number): Cursor {
    const { cursor, available } = this.source;
    if (end > available) throw new Failure('missing', this.run.member, end);
    cursor.position = start;
    return cursor;
  }
}

/** A terminator of several bytes counts only at a multiple of its length, as a character of UTF-16 does. */
export function indexOf(bytes: Uint8Array, terminator: Uint8Array): number {
  const { length } = terminator;
  if (length === 1) return bytes.indexOf(terminator[0]);
  for (let at = 0; at + length <= bytes.length; at += length) {
    let same = 0;
    while (same < length && bytes[at + same] === terminator[same]) same++;
    if (same === length) return at;
  }
  return -1;
}
