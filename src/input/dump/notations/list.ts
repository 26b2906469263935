import { quote } from '../../../base/words.js';
import type { Repeat } from '../assembly/assembler.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { DumpError, type Line, matchAt, skip, wordAt } from '../lines.js';
import { isComment } from '../prose.js';
import type { Reading } from '../reading.js';
import {
  DOTTED,
  ITEM,
  locateList,
  NEXT_LIST,
  ONLY_NUMBERS,
  OPENING_AT,
  OPENS_AT_END,
  SEPARATORS,
} from './list-finder.js';
import {
  EXAMINED,
  endOfNumbers,
  type Notation,
  neverClosed,
  REPEATS,
  refuseElision,
  type Stop,
  startsRemark,
} from './notation.js';
import type { Radix } from './radix.js';

const CLOSING = /[\]})>]|\|\]/y;
const EMPTY_ITEM = /, *,/y;
const COMMENT = /\/\/|#/y;
const LONGEST_ITEM = 48;

/** One number a byte, mostly in brackets: how Go, Rust, Node, Python, Java, Erlang, gdb and C print arrays. */
export class ListNotation implements Notation {
  readonly name = 'list';
  private readonly radix: Pick<Radix, 'byteOf'>;
  private readonly reading: Reading;
  private readonly repeat: Repeat;
  /** The start of a list whose closing bracket has not come. */
  private opened: { line: Line; index: number } | undefined;
  /** A bracket ended the last line, which opens a list only if numbers follow. */
  private announced: Line | undefined;
  private nextIndex = 0;
  private dotted = false;

  constructor(radix: Pick<Radix, 'byteOf'>, reading: Reading, repeat: Repeat) {
    this.reading = reading;
    this.radix = radix;
    this.repeat = repeat;
  }

  get open(): boolean {
    return this.opened !== undefined;
  }

  locate(text: string, trusted: boolean): number {
    return locateList(text, trusted, this.reading);
  }

  continues(line: Line): boolean {
    if (this.opened) return true;
    const { text } = line;
    if (this.announced && (text.trim() === '' || isComment(text))) return false;
    if (this.announced && matchAt(ONLY_NUMBERS, text.slice(0, EXAMINED), 0)) this.begin(this.announced, 0);
    this.announced = text.length < EXAMINED && OPENS_AT_END.test(text) ? line : undefined;
    return this.open;
  }

  read(line: Line, from: number, bytes: ByteBuffer): Stop {
    if (line.column === 0) this.dotted = !this.opened && matchAt(DOTTED, line.text, from)?.index === from;
    const text = this.dotted ? line.text.replace(/(?<=\w)[.:;](?=\w|$)/g, ',') : line.text;
    let at = this.opened || matchAt(ITEM, text, from) ? from : skip(OPENING_AT, text, from);
    if (at > from) this.begin(line, from);
    const limit = this.opened ? text.length : endOfNumbers(text, at);
    while (at < limit) {
      if (text[at] === ',' && matchAt(EMPTY_ITEM, text, at))
        throw new DumpError(line, at + 1, 'a number is missing between two commas; copy the list again');
      if (line.more && text.length - at < LONGEST_ITEM) return { index: at, tail: false };
      const start = skip(SEPARATORS, text, at);
      const item = start < limit ? matchAt(ITEM, text, start) : null;
      at = item ? this.readItem(line, item, bytes) : skip(NEXT_LIST, text, start);
      if (at === start) break;
    }
    if (at === text.length) return { index: at, tail: false };
    refuseElision(line, at);
    const closes = matchAt(CLOSING, text, at) !== null;
    if (!closes && !matchAt(COMMENT, text, at) && (this.opened || (at < limit && !startsRemark(text, at))))
      throw new DumpError(line, at, `${quote(wordAt(text, at))} is not a byte; mend the list`);
    if (closes) this.opened = undefined;
    return { index: at, tail: true };
  }

  close(): void {
    if (this.opened) throw neverClosed('list', this.opened);
  }

  private begin(line: Line, index: number): void {
    this.opened = { line, index };
    this.nextIndex = 0;
  }

  /** Returns the index after the item. */
  private readItem(line: Line, item: RegExpExecArray, bytes: ByteBuffer): number {
    const { 0: whole, 1: index, 2: prefixed, 3: suffixed, 4: digits } = item;
    const hex = prefixed ?? suffixed;
    // PHP counts from 1, and numbers with no brackets around them can start again.
    if (index !== undefined && Number(index) <= 1 && (this.nextIndex === 0 || !this.opened))
      this.nextIndex = Number(index);
    if (index !== undefined && Number(index) !== this.nextIndex)
      throw new DumpError(
        line,
        item.index,
        `index ${index} stands where ${this.nextIndex} should; copy the list again`,
      );
    this.nextIndex++;
    const byte = hex ? Number.parseInt(hex, 16) : this.radix.byteOf(digits, line, item.index);
    bytes.push(byte);
    const end = item.index + whole.length;
    const repeats = line.text[end + 1] === '<' ? matchAt(REPEATS, line.text, end) : null;
    if (repeats) this.repeat(line, Uint8Array.of(byte), Number(repeats[1]) - 1);
    return end + (repeats?.[0].length ?? 0);
  }
}
