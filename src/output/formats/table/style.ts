import type { ColorName, ModifierName } from 'chalk';
import type { Severity } from '../../../model/finding.js';
import type { Presentation } from '../../renderer.js';
import { createChalk } from './colors.lazy.js';
import { stringWidth } from './width.lazy.js';

const NARROW = /^[ -~µ…→]*$/;

export type Paint = (text: string) => string;

const unpainted: Paint = (text) => text;

/** Colours and the width of the terminal. */
export class Style {
  /** Infinity if the output is no terminal. */
  readonly width: number;
  readonly dim: Paint;
  readonly bold: Paint;
  readonly client: Paint;
  readonly server: Paint;
  readonly severity: Readonly<Record<Severity, Paint>>;

  constructor({ color, width }: Presentation) {
    const chalk = color ? createChalk() : null;
    const paint = (name: ColorName | ModifierName): Paint => chalk?.[name] ?? unpainted;
    this.width = width ?? Number.POSITIVE_INFINITY;
    this.dim = paint('dim');
    this.bold = paint('bold');
    this.client = paint('cyan');
    this.server = paint('green');
    this.severity = { error: paint('red'), warning: paint('yellow'), note: paint('blue') };
  }

  get isTerminal(): boolean {
    return Number.isFinite(this.width);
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
