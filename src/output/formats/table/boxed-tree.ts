import type { Cell } from 'cli-table3';
import { NO_OFFSET } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import type { Writer } from '../../files/writer.js';
import { createGrid } from './grid.js';
import { visitRows } from './rows.js';
import { cells, fit, type Paint, type Style, wrap } from './style.js';

type Row = string[] | { text: string; paint: Paint };

const HEAD = ['Offset', 'Len', 'Field', 'Value', 'Meaning'];
/** Borders and padding. */
const BORDER_WIDTH = 3 * HEAD.length + 1;
/** The time that cli-table3 takes grows faster than the rows. */
const ROWS_PER_GRID = 200;
export const NARROWEST_BOX = 60;

/** A field table with borders, fitted to the terminal. */
export function boxedTree(message: Message, style: Style, out: Writer): void {
  const rows: Row[] = [];
  visitRows(message, {
    field(offset, length, depth, name, value, meaning): void {
      const range = offset === NO_OFFSET ? ['', ''] : [String(offset), String(length)];
      rows.push([...range, '  '.repeat(depth) + name, value, meaning]);
    },
    finding({ kind }, _depth, text, advice): void {
      rows.push({ text: `^ ${text}`, paint: style.severity[kind.severity] });
      if (advice) rows.push({ text: advice, paint: style.bold });
    },
  });
  const widths = columnWidths(rows, style.width - BORDER_WIDTH);
  const toCells = (row: Row): Cell[] => {
    if (!Array.isArray(row)) return ['', '', spanning(row.text, widths.slice(2), row.paint)];
    const start = row.slice(0, 3).map((text, column) => fit(text, widths[column]));
    const [value, meaning] = row.slice(3);
    // A value or a meaning that stands alone takes both columns before it wraps.
    const overflows = meaning === '' ? cells(value) > widths[3] : value === '' && cells(meaning) > widths[4];
    if (overflows) return [...start, spanning(value + meaning, widths.slice(3))];
    return [...start, spanning(value, [widths[3]]), spanning(meaning, [widths[4]])];
  };
  for (let first = 0; first < rows.length; first += ROWS_PER_GRID) {
    const grid = createGrid(HEAD, style, {
      colWidths: widths.map((width) => width + 2),
      colAligns: ['right', 'right'],
    });
    grid.push(...rows.slice(first, first + ROWS_PER_GRID).map(toCells));
    out.write(`${grid.toString()}\n`);
  }
}

/** One cell across columns of these widths, with its text wrapped. */
function spanning(text: string, widths: readonly number[], paint: Paint = String): Cell {
  const width = widths.reduce((sum, each) => sum + 3 + each);
  const lines = wrap(text, width).map((line) => paint(line));
  return { colSpan: widths.length, content: lines.join('\n') };
}

/** The widest of the text columns gives way first, though names less readily, since they don't wrap. */
function columnWidths(rows: readonly Row[], room: number): number[] {
  const widths = HEAD.map((title) => title.length);
  for (const row of rows) {
    if (Array.isArray(row))
      for (const [column, text] of row.entries())
        widths[column] = Math.min(room, Math.max(widths[column], cells(text)));
  }
  for (let excess = widths.reduce((sum, width) => sum + width) - room; excess > 0; excess--) {
    const weights = [widths[2] * 0.7, widths[3], widths[4] * 1.3];
    widths[2 + weights.indexOf(Math.max(...weights))]--;
  }
  return widths;
}
