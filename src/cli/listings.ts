import type { Catalog } from '../api/index.js';
import type { Flags } from './flags.js';

/** `-G`: aligned on a terminal, and with tabs between the columns for a script. */
export function listing(what: NonNullable<Flags['list']>, catalog: Catalog, aligned: boolean): string {
  const rows = rowsOf(what, catalog);
  const widths = [0, 1].map((column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row: string[]): string =>
    aligned ? row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ') : row.join('\t');
  return rows.map((row) => `${line(row).trimEnd()}\n`).join('');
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
