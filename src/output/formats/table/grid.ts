import { createRequire } from 'node:module';
import type Table from 'cli-table3';
import type { Style } from './style.js';

/** A bordered table with no lines between its rows. cli-table3 is loaded on first use. */
export function createGrid(
  head: readonly string[],
  style: Style,
  options: Table.TableConstructorOptions = {},
): Table.Table {
  const Grid: typeof Table = createRequire(import.meta.url)('cli-table3');
  return new Grid({
    head: head.map((title) => style.bold(title)),
    style: { head: [], border: [], compact: true },
    ...options,
  });
}
