import type { ByteBuffer } from '../byte-buffer.js';
import type { NotationName } from '../byte-finder.js';
import { TIMESTAMP } from '../clock.js';
import { DumpError, type Line, matchAt, skip } from '../lines.js';

/** Where a notation stopped in a line. Unless it is the `tail`, what follows is put before the line's next piece. */
export interface Stop {
  readonly index: number;
  readonly tail: boolean;
}

/** One way to write bytes in a line of text, with no offsets. It keeps what it needs from one line for the next. */
export interface Notation {
  readonly name: NotationName;
  /**
   * Where this line's bytes start, or -1. A notation is `trusted` once the dump is known to be written in it,
   * and then takes lines that would be too short or plain to go by.
   */
  locate(text: string, trusted: boolean): number;
  /** Whether the line goes on with bytes that the one before left open. */
  continues(line: Line): boolean;
  read(line: Line, from: number, bytes: ByteBuffer): Stop;
  /** Whether the next line belongs to the same block. */
  readonly open: boolean;
  /** Nothing continues the last line read. */
  close(bytes: ByteBuffer): void;
}

/** Enough of a line to tell what it is. */
export const EXAMINED = 1600;

const MARK = String.raw`[-=]*[<>]+[-=]*|[→←»«]|[CS] ?(?:->|[>→]) ?[CS]\b:?|[CS]:(?=\s)`;
/** Columns of `tshark -T fields` and `cat -n`. */
const NUMBER_COLUMN = String.raw`[\d.]{1,15}\t(?=(?:\S*\t)*(?:[\da-f]{10}|[\da-f]{2}[ :]))(?<!\b0\d+\t|\b\d\d\t(?=\S\S\t))`;
const SYSLOG_DATE = String.raw`[a-z]{3} +\d{1,2} `;
/** `20:33:33` on a line of its own is the end of hex with colons. */
const NOT_THREE_BYTES = String.raw`(?=\s+\S|,[a-f]*[g-z]|(?<!(?:^|^\s+|[<>] )\d\d:\d\d:\d\d:?)\s*$)`;
const LEAD = new RegExp(
  String.raw`(?:\s|\[?(?:${SYSLOG_DATE})?(?:${TIMESTAMP.source})\]?:?${NOT_THREE_BYTES}|${NUMBER_COLUMN}|${MARK}){0,200}`,
  'iy',
);

/** The index after a line's indentation, timestamp and direction mark. */
export function skipLead(text: string): number {
  return skip(LEAD, text, 0);
}

/** A count of bytes, or a word such as `dead` before another, which would pass for bytes. */
const FALSE_BYTES = /\s(?:[1-9]\d{0,9} ?(?:bytes?|octets)\b|(?<=\b(?:0x)?\w\w? )[a-f]{3,8} [a-z]{0,8}[g-wyz])/gi;
/** A comment, a closing mark, a remark in brackets, or a log's next field. */
const REMARK =
  /#|\/\/|\/\*|;|--|<-|←|["'`\])}>]|\\\s*$|\.(?!\S)|(?<=\s)(?:[([{][^\d\s]|[([]\d+(?: ?b|\)\s*$)|[\w.]+=)/iy;
/** Words. A slip among the bytes has more bytes after it, unless a wide gap sets it apart. */
const WORDS =
  /(?<=\s\s|\t)[a-f]*[g-z][a-z_]{2}|(?<=\s)(?:[a-f]*[g-z][a-z_]{2}|[a-z]{2}[g-z]|(?:at|i[ns]|o[kn]|to)\b)(?!.{0,40}[ ,](?:0x)?[\da-f]{1,2}[ ,]+(?:0x)?[\da-f]{1,2}(?:[ ,]|$))/iy;

/** Where a remark begins that starts like a byte, or else the end of the text. */
export function endOfNumbers(text: string, from: number): number {
  const remark = matchAt(FALSE_BYTES, text, Math.max(from, text.length - EXAMINED));
  return remark ? remark.index + 1 : text.length;
}

/** Whether what stands here may follow the bytes on a line. */
export function startsRemark(text: string, index: number): boolean {
  return matchAt(REMARK, text, index) !== null || matchAt(WORDS, text, index) !== null;
}

/** Three dots with more dots or other characters after them are rather a text column. */
const ELISION =
  /[\s,]*(?:[[(<]?(?:\.{3}(?=$|[\s"'`,()[\]}<>]|[\da-f]{2,}\b)|…)|[[(<]?(?:truncated|omitted|snip(?:ped)?)\b(?![=:])|[[(<]\+?\d+ (?:more|bytes (?:more|omitted|truncated)))/iy;

/** Throws if what stands here says that bytes were left out. */
export function refuseElision(line: Line, index: number): void {
  if (!matchAt(ELISION, line.text, index)) return;
  let remedy = 'print all of them, as hex';
  if (/\.{3} \d+ more (?:byte|item)/i.test(line.text.slice(index, index + 40)))
    remedy = "print buffer.toString('hex') instead";
  else if (GDB_VALUE.test(line.text)) remedy = 'give gdb the command "set print elements 0" first';
  throw new DumpError(line, index, `the rest of the bytes was left out here; ${remedy}`);
}

export function neverClosed(what: string, { line, index }: { line: Line; index: number }): DumpError {
  return new DumpError(line, index, `this ${what} is never closed, so its end may be missing; copy all of it`);
}

export const GDB_VALUE = /^\$\d+ = /;
/** How gdb shortens a run of equal bytes. */
export const REPEATS = / <repeats ([1-9]\d{0,14}) times>/iy;
