import type { ByteBuffer } from '../byte-buffer.js';
import { TIMESTAMP } from '../clock.js';
import { DumpError, type Line, matchAt, skip } from '../lines.js';

/** One way to write bytes in a line of text, with no offsets. It keeps what it needs from one line for the next. */
export interface Notation {
  /**
   * Where this line's bytes start, or -1. A notation is `trusted` once the dump is known to be written in it,
   * and then takes lines that would be too short or plain to go by.
   */
  locate(text: string, trusted: boolean): number;
  /** Whether the line goes on with bytes that the one before left open. */
  continues(line: Line): boolean;
  /** Decodes from this index on. Of a piece that has more after it, returns the text to put before the next. */
  read(line: Line, from: number, bytes: ByteBuffer): string;
  /** Whether the next line belongs to the same block. */
  readonly open: boolean;
  /** Nothing continues the last line read. */
  close(bytes: ByteBuffer): void;
}

const MARK = String.raw`[-=]*[<>]+[-=]*|[→←]|[CS] ?(?:->|[>→]) ?[CS]\b:?|[CS]:(?=\s)`;
/** Columns of `tshark -T fields` and `cat -n`. */
const NUMBER_COLUMN = String.raw`[\d.]{1,15}\t(?=(?:\S*\t)*(?:[\da-f]{10}|[\da-f]{2}[ :]))(?<!\b0\d+\t|\b\d\d\t(?=\S\S\t))`;
const SYSLOG_DATE = String.raw`[a-z]{3} +\d{1,2} `;
/** `20:33:33` on a line of its own is the end of hex with colons. */
const NOT_THREE_BYTES = String.raw`(?=\s+\S|(?<!(?:^|^\s+|[<>] )\d\d:\d\d:\d\d:?)\s*$)`;
const LEAD = new RegExp(
  String.raw`(?:\s|\[?(?:${SYSLOG_DATE})?(?:${TIMESTAMP.source})\]?:?${NOT_THREE_BYTES}|${NUMBER_COLUMN}|${MARK}){0,200}`,
  'iy',
);

/** The index after a line's indentation, timestamp and direction mark. */
export function skipLead(text: string): number {
  return skip(LEAD, text, 0);
}

/** Names under which logs print hex and base64 that is not traffic. */
const IDENTIFIER =
  /(?:(?<![a-z])(?:id|hash|sha\d*|md5|blake\w*|digest|checksum|crc\d*|commit|trace|span|[ug]uid|token|key|nonce|session|addr(?:ess)?|mac|ptr|at|ts|time\w*)|[a-z]I[dD])["']?\s*[:=]?\s*["']?$/i;

export function namesIdentifier(text: string, index: number): boolean {
  return IDENTIFIER.test(text.slice(Math.max(0, index - 24), index));
}

const ELISION = /[\s,]*(?:\.{3}|…|<repeats|[[(<]truncated)/iy;

/** Throws if what stands here says that bytes were left out. */
export function refuseElision(line: Line, index: number): void {
  if (!matchAt(ELISION, line.text, index)) return;
  const fromNode = /more (?:byte|item)/i.test(line.text.slice(index, index + 40));
  const remedy = fromNode ? "print buffer.toString('hex') instead" : 'print all of them, as hex';
  throw new DumpError(line, index, `the rest of the bytes was left out here; ${remedy}`);
}

export function secondData(line: Line, index: number): DumpError {
  return new DumpError(
    line,
    index,
    'this line has more bytes here, and nothing says how they relate to those before; put each on a line of its own',
  );
}
