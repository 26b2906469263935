import type { Catalog } from '../api/index.js';
import type { Flags } from './flags.js';

/** With less room than this, the last column goes below the others. */
const LEAST_ROOM = 24;
const INDENT_BELOW = 6;

/** `-G`: aligned on a terminal, which has a width, and with tabs between the columns for a script. */
export function listing(what: NonNullable<Flags['list']>, catalog: Catalog, width: number | undefined): string {
  const rows = rowsOf(what, catalog);
  const widths = [0, 1].map((column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row: string[]): string => {
    if (width === undefined) return row.join('\t');
    const start = row
      .slice(0, -1)
      .map((cell, column) => `${cell.padEnd(widths[column])}  `)
      .join('');
    const isBeside = width - start.length >= LEAST_ROOM;
    const indent = isBeside ? start.length : INDENT_BELOW;
    const newLine = `\n${' '.repeat(indent)}`;
    const last = wrapped(row[row.length - 1], Math.max(LEAST_ROOM, width - indent)).join(newLine);
    return (isBeside ? start : start.trimEnd() + newLine) + last;
  };
  return rows.map((row) => `${line(row).trimEnd()}\n`).join('');
}

/** Breaks only at spaces, so that a name can be copied whole. */
function wrapped(text: string, room: number): string[] {
  return text.match(new RegExp(`\\S.{0,${room - 1}}(?<! )(?= |$)|\\S+`, 'g')) ?? [];
}

function rowsOf(what: NonNullable<Flags['list']>, { protocols, fields, findings, types }: Catalog): string[][] {
  if (what === 'types') return types.map(({ name, about }) => [name, about]);
  if (what === 'findings') return findings.map(({ code, severity, about }) => [code, severity, about]);
  if (what === 'fields') return fields.map(({ name, type, values, about }) => [name, type, about || values.join(' ')]);
  return protocols.flatMap(({ name, title, ports, options, statistics }) => [
    [name, ports.length > 0 ? `tcp ${ports.join(', ')}` : 'any port', title],
    ...options.map((option) => [`  -o ${option.name}`, option.values, option.about]),
    ...statistics.map((each) => [`  -z ${each.name}`, '', each.about]),
  ]);
}
