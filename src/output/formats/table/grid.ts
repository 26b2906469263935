import type Table from 'cli-table3';
import { createCliTable } from './cli-table.lazy.js';
import type { Style } from './style.js';

/** A bordered table with no lines between its rows. */
export function createGrid(
  head: readonly string[],
  style: Style,
  options: Table.TableConstructorOptions = {},
): Table.Table {
  return createCliTable({
    head: head.map((title) => style.bold(title)),
    style: { head: [], border: [], compact: true },
    ...options,
  });
}
