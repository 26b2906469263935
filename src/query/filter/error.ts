import { InputError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { alternatives } from '../../base/suggest.js';

/** A part of the filter's text, in UTF-16 units. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

const SHOWN_BEFORE = 60;
const SHOWN_AFTER = 40;

/** The lexer, parser and compiler throw this. They lack the filter's text, which `FilterError` adds. */
export class CompileError extends Error {
  readonly span: Span;

  constructor(span: Span, reason: string) {
    super(reason);
    this.span = span;
  }
}

/** A filter that cannot be compiled. The message is the reason, then the filter with a caret under the place. */
export class FilterError extends InputError {
  readonly reason: string;
  /** In characters, from 1. */
  readonly column: number;

  constructor(filter: string, span: Span, reason: string) {
    const before = [...filter.slice(0, span.start)];
    const column = before.length + 1;
    const rest = [...filter.slice(span.start)];
    const lead = shown(before.slice(-SHOWN_BEFORE), before.length > SHOWN_BEFORE ? '…' : '');
    const tail = shown(rest.slice(0, SHOWN_AFTER)) + (rest.length > SHOWN_AFTER ? '…' : '');
    const marked = shown([...filter.slice(span.start, span.end)].slice(0, SHOWN_AFTER));
    const caret = ' '.repeat([...lead].length) + '^'.padEnd([...marked].length, '~');
    super(`column ${column}: ${printable(reason)}\n  ${lead}${tail}\n  ${caret}`);
    this.reason = printable(reason);
    this.column = column;
  }
}

function shown(characters: readonly string[], prefix = ''): string {
  return prefix + printable(characters.join('').replace(/[\t\r\n]/g, ' '));
}

/** Suggests the names, or gives the other advice if there are none. */
export function suggestOr(names: readonly string[], otherwise: string): string {
  return names.length > 0 ? `did you mean ${alternatives(names)}?` : otherwise;
}
