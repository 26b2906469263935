import { bar, type Column, type TextTable } from '../../text/text-table.js';
import { createGrid } from './grid.js';
import { cells, fit, type Style } from './style.js';

/** cli-table3 is slow, so a longer table has no borders. */
const MOST_BOXED_ROWS = 200;
const BAR = { title: 'Bytes', least: 8, most: 40 };
/** Text longer than this is cut before any column goes, and none is cut shorter than `least`. */
const TEXT = { usual: 24, least: 10 };

/** What borders or gaps take of a line with so many columns. */
type Borders = (columns: number) => number;
const BOXED: Borders = (columns) => 3 * columns + 1;
const PLAIN: Borders = (columns) => 2 * columns - 2;

interface SizedColumn extends Column {
  readonly cells: readonly string[];
  width: number;
}

/** The lines of each table, with its title and notes. */
export function drawTables(tables: readonly TextTable[], style: Style): string[][] {
  // If one table is too wide for borders, none gets them.
  const borders = style.isTerminal && tables.every((table) => fitsBox(table, style)) ? BOXED : PLAIN;
  return tables.map((table) =>
    table.rows.length > 0
      ? [style.bold(table.title), ...draw(table, borders, style), ...table.notes]
      : [style.bold(`${table.title}: none`), ...table.notes],
  );
}

function fitsBox(table: TextTable, style: Style): boolean {
  return table.rows.length <= MOST_BOXED_ROWS && widthOf(columnsOf(table), table, BOXED) <= style.width;
}

/** With the shortest bars, if the table has any. */
function widthOf(columns: readonly SizedColumn[], { bars }: TextTable, borders: Borders): number {
  const widths = [...columns.map(({ width }) => width), ...(bars ? [BAR.least] : [])];
  return widths.reduce((sum, width) => sum + width, borders(widths.length));
}

function draw(table: TextTable, borders: Borders, style: Style): string[] {
  const excess = (columns: readonly SizedColumn[]): number => widthOf(columns, table, borders) - style.width;
  const kept = fitColumns(columnsOf(table), excess);
  if (table.bars) {
    const width = Math.min(BAR.most, BAR.least + Math.max(0, -excess(kept)));
    kept.push({ title: BAR.title, kind: 'word', cells: table.bars.map((share) => bar(share, width)), width });
  }
  return borders === BOXED ? boxed(kept, style) : plain(kept, style);
}

function columnsOf({ columns, rows }: TextTable): SizedColumn[] {
  return columns.map((column, index) => {
    const texts = rows.map((row) => row[index]);
    const width = texts.reduce((widest, text) => Math.max(widest, cells(text)), column.title.length);
    return { ...column, cells: texts, width };
  });
}

/** Drops optional columns until the rest would fit with long text cut, and then cuts no more than it must. */
function fitColumns(columns: readonly SizedColumn[], excess: (kept: readonly SizedColumn[]) => number): SizedColumn[] {
  let kept = [...columns];
  const texts = (): SizedColumn[] => kept.filter(({ kind }) => kind === 'text');
  const slack = (): number => texts().reduce((sum, { width }) => sum + Math.max(0, width - TEXT.usual), 0);
  while (excess(kept) > slack()) {
    const highest = Math.max(...kept.map(({ dropOrder = 0 }) => dropOrder));
    if (highest === 0) break;
    kept = kept.filter(({ dropOrder }) => dropOrder !== highest);
  }
  for (let over = excess(kept); over > 0; over--) {
    const [widest] = texts().sort((a, b) => b.width - a.width);
    if (!widest || widest.width <= TEXT.least) break;
    widest.width--;
  }
  return kept;
}

function boxed(columns: readonly SizedColumn[], style: Style): string[] {
  const colAligns = columns.map(({ kind }) => (kind === 'number' ? 'right' : 'left'));
  const grid = createGrid(
    columns.map(({ title }) => title),
    style,
    { colAligns },
  );
  grid.push(...columns[0].cells.map((_, row) => columns.map((column) => column.cells[row])));
  return grid.toString().split('\n');
}

function plain(columns: readonly SizedColumn[], style: Style): string[] {
  const line = (textOf: (column: SizedColumn) => string): string =>
    fit(
      columns
        .map((column) => pad(textOf(column), column))
        .join('  ')
        .trimEnd(),
      style.width,
    );
  const rows = columns[0].cells.map((_, row) => line((column) => column.cells[row]));
  return [style.bold(line(({ title }) => title)), ...rows];
}

function pad(text: string, { kind, width }: SizedColumn): string {
  if (kind === 'number') return text.padStart(width);
  if (kind === 'word') return text.padEnd(width);
  const cut = fit(text, width);
  return cut + ' '.repeat(width - cells(cut));
}
