import type { Span } from './error.js';
import type { Punctuation, Text, Word } from './lexer.js';

export interface Logic extends Span {
  readonly kind: 'and' | 'or' | 'xor';
  readonly terms: readonly Expression[];
}

export interface Negation extends Span {
  readonly kind: 'not' | 'minus';
  readonly operand: Expression;
}

export type Quantifier = 'any' | 'all';

export interface Relation extends Span {
  readonly kind: 'relation';
  readonly quantifier: Quantifier | null;
  readonly operator: Punctuation;
  readonly left: Expression;
  readonly right: Expression;
}

/** One value of a set, or with `high` a range. */
export interface Member {
  readonly low: Expression;
  readonly high: Expression | null;
}

export interface Membership extends Span {
  readonly kind: 'in' | 'not in';
  readonly quantifier: Quantifier | null;
  readonly left: Expression;
  readonly members: readonly Member[];
}

export interface Arithmetic extends Span {
  readonly kind: 'arithmetic';
  readonly operator: Punctuation;
  readonly left: Expression;
  readonly right: Expression;
}

export interface Call extends Span {
  readonly kind: 'call';
  readonly name: Word;
  readonly parameters: readonly Expression[];
}

export interface Slice extends Span {
  readonly kind: 'slice';
  readonly operand: Expression;
  readonly ranges: Punctuation;
}

export type Expression = Word | Text | Logic | Negation | Relation | Membership | Arithmetic | Call | Slice;
