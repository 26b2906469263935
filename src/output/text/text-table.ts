import { printable } from '../../base/printable.js';

export interface Column {
  readonly title: string;
  /** A `number` is aligned right. A `word` is fixed wording. `text` may be captured, so it can be cut and is quoted. */
  readonly kind: 'number' | 'word' | 'text';
  /** On a narrow terminal the columns that have this are dropped, the highest first. */
  readonly dropOrder?: number;
}

/** A table before it is drawn for a terminal or in Markdown. Its cells are printable. */
export interface TextTable {
  readonly title: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly string[])[];
  /** For each row, the length of a bar from 0 to 1. */
  readonly bars?: readonly number[];
  readonly notes: readonly string[];
}

export type Cell = string | number | null;

const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

export const number = (title: string, dropOrder?: number): Column => ({ title, kind: 'number', dropOrder });
export const word = (title: string, dropOrder?: number): Column => ({ title, kind: 'word', dropOrder });
export const text = (title: string, dropOrder?: number): Column => ({ title, kind: 'text', dropOrder });

export function textTable(title: string, columns: Column[], rows: readonly Cell[][], notes: string[] = []): TextTable {
  return { title, columns, rows: rows.map((row) => row.map((cell) => printable(String(cell ?? '-')))), notes };
}

/** Draws a share from 0 to 1. Any share above 0 is visible. */
export function bar(share: number, width: number): string {
  const eighths = Math.ceil(share * width * 8);
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
}
