import { ByteBuffer } from '../byte-buffer.js';
import type { DumpFormat } from '../formats.js';
import { DumpError, type Line, skipSpaces } from '../lines.js';
import { isCommentOrPrompt } from '../prose.js';
import { isLittleEndian, type Reading } from '../reading.js';
import { BITS, type CellStyle, CHARACTERS, GDB_STYLES, LITTLE_ENDIAN_HEX, OD_STYLES, WIRE_HEX } from './cells.js';
import {
  distance,
  isZero,
  LEAST_DIGITS,
  type OffsetShape,
  offsetsIn,
  parseRow,
  type Row,
  type RowFormat,
  STAR,
  startsLine,
} from './row.js';
import { showsExactly } from './text-column.js';

export interface RowLayout extends RowFormat {
  /** The radixes that the offsets could have. */
  readonly radixes: readonly number[];
  /** How many bytes of padding the last row can have. */
  readonly padding: number;
  /** The least indentation of a row. */
  readonly margin: number;
}

interface SampleRow extends Row {
  readonly line: Line;
  readonly bytes: Buffer;
  readonly afterStar: boolean;
}

interface Candidate {
  readonly format: RowFormat;
  readonly rows: readonly SampleRow[];
  /** The rows whose offset follows from the row before. */
  readonly steps: number;
  readonly score: number;
}

const SHAPES_TRIED = 4;
const ROWS_COMPARED = 48;

/** What looks like an offset after this is in a text column. */
const STARTS_WITH_HEX = /^\s*(?:[\da-f]{2} +){4}/i;

/** The shapes of offset in the sample: the commonest first, with a bonus for starting at zero. */
function commonShapes(lines: readonly Line[]): OffsetShape[] {
  const counts = new Map<string, { shape: OffsetShape; count: number }>();
  for (const { text } of lines) {
    const seen = new Set<string>();
    for (const { marks, digits, end } of offsetsIn(text)) {
      const key = `${marks}${digits.length}`;
      if (seen.has(key) || !/^\s+(?:[\da-f]|\S+\s+\S+\s*)/i.test(text.slice(end, end + 40))) continue;
      seen.add(key);
      const entry = counts.get(key) ?? { shape: { marks, digits: digits.length }, count: 0 };
      entry.count += isZero(digits) ? 10 : 1;
      counts.set(key, entry);
    }
  }
  return [...counts.values()]
    .sort((a, b) => b.count - a.count)
    .slice(0, SHAPES_TRIED)
    .map(({ shape }) => shape);
}

function rowsOf(lines: readonly Line[], format: RowFormat, most: number): SampleRow[] {
  const bytes = new ByteBuffer();
  const rows: SampleRow[] = [];
  let afterStar = false;
  for (const line of lines) {
    const row = parseRow(line.text, format, bytes);
    if (!row) afterStar ||= STAR.test(line.text);
    if (!row || row.damage !== undefined || (row.cells.length === 0 && !startsLine(line.text, row.offset))) continue;
    if (rows.push({ ...row, line, bytes: Buffer.from(bytes.view()), afterStar }) === most) break;
    afterStar = false;
  }
  return rows;
}

/** hexdump without -C prints its offsets in the same way. */
export function isFromOd({ marks, digits }: OffsetShape): boolean {
  return marks === '' && (digits === 6 || digits === 7);
}

/** Only od counts in octal, and with seven digits. */
function radixesOf({ marks, digits }: OffsetShape): number[] {
  return marks === '' && digits === 7 ? [16, 8, 10] : [16, 10];
}

/** od and hexdump fill the last word with zeros, and hexdump -c the last row with spaces. */
function paddingOf(style: CellStyle, row: SampleRow): number {
  return (style === CHARACTERS ? row.bytes.length : (row.cells[0]?.total ?? 1)) - 1;
}

function countSteps(rows: readonly SampleRow[], style: CellStyle, radix: number): number {
  return rows.filter((row, index) => {
    const before = rows[index - 1];
    if (!before?.bytes.length) return false;
    const extra = distance(before.offset.digits, row.offset.digits, radix) - before.bytes.length;
    if (row.afterStar) return extra > 0 && extra % before.bytes.length === 0;
    return extra === 0 || (row.cells.length === 0 && extra < 0 && -extra <= paddingOf(style, before));
  }).length;
}

function countExact(rows: readonly SampleRow[]): number {
  return rows.filter(({ line, cells, bytes }) => showsExactly(line.text, cells.at(-1)?.end ?? 0, bytes)).length;
}

function read(lines: readonly Line[], shape: OffsetShape, style: CellStyle): Candidate {
  const plain = rowsOf(lines, { shape, style, hasText: false }, ROWS_COMPARED);
  const withText = style === CHARACTERS ? [] : rowsOf(lines, { shape, style, hasText: true }, ROWS_COMPARED);
  const format = { shape, style, hasText: plain.some((row) => row.confirmed) || withText.length > plain.length };
  const rows = format.hasText ? withText : plain;
  const steps = Math.max(...radixesOf(shape).map((radix) => countSteps(rows, style, radix)));
  const filled = rows.filter((row) => row.cells.length > 0).length;
  const confirmed = rows.filter((row) => row.confirmed);
  const leading = rows.filter((row) => startsLine(row.line.text, row.offset)).length;
  return {
    format,
    rows,
    steps,
    score: filled && filled + leading + 2 * steps + confirmed.length + countExact(confirmed),
  };
}

/** Every row follows from the last and agrees with its text, so no other style needs trying. */
function isFlawless({ rows, steps }: Candidate, lines: number): boolean {
  const mostLines = rows.length * 2 > Math.min(lines, ROWS_COMPARED);
  return (
    mostLines && steps > 0 && steps === rows.length - 1 && rows.every((row) => row.confirmed || row.cells.length === 0)
  );
}

/** Whether the first column is offsets, and not the first group of plain hex or a number in a log prefix. */
function isConvincing({ format, rows, steps }: Candidate): boolean {
  const first = rows.find((row) => row.cells.length > 0);
  if (!first) return false;
  const { marks, digits } = format.shape;
  // Only xxd makes groups of three bytes; six digits from od are octal.
  if (marks === '' && first.cells[0].total === 3) return false;
  // Such rows are a list with indexes, which is seldom in hex.
  if (first.offset.end - first.offset.start < LEAST_DIGITS && rows.every(({ bytes }) => bytes.length === 1))
    return false;
  const unlikeCells = marks !== '' || first.cells[0].end - first.cells[0].start !== digits;
  if (steps > 0 && steps * (unlikeCells ? 3 : 1.5) >= rows.length - 1) return true;
  if (!unlikeCells)
    return (
      rows.some((row) => row.confirmed && /[^\s.]/.test(row.line.text.slice(row.cells.at(-1)?.end))) &&
      isZero(first.offset.digits)
    );
  if (rows.some((row) => row.confirmed)) return true;
  // Short numbers that do not count the bytes count the lines.
  if (
    marks === ':' &&
    first.offset.end - first.offset.start <= LEAST_DIGITS &&
    !rows.every(({ offset }) => isZero(offset.digits))
  )
    return false;
  // A lone row: hex in groups by field can start with zeros too, but its groups differ in width.
  const even = first.cells.length > 2 || marks !== '' || digits % 2 === 1;
  return (
    even &&
    isZero(first.offset.digits) &&
    (marks !== '' || first.cells.at(-1)?.total === first.cells.length * first.cells[0].total)
  );
}

/** Evidence that words are little-endian, if positive: the text column, and where xxd puts a short last group. */
function littleEndianVotes(wire: readonly SampleRow[], little: readonly SampleRow[]): number {
  const votes = countExact(little) - countExact(wire);
  const last = wire.findLast((row) => row.cells.length > 0);
  if (votes !== 0 || !last) return votes;
  const [cell, before] = last.cells.slice(-2).reverse();
  const gap = cell.start - (before ?? last.offset).end;
  if (last.offset.marks === ':' && gap > 2) return 1;
  return cell.total - (before?.total ?? 0) < (wire[0].cells[0]?.total ?? 0) && gap === 1 ? -1 : 0;
}

function hasLittleEndianWords(lines: readonly Line[], format: RowFormat, first: SampleRow, reading: Reading): boolean {
  const size = first.cells[0].total;
  const rowsIn = (style: CellStyle): SampleRow[] => rowsOf(lines, { ...format, style }, Number.POSITIVE_INFINITY);
  const votes = format.hasText ? littleEndianVotes(rowsIn(WIRE_HEX), rowsIn(LITTLE_ENDIAN_HEX)) : 0;
  if (votes !== 0) return votes > 0;

  const fromDebugger = /^0x/i.test(first.line.text.slice(first.cells[0].start));
  if (isFromOd(format.shape) || fromDebugger) return isLittleEndian(reading, true);
  if (format.shape.marks !== ':' || !format.hasText || (size !== 4 && size !== 8))
    return isLittleEndian(reading, false);
  const refusal = new DumpError(
    first.line,
    first.cells[0].start,
    `nothing shows the byte order of these ${size}-byte groups; use --input-format hex-le for xxd -e, or --input-format hex for xxd -g${size}`,
  );
  return isLittleEndian(reading, false, refusal);
}

/** The layout under which the sample's offsets and text column best agree with its cells, if it is rows at all. */
export function findRowLayout(
  sample: readonly Line[],
  forced: DumpFormat | undefined,
  reading: Reading,
): RowLayout | undefined {
  const lines = sample.filter(
    ({ text, column }) => column === 0 && !isCommentOrPrompt(text) && !STARTS_WITH_HEX.test(text),
  );
  let best: Candidate | undefined;
  for (const shape of commonShapes(lines)) {
    for (const style of [
      WIRE_HEX,
      LITTLE_ENDIAN_HEX,
      ...(isFromOd(shape) ? OD_STYLES : [BITS, ...(shape.marks === '0x:' ? GDB_STYLES : [])]),
    ]) {
      const candidate = read(lines, shape, style);
      if (candidate.score > (best?.score ?? 0) && isConvincing(candidate)) best = candidate;
      if (best === candidate && isFlawless(candidate, lines.length)) break;
    }
  }
  const first = best?.rows.find((row) => row.cells.length > 0);
  if (!best || !first) return undefined;
  let { style } = best.format;
  if ((style === WIRE_HEX || style === LITTLE_ENDIAN_HEX) && first.cells[0].total > 1) {
    const little =
      forced === 'hex-le' || (forced !== 'hex' && hasLittleEndianWords(lines, best.format, first, reading));
    style = little ? LITTLE_ENDIAN_HEX : WIRE_HEX;
  }
  const format = { ...best.format, style };
  const rows = rowsOf(lines, format, Number.POSITIVE_INFINITY);
  const radixes = radixesOf(format.shape);
  const steps = radixes.map((radix) => countSteps(rows, style, radix));
  return {
    ...format,
    radixes: radixes.filter((_, index) => steps[index] === Math.max(...steps)),
    padding: format.shape.marks === '' ? paddingOf(style, first) : 0,
    margin: rows.reduce((least, { line }) => Math.min(least, skipSpaces(line.text, 0)), Number.POSITIVE_INFINITY),
  };
}
