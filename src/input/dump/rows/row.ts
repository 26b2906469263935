import type { ByteBuffer } from '../byte-buffer.js';
import { matchAt, skipSpaces } from '../lines.js';
import { isComment, LONGEST_LABEL } from '../prose.js';
import { type Cell, type CellStyle, CHARACTERS } from './cells.js';
import { confirmedEnd, likelyEnd } from './text-column.js';

/** How a dump writes its offsets. */
export interface OffsetShape {
  /** What stands around the digits, such as `0x:`. */
  readonly marks: string;
  readonly digits: number;
}

export interface Offset {
  readonly marks: string;
  readonly digits: string;
  readonly start: number;
  readonly end: number;
}

export interface RowFormat {
  readonly shape: OffsetShape;
  readonly style: CellStyle;
  readonly hasText: boolean;
}

export interface Row {
  readonly offset: Offset;
  /** Empty for the offset that closes a dump. */
  readonly cells: readonly Cell[];
  /** Whether a text column agrees with the cells. */
  readonly confirmed: boolean;
  /** Where the line stops making sense, if it does. */
  readonly damage?: number;
}

/** gdb puts a symbol after the address; the other marks are those of xxd, ncat, Netty and OpenSSL. */
const OFFSET =
  /(?<![\w./]|.-)(0x)?([\da-f]{4,16}|(?<=^\s{0,16}(?:0x)?)[\da-f]{1,3}(?=: ))(?: <[^>]{1,80}>)?(:|\]|\||h:?| -(?= )|)(?=\s|$)/gi;
/** `xxd -c 256 -b` is the widest that a tool prints. */
const LONGEST_ROW = 4096;
/** A shorter offset counts only at the start of a line and before a colon. */
export const LEAST_DIGITS = 4;
const OFFSETS_TRIED = 4;
export const STAR = /(?:^|\s)\*\s*$/;

/** What could be an offset near the start of a line, after any log prefix. */
export function* offsetsIn(text: string): Generator<Offset> {
  if (text.length > LONGEST_ROW) return;
  for (let end = 0, tried = 0; tried < OFFSETS_TRIED; tried++) {
    const match = matchAt(OFFSET, text, end);
    if (!match || match.index > LONGEST_LABEL) return;
    end = OFFSET.lastIndex;
    const marks = `${match[1] ?? ''}${match[3]}`.toLowerCase();
    yield { marks, digits: match[2].padStart(LEAST_DIGITS, '0'), start: match.index, end };
  }
}

/** Offsets outgrow their width in a long dump. */
function hasShape({ marks, digits }: Offset, shape: OffsetShape): boolean {
  return (
    marks === shape.marks &&
    (digits.length === shape.digits || (digits.length === shape.digits + 1 && digits[0] !== '0'))
  );
}

function rowAt(text: string, offset: Offset, format: RowFormat, bytes: ByteBuffer): Row {
  bytes.length = 0;
  const cells = format.style(text, offset.end, bytes);
  const rest = skipSpaces(text, cells.at(-1)?.end ?? offset.end);
  const confirmed = format.style === CHARACTERS ? undefined : confirmedEnd(text, cells, bytes, format.hasText);
  const last = confirmed ?? (format.hasText ? likelyEnd(text, cells) : undefined);
  if (last) {
    bytes.length = last.total;
    return {
      offset,
      cells: last === cells.at(-1) ? cells : cells.slice(0, cells.indexOf(last) + 1),
      confirmed: confirmed !== undefined,
    };
  }
  return rest === text.length || isComment(text.slice(rest))
    ? { offset, cells, confirmed: false }
    : { offset, cells, confirmed: false, damage: rest };
}

/** Reads a line as a row, leaving its bytes in the buffer. */
export function parseRow(text: string, format: RowFormat, bytes: ByteBuffer): Row | undefined {
  let damaged: Row | undefined;
  for (const offset of offsetsIn(text)) {
    if (!hasShape(offset, format.shape)) continue;
    const row = rowAt(text, offset, format, bytes);
    if (row.damage === undefined) return row.cells.length === 0 && damaged ? damaged : row;
    damaged ??= row;
  }
  return damaged;
}

/** Whether only indentation and a frame stand before the offset. */
export function startsLine(text: string, offset: Offset): boolean {
  return /^[-+]?[\s|[<>]*$/.test(text.slice(0, offset.start));
}

/** The distance between two offsets. Addresses can exceed 2^53, so only their last digits count. */
export function distance(from: string, to: string, radix: number): number {
  return offsetValue(to, radix) - offsetValue(from, radix);
}

function offsetValue(digits: string, radix: number): number {
  const last = digits.slice(-12);
  return radix === 16 || (radix === 8 ? /^[0-7]+$/ : /^\d+$/).test(last) ? Number.parseInt(last, radix) : Number.NaN;
}

export function isZero(digits: string): boolean {
  return /^0+$/.test(digits);
}
