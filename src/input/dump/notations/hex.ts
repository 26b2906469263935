import { quote } from '../../../base/words.js';
import { ByteBuffer, hexDigit, skipHexDigits } from '../byte-buffer.js';
import { DumpError, type Line, matchAt, skip, skipSpaces, wordAt } from '../lines.js';
import type { Reading } from '../reading.js';
import { LITTLE_ENDIAN_HEX, WIRE_HEX } from '../rows/cells.js';
import { confirmedEnd } from '../rows/text-column.js';
import { HexFinder } from './hex-finder.js';
import { endOfNumbers, type Notation, refuseElision, type Stop, startsRemark } from './notation.js';
import type { Words } from './words.js';

const SEPARATORS =
  /(?:[\s,:|_]|-(?!-)|(?<=\w{4})\.(?=[\da-fA-F]{2})|["'][\s,+]+["'](?=[\da-fA-F]+["'])|\/\*.{0,200}?\*\/)*/y;
const RADIX_PREFIX = /0x|\\x|[%$]/iy;
/** A text column stands after a wide gap or a bar, or shows by its dots. */
const TEXT_COLUMN = / {2}|\||\.\./g;
const LONGEST_ROW = 1024;
const NARROWEST_TERMINAL = 39;

/** Pairs of hex digits, in groups of any length and with any usual separator. */
export class HexNotation implements Notation {
  readonly name = 'hex';
  private readonly finder: HexFinder;
  private readonly words: Words;
  private readonly row = new ByteBuffer();
  private hasText = false;
  private widest = 0;
  /** A line that a terminal may have wrapped inside a byte, and the bytes and digit that wait for the next. */
  private wrapped: { line: Line; index: number; bytes: Buffer; digit: number } | undefined;
  private cutByte: { line: Line; index: number; bits: string } | undefined;

  constructor(reading: Reading, words: Words = { order: 'wire' }) {
    this.finder = new HexFinder(reading);
    this.words = words;
  }

  get open(): boolean {
    return this.wrapped !== undefined || this.cutByte !== undefined;
  }

  locate(text: string, trusted: boolean): number {
    return this.lengthBeforeText(text, 0) > 0 ? skipSpaces(text, 0) : this.finder.locate(text, trusted);
  }

  continues({ text }: Line): boolean {
    if (this.cutByte) return /^[01]+$/.test(text) && this.cutByte.line.text.length >= NARROWEST_TERMINAL;
    if (!this.wrapped) return false;
    const digits = skipHexDigits(text, 0);
    const { line, index } = this.wrapped;
    // After a label of odd length, every full line of an even width ends inside a byte.
    return digits % 2 === 1 ? text.length <= line.text.length : index > 0 && digits === line.text.length;
  }

  read(line: Line, from: number, bytes: ByteBuffer): Stop {
    let start = from;
    if (this.wrapped) {
      bytes.append(this.wrapped.bytes);
      bytes.push((this.wrapped.digit << 4) | hexDigit(line.text, start++));
      this.wrapped = undefined;
    } else if (line.column === 0 && this.lengthBeforeText(line.text, from) > 0) {
      this.hasText = true;
      bytes.append(this.row.view());
      return { index: line.text.length, tail: false };
    }
    const stop = this.readGroups(line, start, bytes);
    if (line.number === this.words.padding?.line) bytes.length -= this.words.padding.bytes;
    this.widest = Math.max(this.widest, line.text.length);
    return stop;
  }

  close(): void {
    if (this.wrapped) throw oddDigits(this.wrapped.line, this.wrapped.index);
    if (this.cutByte) throw notBits(this.cutByte.line, this.cutByte.index);
  }

  /** The bytes of a row with a text column and no offset, as socat -x -v, od -An -tx1z and Zephyr print. */
  private lengthBeforeText(text: string, from: number): number {
    if (text.length > LONGEST_ROW || !matchAt(TEXT_COLUMN, text, skipSpaces(text, from))) return 0;
    // Only od frames its text with > and <, and its words are little-endian.
    const framed = / {2}>(.*)<$/.exec(text)?.[1];
    const style = this.words.order === 'little' || framed ? LITTLE_ENDIAN_HEX : WIRE_HEX;
    this.row.length = 0;
    const last = confirmedEnd(text, style(text, from, this.row), this.row, this.hasText);
    const column = last ? text.slice(last.end) : '';
    // Three dots after one space say that bytes were left out, unless other rows have shown a column.
    const fills = last && column.trim().length === last.total && (last.total > 3 || this.hasText);
    this.row.length = last && (fills || /^ {2}|^ ?\|/.test(column)) ? last.total : 0;
    // od fills its last word with zeros, and not its text.
    if (framed && this.row.length > framed.length && !this.row.view(framed.length).some(Boolean))
      this.row.length = framed.length;
    return this.row.length;
  }

  private readGroups(line: Line, from: number, bytes: ByteBuffer): Stop {
    const { text } = line;
    const before = bytes.length;
    const inPairs = this.words.order !== 'bits';
    const limit = line.more ? text.length : endOfNumbers(text, from);
    for (let at = from; ; ) {
      // Nearly all hex with spaces is pairs with one between them.
      while (inPairs && at + 3 < limit && text[at] === ' ' && text[at + 3] === ' ' && bytes.appendPair(text, at + 1))
        at += 3;
      const start = text[at] === ' ' && hexDigit(text, at + 1) >= 0 ? at + 1 : skip(SEPARATORS, text, at);
      if (start >= limit) return { index: start, tail: start < text.length };
      const digits =
        hexDigit(text, start) < 0 || hexDigit(text, start + 1) < 0 ? skip(RADIX_PREFIX, text, start) : start;
      let end = skipHexDigits(text, digits);
      // In `0x080x00`, the last zero starts the next group.
      if (digits > start && text[end] === 'x' && text[end - 1] === '0' && end - digits > 1) end--;
      if (this.words.order === 'bits' && end > digits && (end === text.length || !/[g-z=]/i.test(text[end]))) {
        this.readBits(line, digits, end, bytes);
        at = end;
        continue;
      }
      if (line.more && end >= text.length - 1) {
        const whole = end - digits > 32 ? digits + ((end - digits - 4) & ~1) : start;
        if (whole > start) bytes.appendHex(text, digits, whole);
        return { index: whole, tail: false };
      }
      if (end === digits || (text[end] !== ' ' && /[g-z=]/i.test(text.charAt(end)))) return this.stop(line, start, end);
      if (end - digits === 1 && digits > start) bytes.push(hexDigit(text, digits));
      else if ((end - digits) % 2 === 0) bytes.appendHex(text, digits, end, this.words.order === 'little');
      else return this.holdOdd(line, digits, end, bytes, before);
      at = end;
    }
  }

  /** Only the end of a line may cut a byte, as `basenc --base2msbf` does at its 76th column. */
  private readBits(line: Line, start: number, end: number, bytes: ByteBuffer): void {
    const digits = (this.cutByte?.bits ?? '') + line.text.slice(start, end).replace(/^0b/, '');
    const whole = digits.length & ~7;
    if (/[^01]/.test(digits) || (whole < digits.length && end < line.text.length)) throw notBits(line, start);
    for (let at = 0; at < whole; at += 8) bytes.push(Number.parseInt(digits.slice(at, at + 8), 2));
    this.cutByte = whole < digits.length ? { line, index: start, bits: digits.slice(whole) } : undefined;
  }

  private stop(line: Line, start: number, end: number): Stop {
    const { text } = line;
    refuseElision(line, start);
    if (!startsRemark(text, start)) {
      const word = wordAt(text, start);
      const [index, culprit] =
        word.length > 12 ? [end, String.fromCodePoint(text.codePointAt(end) ?? 0x20)] : [start, word];
      throw new DumpError(line, index, `${quote(culprit)} is not hex; mend it, or put # before a comment`);
    }
    if (/["'`]/.test(text[start])) refuseElision(line, start + 1);
    return { index: start, tail: true };
  }

  private holdOdd(line: Line, start: number, end: number, bytes: ByteBuffer, before: number): Stop {
    const { length } = line.text;
    refuseElision(line, end);
    if (end < length || line.column > 0 || length < Math.max(this.widest, NARROWEST_TERMINAL)) {
      if (startsRemark(line.text, start) && start > 0) return this.stop(line, start, end);
      throw oddDigits(line, start);
    }
    bytes.appendHex(line.text, start, end - 1);
    this.wrapped = { line, index: start, bytes: Buffer.from(bytes.view(before)), digit: hexDigit(line.text, end - 1) };
    bytes.length = before;
    return { index: length, tail: false };
  }
}

function notBits(line: Line, index: number): DumpError {
  return new DumpError(line, index, 'these are not eight bits for each byte; mend them, or use --input-format hex');
}

function oddDigits(line: Line, index: number): DumpError {
  return new DumpError(line, index, 'this hex has an odd number of digits, so one is missing or extra; copy it again');
}
