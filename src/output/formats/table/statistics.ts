import type { Presentation, Renderer } from '../../renderer.js';
import { bar, type Column, type Sheet, sheetsOf } from '../../text/statistics-tables.js';
import { createGrid } from './grid.js';
import { cells, fit, Style } from './style.js';

/** cli-table3 is slow, so a longer table has no borders. */
const MOST_BOXED_ROWS = 200;
const BAR = { title: 'Bytes', least: 8, most: 40 };
/** Text longer than this is cut before any column goes, and none is cut shorter than `least`. */
const TEXT = { ample: 24, least: 10 };

/** What borders or gaps take of a line with so many columns. */
type Frame = (columns: number) => number;
const BOXED: Frame = (columns) => 3 * columns + 1;
const PLAIN: Frame = (columns) => 2 * columns - 2;

interface Placed extends Column {
  readonly cells: readonly string[];
  width: number;
}

/** `-z` as tables, a line at a time. `follows`: other output comes before them. */
export function createStatisticsTables(
  put: (line: string) => void,
  presentation: Presentation,
  follows: boolean,
): Renderer {
  const style = new Style(presentation);
  return {
    needs: {},
    finish({ statistics, decoded }): void {
      const sheets = sheetsOf(statistics);
      // Borders are the first thing to go where room is short, and from all tables alike.
      const frame = style.isTerminal && sheets.every((sheet) => fitsBox(sheet, style)) ? BOXED : PLAIN;
      for (const [index, sheet] of sheets.entries()) {
        if (index > 0 || (follows && decoded > 0)) put('');
        put(style.bold(sheet.rows.length > 0 ? sheet.title : `${sheet.title}: none`));
        if (sheet.rows.length > 0) for (const line of draw(sheet, frame, style)) put(line);
        for (const note of sheet.notes) put(note);
      }
    },
  };
}

function fitsBox(sheet: Sheet, style: Style): boolean {
  return sheet.rows.length <= MOST_BOXED_ROWS && widthOf(columnsOf(sheet), sheet, BOXED) <= style.width;
}

/** With the shortest bars, if the sheet has any. */
function widthOf(columns: readonly Placed[], { bars }: Sheet, frame: Frame): number {
  const widths = [...columns.map(({ width }) => width), ...(bars ? [BAR.least] : [])];
  return widths.reduce((sum, width) => sum + width, frame(widths.length));
}

function draw(sheet: Sheet, frame: Frame, style: Style): string[] {
  const excess = (columns: readonly Placed[]): number => widthOf(columns, sheet, frame) - style.width;
  const kept = squeeze(columnsOf(sheet), excess);
  if (sheet.bars) {
    const width = Math.min(BAR.most, BAR.least + Math.max(0, -excess(kept)));
    kept.push({ title: BAR.title, kind: 'word', cells: sheet.bars.map((share) => bar(share, width)), width });
  }
  return frame === BOXED ? boxed(kept, style) : plain(kept, style);
}

function columnsOf({ columns, rows }: Sheet): Placed[] {
  return columns.map((column, index) => {
    const texts = rows.map((row) => row[index]);
    const width = texts.reduce((widest, text) => Math.max(widest, cells(text)), column.title.length);
    return { ...column, cells: texts, width };
  });
}

/** Drops spare columns until the rest would fit with long text cut, and then cuts no more than it must. */
function squeeze(columns: readonly Placed[], excess: (kept: readonly Placed[]) => number): Placed[] {
  let kept = [...columns];
  const texts = (): Placed[] => kept.filter(({ kind }) => kind === 'text');
  const slack = (): number => texts().reduce((sum, { width }) => sum + Math.max(0, width - TEXT.ample), 0);
  while (excess(kept) > slack()) {
    const highest = Math.max(...kept.map(({ spare = 0 }) => spare));
    if (highest === 0) break;
    kept = kept.filter(({ spare }) => spare !== highest);
  }
  for (let over = excess(kept); over > 0; over--) {
    const [widest] = texts().sort((a, b) => b.width - a.width);
    if (!widest || widest.width <= TEXT.least) break;
    widest.width--;
  }
  return kept;
}

function boxed(columns: readonly Placed[], style: Style): string[] {
  const colAligns = columns.map(({ kind }) => (kind === 'number' ? 'right' : 'left'));
  const grid = createGrid(
    columns.map(({ title }) => title),
    style,
    { colAligns },
  );
  grid.push(...columns[0].cells.map((_, row) => columns.map((column) => column.cells[row])));
  return grid.toString().split('\n');
}

function plain(columns: readonly Placed[], style: Style): string[] {
  const line = (textOf: (column: Placed) => string): string =>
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

function pad(text: string, { kind, width }: Placed): string {
  if (kind === 'number') return text.padStart(width);
  if (kind === 'word') return text.padEnd(width);
  const cut = fit(text, width);
  return cut + ' '.repeat(width - cells(cut));
}
