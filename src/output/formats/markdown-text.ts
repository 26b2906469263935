import { printable } from '../../base/printable.js';
import { clip, plural } from '../../base/words.js';
import { bar, type TextTable } from '../text/text-table.js';

const MOST_ROWS = 60;
const MOST_CHARACTERS = 200;
const BAR_WIDTH = 20;

/** A table as blocks of lines, with a blank line due after each block. */
export function tableBlocks({ title, columns, rows, bars, notes }: TextTable): string[][] {
  const line = (cells: readonly string[], last: string): string =>
    `| ${[...cells, ...(bars ? [last] : [])].join(' | ')} |`;
  const quoted = (cell: string, column: number): string =>
    columns[column].kind === 'text' ? code(cell, /[`|]/g) : cell;
  const table = [
    line(
      columns.map((column) => column.title),
      'Bytes',
    ),
    line(
      columns.map(({ kind }) => (kind === 'number' ? '--:' : '---')),
      '---',
    ),
    ...rows.slice(0, MOST_ROWS).map((row, index) => line(row.map(quoted), bar(bars?.[index] ?? 0, BAR_WIDTH))),
  ];
  const more = rows.length > MOST_ROWS ? [`And ${plural(rows.length - MOST_ROWS, 'more row')}.`] : [];
  return [[`### ${title}`], rows.length > 0 ? table : ['None.'], ...[...more, ...notes].map((note) => [note])];
}

/** Renderers disagree on how to escape what ends a span or a cell, so those characters are spelt as `\u0060` is. */
export function code(captured: string, enders = /`/g): string {
  const spelt = printable(clip(captured.trim(), MOST_CHARACTERS)).replace(
    enders,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );
  // A backslash must not seem to escape the closing mark.
  return spelt === '' ? '' : `\`${spelt}${spelt.endsWith('\\') ? ' ' : ''}\``;
}
