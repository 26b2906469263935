import { CompileError, type Span } from './error.js';
import { readQuoted } from './strings.js';

/** Anything unquoted. Whether it is a field or a literal depends on where it stands. */
export interface Word extends Span {
  readonly kind: 'word';
  readonly text: string;
  /** The parts between its dots, without any quotes. */
  readonly path: readonly string[];
}

export interface Text extends Span {
  readonly kind: 'string' | 'character';
  readonly text: string;
  readonly bytes: Uint8Array;
}

/** An operator in its usual spelling, a bracket, what stands between a slice's brackets, or the end. */
export interface Punctuation extends Span {
  readonly kind: 'symbol' | 'slice' | 'end';
  readonly text: string;
}

export type Token = Word | Text | Punctuation;

const SPELLINGS: ReadonlyMap<string, string> = new Map([
  ...['and', 'or', 'xor', 'not', 'in', 'contains', 'matches', 'any', 'all'].map((word) => [word, word] as const),
  ...Object.entries({
    '&&': 'and',
    '||': 'or',
    '^^': 'xor',
    '!': 'not',
    '~': 'matches',
    bitwise_and: '&',
    bitand: '&',
  }),
  ...Object.entries({ eq: '==', ne: '!=', gt: '>', lt: '<', ge: '>=', le: '<=' }),
  ...Object.entries({ any_eq: '==', all_ne: '!=', all_eq: '===', any_ne: '!==' }),
]);

const ADVICE: Readonly<Record<string, string>> = {
  '=': 'compare with ==, <= or >=',
  '|': 'write || or "or"',
  '#': 'there is no layer operator, as a message has one pair of addresses',
  $: 'there are no macros or field references',
  '“': 'use straight quotes',
  '”': 'use straight quotes',
};

const SPACE = /\s*/y;
const SYMBOL = /===|!==|[=!<>]=|&&|\|\||\^\^|\.\.|[<>!~&+\-*/%(){},]/y;
const SLICE = /\[[^\]]*\]/y;
const NETWORK = /(?:\d+\.\d+\.\d+\.\d+|[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*)\/\d+/iy;
const EXPONENT_FORM = /\d+(?:\.\d+)?e\+\d+/iy;
const FIRST_PART = /\.?[\p{L}\p{N}_:][\p{L}\p{M}\p{N}_:-]*/uy;
const LATER_PART = /[\p{L}\p{M}\p{N}_:$@-]+|\[\d+\]/uy;

/** The filter's tokens. The last is of kind `end`. */
export function tokenize(filter: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; ; at = tokens[tokens.length - 1].end) {
    at += matchAt(SPACE, filter, at).length;
    if (at === filter.length) return [...tokens, { kind: 'end', text: '', start: at, end: at }];
    tokens.push(readToken(filter, at));
  }
}

function readToken(filter: string, start: number): Token {
  const first = String.fromCodePoint(filter.codePointAt(start) as number);
  const raw = (first === 'r' || first === 'R') && filter[start + 1] === '"';
  if (raw || first === '"' || first === "'") {
    return { kind: first === "'" ? 'character' : 'string', start, ...readQuoted(filter, raw ? start + 1 : start, raw) };
  }
  const slice = matchAt(SLICE, filter, start);
  if (slice) return { kind: 'slice', text: slice.slice(1, -1), start, end: start + slice.length };
  const symbol = matchAt(SYMBOL, filter, start);
  if (symbol) return { kind: 'symbol', text: SPELLINGS.get(symbol) ?? symbol, start, end: start + symbol.length };
  const word = readWord(filter, start);
  if (word) {
    const keyword = SPELLINGS.get(word.text);
    return keyword ? { kind: 'symbol', text: keyword, start, end: word.end } : word;
  }
  const span = { start, end: start + first.length };
  if (first === '[') throw new CompileError(span, 'the closing ] is missing');
  throw new CompileError(span, `"${first}" is unexpected here${first in ADVICE ? `; ${ADVICE[first]}` : ''}`);
}

function readWord(filter: string, start: number): Word | null {
  const whole = matchAt(NETWORK, filter, start) || matchAt(EXPONENT_FORM, filter, start);
  const first = whole || matchAt(FIRST_PART, filter, start);
  if (!first) return null;
  const path = [first.replace(/^\./, '')];
  let end = start + first.length;
  while (!whole && filter[end] === '.') {
    const quoted = filter[end + 1] === '"' ? readQuoted(filter, end + 1, false) : null;
    const part = quoted ? quoted.text : matchAt(LATER_PART, filter, end + 1);
    if (!quoted && !part) break;
    path.push(part);
    end = quoted ? quoted.end : end + 1 + part.length;
  }
  return { kind: 'word', text: filter.slice(start, end), path, start, end };
}

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? '';
}
