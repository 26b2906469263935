import { LIMITS } from '../../base/limits.js';
import { clip } from '../../base/words.js';
import { CompileError } from './error.js';
import { type Punctuation, type Token, tokenize } from './lexer.js';
import type { Expression, Logic, Member, Quantifier } from './syntax.js';

/** Both from the loosest to the tightest. */
const LOGIC: readonly Logic['kind'][] = ['or', 'xor', 'and'];
const ARITHMETIC: readonly (readonly string[])[] = [['&'], ['+', '-'], ['*', '/', '%']];
const RELATIONS = ['==', '!=', '===', '!==', '<', '<=', '>', '>=', 'contains', 'matches'];

/** The syntax tree, or null for a blank filter. */
export function parse(filter: string): Expression | null {
  if (filter.length > LIMITS.filterCharacters) {
    const start = LIMITS.filterCharacters;
    throw new CompileError({ start, end: start }, `the filter is longer than the limit of ${start} characters`);
  }
  return new Parser(filter).whole();
}

class Parser {
  private readonly filter: string;
  private readonly tokens: readonly Token[];
  private at = 0;
  private depth = 0;

  constructor(filter: string) {
    this.filter = filter;
    this.tokens = tokenize(filter);
  }

  whole(): Expression | null {
    if (this.tokens.length === 1) return null;
    const expression = this.logic(0);
    if (this.next.kind !== 'end') this.expected('an operator such as ==, && or ||');
    return expression;
  }

  private logic(level: number): Expression {
    if (level === LOGIC.length) return this.negation();
    const terms = [this.logic(level + 1)];
    while (this.take(LOGIC[level])) terms.push(this.logic(level + 1));
    return terms.length === 1 ? terms[0] : { kind: LOGIC[level], terms, start: terms[0].start, end: this.end };
  }

  private negation(): Expression {
    const not = this.take('not');
    if (!not) return this.relation();
    return { kind: 'not', operand: this.nested(() => this.negation()), start: not.start, end: this.end };
  }

  private relation(): Expression {
    const { start } = this.next;
    const quantifier = (this.take('any', 'all')?.text ?? null) as Quantifier | null;
    let left = this.arithmetic(0);
    const negated = this.take('not');
    if (this.take('in')) {
      return { kind: negated ? 'not in' : 'in', quantifier, left, members: this.set(), start, end: this.end };
    }
    if (negated) throw new CompileError(negated, 'here "not" can only start "not in"; put it before the whole test');
    // `1 < x < 9` is two tests.
    const terms: Expression[] = [];
    for (let operator = this.take(...RELATIONS); operator; operator = this.take(...RELATIONS)) {
      const right = this.arithmetic(0);
      terms.push({ kind: 'relation', quantifier, operator, left, right, start: left.start, end: right.end });
      left = right;
    }
    if (terms.length === 0 && quantifier) this.expected(`a comparison after "${quantifier}"`);
    return terms.length > 1 ? { kind: 'and', terms, start, end: this.end } : (terms[0] ?? left);
  }

  private set(): Member[] {
    if (!this.take('{')) this.expected('a set such as {1, 5..9}');
    const members: Member[] = [];
    do {
      members.push({ low: this.signed(), high: this.take('..') ? this.signed() : null });
      // Wireshark 3 separated members with spaces.
    } while (this.take(',') || this.next.kind === 'word' || this.next.kind === 'string');
    if (!this.take('}')) this.expected('a comma or }');
    return members;
  }

  private arithmetic(level: number): Expression {
    if (level === ARITHMETIC.length) return this.signed();
    const { depth } = this;
    let left = this.arithmetic(level + 1);
    for (let operator = this.take(...ARITHMETIC[level]); operator; operator = this.take(...ARITHMETIC[level])) {
      this.descend();
      const right = this.arithmetic(level + 1);
      left = { kind: 'arithmetic', operator, left, right, start: left.start, end: right.end };
    }
    this.depth = depth;
    return left;
  }

  private signed(): Expression {
    const sign = this.take('-', '+');
    if (!sign) return this.sliced();
    const operand = this.nested(() => this.signed());
    return sign.text === '+' ? operand : { kind: 'minus', operand, start: sign.start, end: operand.end };
  }

  private sliced(): Expression {
    const operand = this.primary();
    const ranges = this.next;
    if (ranges.kind !== 'slice') return operand;
    this.at++;
    return { kind: 'slice', operand, ranges, start: operand.start, end: ranges.end };
  }

  private primary(): Expression {
    const open = this.take('(', '{');
    if (open) {
      const inner = this.nested(() => this.logic(0));
      this.close(open);
      return inner;
    }
    const token = this.next;
    if (token.kind !== 'word' && token.kind !== 'string' && token.kind !== 'character') {
      return this.expected('a field or a value');
    }
    this.at++;
    const call = token.kind === 'word' && this.take('(');
    if (!call) return token;
    const parameters: Expression[] = [];
    do parameters.push(this.nested(() => this.arithmetic(0)));
    while (this.take(','));
    this.close(call);
    return { kind: 'call', name: token, parameters, start: token.start, end: this.end };
  }

  private close(open: Punctuation): void {
    const closing = open.text === '(' ? ')' : '}';
    if (this.take(closing)) return;
    if (this.next.kind === 'end') throw new CompileError(open, `this ${open.text} is never closed`);
    this.expected(`an operator or ${closing}`);
  }

  private nested(read: () => Expression): Expression {
    this.descend();
    const expression = read();
    this.depth--;
    return expression;
  }

  private descend(): void {
    if (++this.depth <= LIMITS.filterDepth) return;
    throw new CompileError(this.next, `the filter is nested deeper than the limit of ${LIMITS.filterDepth} levels`);
  }

  private get next(): Token {
    return this.tokens[this.at];
  }

  /** Where the last token taken ends. */
  private get end(): number {
    return this.tokens[this.at - 1].end;
  }

  private take(...symbols: string[]): Punctuation | null {
    const token = this.next;
    if (token.kind !== 'symbol' || !symbols.includes(token.text)) return null;
    this.at++;
    return token;
  }

  private expected(what: string): never {
    const token = this.next;
    if (token.kind === 'end') throw new CompileError(token, `expected ${what}, but the filter ends`);
    const found = clip(this.filter.slice(token.start, token.end), 40);
    const isUpperCase = /^(AND|OR|NOT|XOR|IN|CONTAINS|MATCHES|EQ|NE|[GL][TE])$/i.test(found) && /[A-Z]/.test(found);
    throw new CompileError(
      token,
      `expected ${what}, not ${found}${isUpperCase ? '; operators are in lower case' : ''}`,
    );
  }
}
