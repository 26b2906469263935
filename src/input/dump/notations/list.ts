import { quote } from '../../../base/words.js';
import type { Report } from '../../../model/finding.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { DUMP_ASSUMED } from '../findings.js';
import { DumpError, type Line, matchAt, skip, wordAt } from '../lines.js';
import { isComment, LONGEST_LABEL } from '../prose.js';
import { type Notation, namesIdentifier, refuseElision, skipLead } from './notation.js';

export type Radix = 10 | 16;

/** No text matches it in two ways, which would make a failing match of many numbers take exponential time. */
const NUMBER = String.raw`(?:\(byte\) ?)?(?:0x[\da-f]{1,2}|-\d{1,3}|\d{3}|[\da-f]{1,2})(?:_?u8|u)?(?![\w.:/-])`;
const ITEM = /(?:\(byte\) ?)?(?:0x([\da-f]{1,2})|(-?\d{1,3}|[\da-f]{1,2}))(?:_?u8|u)?(?![\w:/-]|\.(?!\.))/iy;
const GAP = String.raw`[\s,'"]`;
const SEPARATORS = new RegExp(String.raw`(?:${GAP}|\/\*.{0,200}?\*\/)*`, 'y');
const OPENING = String.raw`<(?:Slow)?Buffer\b|<<|[[{(<]`;
const LIST = new RegExp(`(${OPENING})${GAP}{0,8}(${NUMBER}(?:${GAP}{1,8}${NUMBER}){0,63})`, 'gi');
const OPENING_AT = new RegExp(OPENING, 'iy');
const OPENS_AT_END = /[[{(]\s*(?:\/\*.*\*\/\s*|\/\/.*|#.*)?$/;
const ONLY_NUMBERS = new RegExp(String.raw`${GAP}*${NUMBER}(?:${GAP}+${NUMBER})*${GAP}*(?:$|[\]})]|\/[/*]|#)`, 'iy');
const LABELLED = new RegExp(String.raw`[:=]\s*(?=${NUMBER}(?:${GAP}+${NUMBER}){7})`, 'i');
const CLOSING = /[\]})>]/y;
/** In a list of lists, the next one goes on with the same stream. */
const NEXT_LIST = /[\]}],? ?[[{](?=\w)/y;
const EMPTY_ITEM = /, *,/y;
const COMMENT = /\/\/|#/y;
const EXAMINED = 4 * LONGEST_LABEL;
const LONGEST_ITEM = 24;

/** Numbers with no padding, as only a list has them: `8 0 0 243`, not `08 00 0 f3`. */
function isUnpadded(numbers: string): boolean {
  return /\b(?:\w|\d{3})\b/.test(numbers) && !/\b0[\da-f]/i.test(numbers);
}

/** One number a byte, mostly in brackets: how Go, Rust, Node, Python, Java and C print arrays. */
export class ListNotation implements Notation {
  /** What the numbers so far have shown, or the user has said. */
  private radix: Radix | undefined;
  private readonly report: Report;
  /** The start of a list whose closing bracket has not come. */
  private opened: { line: Line; index: number } | undefined;
  /** A bracket ended the last line, which opens a list only if numbers follow. */
  private announced: Line | undefined;
  private assumed = false;
  private padded = false;
  private unpadded = false;
  private inTail = false;

  constructor(radix: Radix | undefined, report: Report) {
    this.radix = radix;
    this.report = report;
  }

  get open(): boolean {
    return this.opened !== undefined;
  }

  locate(whole: string, trusted: boolean): number {
    const text = whole.slice(0, EXAMINED);
    let best = -1;
    let most = 0;
    for (let list = matchAt(LIST, text, 0); list; list = LIST.exec(text)) {
      const count = list[2].split(/[\s,'"]+/).length;
      const after = text.slice(LIST.lastIndex);
      const ends = /^[\s,'"]*(?:[\]})>]|$|\/[/*]|#|\.{3}|…)/.test(after);
      // `< 08 00` is a direction mark, and `buffer[24]` or `(24)` a size.
      if (list[1].startsWith('<') && list[1].length <= 2 && !/>|\.{3}/.test(whole.slice(list.index))) continue;
      const short =
        trusted && /^[\]}>][\s,;]*$/.test(after) && (list[1] === '{' || !/\w/.test(text.charAt(list.index - 1)));
      const enough = list[1].length > 2 || count >= 8 || (count >= 4 && ends) || short;
      if (enough && count > most && !namesIdentifier(text, list.index)) [best, most] = [list.index, count];
      if (best >= 0 && matchAt(NEXT_LIST, text, LIST.lastIndex)) break;
    }
    return best >= 0 ? best : this.locateUnbracketed(whole, trusted);
  }

  continues(line: Line): boolean {
    if (this.opened) return true;
    const { text } = line;
    if (this.announced && (text.trim() === '' || isComment(text))) return false;
    if (this.announced && matchAt(ONLY_NUMBERS, text.slice(0, EXAMINED), 0))
      this.opened = { line: this.announced, index: 0 };
    this.announced = text.length < EXAMINED && OPENS_AT_END.test(text) ? line : undefined;
    return this.open;
  }

  read(line: Line, from: number, bytes: ByteBuffer): string {
    const { text } = line;
    if (line.column === 0) this.inTail = false;
    if (this.inTail) return '';
    let at = this.opened || matchAt(ITEM, text, from) ? from : skip(OPENING_AT, text, from);
    if (at > from) this.opened = { line, index: from };
    for (;;) {
      if (matchAt(EMPTY_ITEM, text, at))
        throw new DumpError(line, at + 1, 'a number is missing between two commas; copy the list again');
      at = skip(SEPARATORS, text, at);
      if (line.more && text.length - at < LONGEST_ITEM) return text.slice(at);
      if (at === text.length) return '';
      const item = matchAt(ITEM, text, at);
      if (item) bytes.push(item[1] ? Number.parseInt(item[1], 16) : this.valueOf(item[2], line, at));
      const length = (item ?? matchAt(NEXT_LIST, text, at))?.[0].length;
      if (!length) break;
      at += length;
    }
    refuseElision(line, at);
    this.inTail = true;
    if (matchAt(COMMENT, text, at)) return '';
    if (!matchAt(CLOSING, text, at))
      throw new DumpError(line, at, `${quote(wordAt(text, at))} is not a byte; mend the list`);
    this.opened = undefined;
    return '';
  }

  close(): void {
    if (!this.opened) return;
    throw new DumpError(
      this.opened.line,
      this.opened.index,
      'this list is never closed, so its end may be missing; copy all of it',
    );
  }

  private locateUnbracketed(whole: string, trusted: boolean): number {
    const text = whole.length > EXAMINED ? whole.slice(0, EXAMINED).replace(/[\w-]{0,8}$/, '') : whole;
    const lead = skipLead(text);
    const label = matchAt(ONLY_NUMBERS, text, lead) ? undefined : LABELLED.exec(text);
    const start = label ? label.index + label[0].length : lead;
    const numbers = matchAt(ONLY_NUMBERS, text, start)?.[0];
    if (!numbers) return -1;
    return trusted || (isUnpadded(numbers) && numbers.split(/[\s,]+/).length >= 5) ? start : -1;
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
    this.radix ??= this.assumed && shown ? 10 : shown;
    const value = Number.parseInt(digits, this.radix ?? 10);
    if ((shown && shown !== this.radix) || value > 255 || value < -128) {
      const kind = this.radix === 16 ? 'hex' : 'decimal';
      throw new DumpError(
        line,
        index,
        `${quote(digits)} is not a byte in a list of ${kind} numbers; mend the list, or name its radix with --input-format hex or decimal`,
      );
    }
    if (this.radix === undefined && value >= 10 && !this.assumed) {
      this.assumed = true;
      this.report(
        DUMP_ASSUMED,
        `the list on line ${line.number} was read as decimal; if it is hex, use --input-format hex`,
      );
    }
    return value;
  }
}

/** The radix that the lists in these lines show, wherever in them the first telling number is. */
export function radixShown(numbers: string): Radix | undefined {
  const telling = /(?<![\w-])(?:(0[\da-f]|\d?[a-f]|[a-f][\da-f])|-\d+|[12]\d\d)(?=[\s,]*[\]})>]|,|\s|$)/i.exec(numbers);
  if (!telling) return undefined;
  return telling[1] ? 16 : 10;
}
