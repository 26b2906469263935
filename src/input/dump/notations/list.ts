import { quote } from '../../../base/words.js';
import type { Repeat } from '../assembly/assembler.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { namesIdentifier } from '../byte-finder.js';
import { DumpError, type Line, matchAt, skip, wordAt } from '../lines.js';
import { isComment } from '../prose.js';
import { isCount, type Reading } from '../reading.js';
import {
  EXAMINED,
  endOfNumbers,
  type Notation,
  neverClosed,
  REPEATS,
  refuseElision,
  type Stop,
  skipLead,
  startsRemark,
} from './notation.js';
import type { Radix } from './radix.js';

/** In an object of indexes, as JSON.stringify and browsers print a Uint8Array. */
const INDEX = `(?:["']: ?|: )`;
/** Rust adds a type to a number, and gdb the character. */
const END = String.raw`(?:_?u8|uy?| '(?:[^\\]|\\.|\\\d{3})'(?=[,} \t]|$))?(?![\w:/-]|\.\w|#\w)`;
/** The marks of hex in C, Basic and Erlang, and in assembly. */
const HEX = String.raw`(?:0x|&h|16#)([\da-f]{1,2})|0?([\da-f]{2})h`;
const DIGITS = String.raw`-\d{1,3}|0[1-3][0-7]{2}(?=[,}]| <)|\d{3}|[\da-f]{1,2}`;
/** No text matches it in two ways, which would make a failing match of many numbers take exponential time. */
const ITEM = new RegExp(String.raw`(?:(\d{1,9})${INDEX})?(?:\(byte\) ?)?(?:${HEX}|(${DIGITS}))${END}`, 'iy');
const NUMBER = `${ITEM.source.replace(/(?<!\\)\((?!\?)/g, '(?:')}(?:${REPEATS.source})?`;
const GAP = String.raw`(?:[\s,'"]|(?<=uy);)`;
const NUMBERS = new RegExp(NUMBER, 'gi');
const SEPARATORS = new RegExp(String.raw`(?:${GAP}|\/\*.{0,200}?\*\/)*`, 'y');
const OPENING = String.raw`<(?:Slow)?Buffer\b|<<|\[\||[[{(<]`;
const LIST = new RegExp(`(${OPENING})${GAP}{0,8}(${NUMBER}(?:${GAP}{1,8}${NUMBER}){0,63})`, 'gi');
const OPENING_AT = new RegExp(OPENING, 'iy');
const OPENS_AT_END = /[[{(]\s*(?:\/\*.*\*\/\s*|\/\/.*|#.*)?$/;
const ONLY_NUMBERS = new RegExp(String.raw`${GAP}*${NUMBER}(?:${GAP}+${NUMBER})*${GAP}*(?:\.?$|[\]})]|\/[/*]|#)`, 'iy');
/** Numbers with no brackets, after a label. */
const RUN = new RegExp(String.raw`(?<=^|[\s:="'])${NUMBER}(?:(?:, ?| {1,3})${NUMBER}){0,63}`, 'gi');
/** Numbers joined by dots, as from Perl's `%vd` and `%vx`, or by colons. An address, a time or a version has fewer parts. */
const DOTTED = /(?<![\w.])[\da-f]{1,3}([.:;])[\da-f]{1,3}(?:\1[\da-f]{1,3})*(?![\w-])/gi;
/** A bracket for each byte, as libmodbus has. */
const BOXED = /(?:[[<][\da-f]{2}[\]>]){4}/i;
/** As in `fd 3 8,0,…`, or the assembler's `db 08h, …`. */
const FIRST_IS_LABEL = /\w+ \w+,(?=\w+,| \w+h)|db (?=\w+h|0x)/iy;
const CLOSING = /[\]})>]|\|\]/y;
/** In a list of lists, the next one goes on with the same stream. */
const NEXT_LIST = /[\]}>],? ?[[{<](?=\w)/y;
const EMPTY_ITEM = /, *,/y;
const COMMENT = /\/\/|#/y;
const LONGEST_ITEM = 48;

/** Numbers with no padding, with three digits or with a mark, as only a list has them: `8 0 0 243`, not `08 00 0 f3`. */
function isUnlikeHex(numbers: string): boolean {
  return /[h#]/i.test(numbers) || (/\b(?:\w|\d{3})\b/.test(numbers) && !/\b0[\da-f]\b/i.test(numbers));
}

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

  locate(whole: string, trusted: boolean): number {
    const text = whole.length > EXAMINED ? whole.slice(0, EXAMINED).replace(/[\w-]{0,8}$/, '') : whole;
    const bracket = BOXED.exec(text)?.index ?? this.locateBracketed(text, whole, trusted);
    return bracket >= 0 ? bracket : this.locateUnbracketed(text, trusted);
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

  private locateBracketed(text: string, whole: string, trusted: boolean): number {
    let best = -1;
    let most = 0;
    for (let list = matchAt(LIST, text, 0); list; list = LIST.exec(text)) {
      const [, opening, numbers] = list;
      const count = numbers.includes('<') ? 8 : (numbers.match(NUMBERS)?.length ?? 0);
      const after = text.slice(LIST.lastIndex);
      const ends = /^[\s,'"]*(?:[\]})>]|$|\/[/*]|#|\.{3}|…)/.test(after);
      // `< 08 00` is a direction mark, unless it is closed or, as Erlang wraps a binary, its line ends in a comma.
      if (/^<<?$/.test(opening) && !/>|\.{3}|,$/.test(whole.slice(list.index))) continue;
      // `buffer[24]` and `(24)` are sizes.
      const isLast = /^[\]}>]+[\s,;]*$/.test(after) && (opening === '{' || !/\w/.test(text.charAt(list.index - 1)));
      const short = trusted && isLast;
      const enough = opening.length > 2 || count >= 8 || (count >= 4 && ends) || short;
      if (enough && count > most && !namesIdentifier(text, list.index)) [best, most] = [list.index, count];
      if (best >= 0 && matchAt(NEXT_LIST, text, LIST.lastIndex)) break;
    }
    return best;
  }

  private locateUnbracketed(text: string, trusted: boolean): number {
    const lead = skipLead(text);
    const only = matchAt(FIRST_IS_LABEL, text, lead) ? undefined : matchAt(ONLY_NUMBERS, text, lead)?.[0];
    if (only) return trusted || (isUnlikeHex(only.replace(/#$/, '')) && only.split(/[\s,]+/).length >= 5) ? lead : -1;
    for (const pattern of [DOTTED, RUN]) {
      for (let run = matchAt(pattern, text, lead); run; run = pattern.exec(text)) {
        const [first, ...others] = run[0].split(/[\s,.:;]+/);
        // In `recv 12 8 0 …`, the first number belongs to the label.
        const isLabel =
          matchAt(FIRST_IS_LABEL, run[0], 0) ||
          (/[a-z] $/i.test(text.slice(0, run.index)) &&
            Number(first) === others.length &&
            first !== '0' &&
            isCount(this.reading));
        const start = run.index + (isLabel ? first.length + 1 : 0);
        const isLong =
          others.length >= (/h/i.test(others[0] ?? '') ? 1 : 7) &&
          (trusted || /[.;]/.test(run[1] ?? '') || isUnlikeHex(run[0]));
        if (isLong && !namesIdentifier(text, start)) return start;
      }
    }
    return -1;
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
