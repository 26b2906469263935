import { type ByteBuffer, skipHexDigits } from '../byte-buffer.js';
import { LETTERS } from '../escapes.js';
import { matchAt, skip, skipSpaces } from '../lines.js';

/** Where a cell lies in its line, and how many bytes the row has up to and with it. */
export interface Cell {
  readonly start: number;
  readonly end: number;
  readonly total: number;
}

/** Reads as many cells as there are from this index on into an empty buffer. It may run on into a text column. */
export type CellStyle = (text: string, from: number, bytes: ByteBuffer) => Cell[];

/** What some tools put between two halves of a row. */
const DIVIDER = / {1,2}[-|:] (?= ?[\da-f]{2}(?: |$))/iy;

function endsCell(text: string, index: number): boolean {
  return index === text.length || ' \t-|'.includes(text[index]);
}

/** Groups of one width, of which the last may be shorter. */
function hexCells(littleEndian: boolean): CellStyle {
  return (text, from, bytes) => {
    const cells: Cell[] = [];
    let width = 0;
    for (let at = from; ; ) {
      const start = skipSpaces(text, at);
      const digits = text[start] === '0' && (text[start + 1] === 'x' || text[start + 1] === 'X') ? start + 2 : start;
      const end = skipHexDigits(text, digits);
      width ||= end - digits;
      if (end === digits || (end - digits) % 2 === 1 || end - digits > width || !endsCell(text, end)) return cells;
      bytes.appendHex(text, digits, end, littleEndian);
      // OpenSSL puts a dash after the eighth cell, even if it is the last.
      at = text[end] === '-' ? end + 1 : end;
      cells.push({ start, end: text[at] === ' ' ? at : end, total: bytes.length });
      if (end - digits < width) return cells;
      if (bytes.length % 8 === 0) at = skip(DIVIDER, text, at);
    }
  };
}

export const WIRE_HEX = hexCells(false);
export const LITTLE_ENDIAN_HEX = hexCells(true);

/** Cells that each hold one little-endian number of `size` bytes. gdb can add its character. */
function numberCells(digits: string, radix: number, size: number): CellStyle {
  const pattern = new RegExp(`(\\s*)(${digits})(?: '(?:.|\\\\.{1,3})')?(?=\\s|$)`, 'y');
  return (text, from, bytes) => {
    const cells: Cell[] = [];
    for (let cell = matchAt(pattern, text, from); cell; cell = pattern.exec(text)) {
      const value = Number.parseInt(cell[2], radix);
      if (value >= 256 ** size || value < -(256 ** size) / 2) break;
      for (let index = 0; index < size; index++) bytes.push(value >> (8 * index));
      cells.push({ start: cell.index + cell[1].length, end: pattern.lastIndex, total: bytes.length });
    }
    return cells;
  };
}

const CHARACTER_CELL = / (?:([0-3][0-7]{2})| \\([0abtnvfr])| {2}([ -~]))/y;

/** `od -c` and `hexdump -c`: four columns a byte. Padding reads as spaces, which the closing offset takes off. */
export const CHARACTERS: CellStyle = (text, from, bytes) => {
  const cells: Cell[] = [];
  for (let cell = matchAt(CHARACTER_CELL, text, from); cell; cell = CHARACTER_CELL.exec(text)) {
    const [, octal, letter, character] = cell;
    bytes.push(octal ? Number.parseInt(octal, 8) : letter ? (LETTERS[letter] ?? 0) : character.charCodeAt(0));
    cells.push({ start: cell.index + 1, end: CHARACTER_CELL.lastIndex, total: bytes.length });
  }
  return cells;
};

/** `xxd -b`. */
export const BITS = numberCells('[01]{8}', 2, 1);

const DECIMAL = numberCells('0|-?[1-9]\\d{0,2}', 10, 1);

/** gdb's `x/d` and `x/o`. */
export const GDB_STYLES: readonly CellStyle[] = [DECIMAL, numberCells('0[0-7]{0,3}', 8, 1)];

/** What od and hexdump can print in place of hex, the stricter first. */
export const OD_STYLES: readonly CellStyle[] = [
  numberCells('[0-7]{3}', 8, 1),
  numberCells('[0-7]{6}', 8, 2),
  DECIMAL,
  numberCells('-?\\d{1,5}', 10, 2),
  CHARACTERS,
];
