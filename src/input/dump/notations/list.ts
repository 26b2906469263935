import { quote } from '../../../base/words.js';
import type { Repeat } from '../assembly/assembler.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { namesIdentifier } from '../byte-finder.js';
import { DumpError, type Line, matchAt, skip, wordAt } from '../lines.js';
import { isComment } from '../prose.js';
import type { Reading } from '../reading.js';
import {
  EXAMINED,
  endOfNumbers,
  type Notation,
  REPEATS,
  refuseElision,
  type Stop,
  skipLead,
  startsRemark,
} from './notation.js';

export type Radix = 8 | 10 | 16;

/** In an object of indexes, as JSON.stringify and browsers print a Uint8Array. */
const INDEX = `(?:["']: ?|: )`;
/** Rust adds a type to a number, and gdb the character. */
const END = String.raw`(?:_?u8|u| '(?:[^\\]|\\.|\\\d{3})'(?=[,} \t]|$))?(?![\w:/-]|\.\w)`;
/** No text matches it in two ways, which would make a failing match of many numbers take exponential time. */
const NUMBER = String.raw`(?:\d{1,9}${INDEX})?(?:\(byte\) ?)?(?:0x[\da-f]{1,2}|-\d{1,3}|\d{3}|[\da-f]{1,2})${END}(?:${REPEATS.source})?`;
const ITEM = new RegExp(
  String.raw`(?:(\d{1,9})${INDEX})?(?:\(byte\) ?)?(?:0x([\da-f]{1,2})|(-?\d{1,3}|[\da-f]{1,2}))${END}`,
  'iy',
);
const GAP = String.raw`[\s,'"]`;
const NUMBERS = new RegExp(NUMBER, 'gi');
const SEPARATORS = new RegExp(String.raw`(?:${GAP}|\/\*.{0,200}?\*\/)*`, 'y');
const OPENING = String.raw`<(?:Slow)?Buffer\b|<<|[[{(<]`;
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
const CLOSING = /[\]})>]/y;
/** In a list of lists, the next one goes on with the same stream. */
const NEXT_LIST = /[\]}>],? ?[[{<](?=\w)/y;
const EMPTY_ITEM = /, *,/y;
const COMMENT = /\/\/|#/y;
const LONGEST_ITEM = 48;
const RADIX_NAMES = { 8: 'octal', 10: 'decimal', 16: 'hex' } as const;

/** Numbers with no padding or with three digits, as only a list has them: `8 0 0 243`, not `08 00 0 f3`. */
function isUnpadded(numbers: string): boolean {
  return /\b(?:\w|\d{3})\b/.test(numbers) && !/\b0[\da-f]\b/i.test(numbers);
}

/** One number a byte, mostly in brackets: how Go, Rust, Node, Python, Java, Erlang, gdb and C print arrays. */
export class ListNotation implements Notation {
  readonly name = 'list';
  private readonly reading: Reading;
  private readonly repeat: Repeat;
  /** What the numbers so far have shown, or the user has said. */
  private radix: Radix | undefined;
  /** The start of a list whose closing bracket has not come. */
  private opened: { line: Line; index: number } | undefined;
  /** A bracket ended the last line, which opens a list only if numbers follow. */
  private announced: Line | undefined;
  private nextIndex = 0;
  private padded = false;
  private unpadded = false;
  private dotted = false;

  constructor(radix: Radix | undefined, reading: Reading, repeat: Repeat) {
    this.radix = radix;
    this.reading = reading;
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
      if (matchAt(EMPTY_ITEM, text, at))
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
    if (!this.opened) return;
    throw new DumpError(
      this.opened.line,
      this.opened.index,
      'this list is never closed, so its end may be missing; copy all of it',
    );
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
    const only = matchAt(ONLY_NUMBERS, text, lead)?.[0];
    if (only) return trusted || (isUnpadded(only) && only.split(/[\s,]+/).length >= 5) ? lead : -1;
    for (const pattern of [DOTTED, RUN]) {
      for (let run = matchAt(pattern, text, lead); run; run = pattern.exec(text)) {
        const [first, ...others] = run[0].split(/[\s,.:;]+/);
        // In `recv 12 8 0 …`, and in `fd 3 8,0,…`, the first number belongs to the label.
        const isLabel =
          /^\d+ \S+,/.test(run[0]) ||
          (/[a-z] $/i.test(text.slice(0, run.index)) && Number(first) === others.length && first !== '0');
        const start = run.index + (isLabel ? first.length + 1 : 0);
        const isLong = others.length >= 7 && (trusted || run[1] === '.' || isUnpadded(run[0]));
        if (isLong && !namesIdentifier(text, start)) return start;
      }
    }
    return -1;
  }

  /** Returns the index after the item. */
  private readItem(line: Line, item: RegExpExecArray, bytes: ByteBuffer): number {
    const [whole, index, hex, digits] = item;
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
    const byte = hex ? Number.parseInt(hex, 16) : this.valueOf(digits, line, item.index);
    bytes.push(byte);
    const end = item.index + whole.length;
    const repeats = line.text[end + 1] === '<' ? matchAt(REPEATS, line.text, end) : null;
    if (repeats) this.repeat(line, Uint8Array.of(byte), Number(repeats[1]) - 1);
    return end + (repeats?.[0].length ?? 0);
  }

  private valueOf(digits: string, line: Line, index: number): number {
    const padded = digits.length === 2 && digits[0] === '0';
    this.padded ||= padded;
    this.unpadded ||= digits.length === 1;
    if (this.padded && this.unpadded) {
      throw new DumpError(
        line,
        index,
        'this list has numbers of one digit as well as numbers padded to two, so a digit is missing; copy it again',
      );
    }
    const shown = padded || /[a-f]/i.test(digits) ? 16 : digits.length > 2 || digits[0] === '-' ? 10 : undefined;
    this.radix ??= shown ?? (digits.length === 1 ? undefined : this.assumeRadix(line));
    const radix = this.radix ?? 10;
    const value = Number.parseInt(digits, radix);
    const fits = radix === 8 ? /^[0-7]{3}$/.test(digits) : (shown ?? radix) === radix;
    if (!fits || value > 255 || value < -128) {
      throw new DumpError(
        line,
        index,
        `${quote(digits)} is not a byte in a list of ${RADIX_NAMES[radix]} numbers; mend the list, or name its radix with --input-format hex or decimal`,
      );
    }
    return value;
  }

  private assumeRadix({ number }: Line): Radix {
    const { reading } = this;
    const [radix, other] = reading.choose<[Radix, Radix]>('radix', [
      [10, 16],
      [16, 10],
    ]);
    const [name, format] = [RADIX_NAMES[radix], RADIX_NAMES[other]];
    reading.assume(
      'radix',
      `the list on line ${number} was read as ${name}; if it is ${format}, use --input-format ${format}`,
    );
    return radix;
  }
}

/** The radix that the lists in these lines show, wherever in them the first telling number is. */
export function radixShown(numbers: string, reading: Reading): Radix | undefined {
  // Three digits for every byte is how `od -b` and `%03o` print, but also `%03d`.
  if (/\b0\d\d\b/.test(numbers) && !/\b(?![0-3][0-7]{2}\b)\w/.test(numbers)) {
    const radix = reading.choose<Radix>('radix', [10, 8]);
    reading.assume('radix', `numbers of three digits were read as ${RADIX_NAMES[radix]}`);
    return radix;
  }
  const telling = /(?<![\w-])(?:(0[\da-f]|\d?[a-f]|[a-f][\da-f])|-\d+|[0-2]\d\d)(?=[\]})>,.;'"\s]|:\w|$)/i.exec(
    numbers,
  );
  if (!telling) return undefined;
  return telling[1] ? 16 : 10;
}
