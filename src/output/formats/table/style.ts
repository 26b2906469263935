import type { ColorName, ModifierName } from 'chalk';
import type { Severity } from '../../../model/finding.js';
import type { Presentation } from '../../renderer.js';
import { createChalk } from './colors.lazy.js';
import { stringWidth } from './width.lazy.js';

const NARROW = /^[ -~µ…→]*$/;
const LEAST_ROOM = 10;

export type Paint = (text: string) => string;

const unpainted: Paint = (text) => text;

/** Colours and the width of the terminal. */
export class Style {
  /** Infinity if the output is no terminal. */
  readonly width: number;
  /** There is neither colour nor a width to keep to. */
  readonly isPlain: boolean;
  readonly dim: Paint;
  readonly bold: Paint;
  readonly client: Paint;
  readonly server: Paint;
  readonly severity: Readonly<Record<Severity, Paint>>;

  constructor({ color, width }: Presentation) {
    const chalk = color ? createChalk() : null;
    const paint = (name: ColorName | ModifierName): Paint => chalk?.[name] ?? unpainted;
    this.width = width ?? Number.POSITIVE_INFINITY;
    this.isPlain = !color && !this.isTerminal;
    this.dim = paint('dim');
    this.bold = paint('bold');
    this.client = paint('cyan');
    this.server = paint('green');
    this.severity = { error: paint('red'), warning: paint('yellow'), note: paint('blue') };
  }

  get isTerminal(): boolean {
    return Number.isFinite(this.width);
  }

  /** Printable text, whole, as lines that fit. It is indented by `indent`, and what wraps by two spaces more. */
  paragraph(text: string, paint: Paint = unpainted, indent = 0): string {
    const room = this.width - indent;
    const lines = !this.isTerminal || cells(text) <= room ? [text] : wrap(text, Math.max(LEAST_ROOM, room - 2));
    return lines.map((line, index) => `${' '.repeat(indent + (index > 0 ? 2 : 0))}${paint(line.trimEnd())}\n`).join('');
  }

  /** A printable line that brings its own indent, as lines that fit. */
  wrapIndented(line: string): string[] {
    if (cells(line) <= this.width) return [line];
    const text = line.trimStart();
    return this.paragraph(text, unpainted, line.length - text.length)
      .trimEnd()
      .split('\n');
  }
}

/** The terminal cells that printable text takes. */
export function cells(text: string): number {
  return NARROW.test(text) ? text.length : stringWidth(text);
}

/** Cuts printable text to so many cells, with an ellipsis. */
export function fit(text: string, width: number): string {
  if (2 * text.length <= width || cells(text) <= width) return text;
  let kept = '';
  let used = 1;
  for (const character of text) {
    used += cells(character);
    if (used > width) break;
    kept += character;
  }
  return width > 0 ? `${kept}…` : '';
}

/** Breaks printable text into lines of so many cells, at a space where one is near. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  let rest = text;
  while (cells(rest) > width) {
    const most = Math.max(1, fit(`${rest.slice(0, 4 * width)}  `, width + 1).length - 1);
    const space = rest.lastIndexOf(' ', most - 1) + 1;
    const length = space > most * 0.6 ? space : most;
    lines.push(rest.slice(0, length));
    rest = rest.slice(length);
  }
  return [...lines, rest];
}
