import type { Node } from '../description/node.js';
import type { Run } from '../parse/run.js';
import type { Evaluate, Value } from '../parse/struct.js';
import { INTEGER_OPERATIONS, type Integer } from './integers.js';
import {
  ANY,
  BOOLEAN,
  constant,
  describe,
  type Expression,
  expect,
  FLOAT,
  fits,
  INTEGER,
  type Kind,
  TEXT,
  undefinedAt,
} from './kinds.js';

const COMPARISONS: Readonly<Record<string, (order: number) => boolean>> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

const FLOAT_OPERATIONS: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a - b * Math.floor(a / b),
};

/** Negative, zero or positive. It is NaN for values that have no order between them. */
export function compare(a: Value, b: Value, run: Run): number {
  if (isNumber(a) && isNumber(b)) return a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN;
  if (typeof a === 'string' && typeof b === 'string') {
    run.spend(Math.min(a.length, b.length));
    return a === b ? 0 : a < b ? -1 : 1;
  }
  if (!(a instanceof Uint8Array && b instanceof Uint8Array)) return a === b ? 0 : Number.NaN;
  run.spend(Math.min(a.length, b.length));
  return Buffer.compare(a, b);
}

function isNumber(value: Value): value is Integer {
  return typeof value === 'number' || typeof value === 'bigint';
}

export function checkComparable(a: Kind, b: Kind, node: Node): void {
  const areOtherEnums = a.is === 'integer' && b.is === 'integer' && a.names && b.names && a.names !== b.names;
  const haveOrder = [a, b].every(({ is }) => is !== 'array' && is !== 'struct' && is !== 'stream');
  if (haveOrder && !areOtherEnums && (fits(a, b.is) || fits(b, a.is))) return;
  node.fail(`${describe(a)} cannot be compared with ${describe(b)}`);
}

export function unary(operator: string, operand: Expression, node: Node): Expression {
  if (operator === 'not') {
    const holds = expect(operand, 'boolean', node);
    return { kind: BOOLEAN, evaluate: (struct) => !holds(struct) };
  }
  if (operator !== '~') return binary('*', constant(INTEGER, operator === '-' ? -1 : 1), operand, node);
  return binary('^', constant(INTEGER, -1), operand, node);
}

export function binary(operator: string, left: Expression, right: Expression, node: Node): Expression {
  if (operator === 'and' || operator === 'or') {
    const [a, b] = [expect(left, 'boolean', node), expect(right, 'boolean', node)];
    return { kind: BOOLEAN, evaluate: operator === 'and' ? (it) => a(it) && b(it) : (it) => a(it) || b(it) };
  }
  if (operator in COMPARISONS) {
    checkComparable(left.kind, right.kind, node);
    const [a, b, holds] = [expect(left, 'any', node), expect(right, 'any', node), COMPARISONS[operator]];
    return { kind: BOOLEAN, evaluate: (struct) => holds(compare(a(struct), b(struct), struct.io.run)) };
  }
  const kinds = [left.kind.is, right.kind.is];
  if (operator === '+' && kinds.includes('text'))
    return joined([expect(left, 'text', node), expect(right, 'text', node)]);
  if (operator in FLOAT_OPERATIONS && kinds.includes('float')) {
    const [a, b, apply] = [expect(left, 'float', node), expect(right, 'float', node), FLOAT_OPERATIONS[operator]];
    return { kind: FLOAT, evaluate: (struct) => apply(Number(a(struct)), Number(b(struct))) };
  }
  const apply = integerOperation(operator, node);
  if (operator in FLOAT_OPERATIONS && kinds.includes('any')) {
    const [a, b] = [expect(left, 'float', node), expect(right, 'float', node)];
    const isWhole = (value: Integer): boolean => typeof value === 'bigint' || Number.isInteger(value);
    const either = (x: Integer, y: Integer): Integer =>
      isWhole(x) && isWhole(y) ? apply(x, y) : FLOAT_OPERATIONS[operator](Number(x), Number(y));
    return { kind: ANY, evaluate: (struct) => either(a(struct), b(struct)) };
  }
  const [a, b] = [expect(left, 'integer', node), expect(right, 'integer', node)];
  return { kind: INTEGER, evaluate: (struct) => apply(a(struct), b(struct)) };
}

function integerOperation(operator: string, node: Node): (a: Integer, b: Integer) => Integer {
  const apply = INTEGER_OPERATIONS[operator];
  const isDivision = operator === '/' || operator === '%';
  if (!isDivision && operator !== '<<' && operator !== '>>') return apply;
  return (a, b) => {
    if (isDivision ? b === 0 : b < 0) throw undefinedAt(node, isDivision ? 'a division by zero' : `a shift by ${b}`);
    return apply(a, b);
  };
}

export function joined(parts: readonly Evaluate<string>[]): Expression {
  return {
    kind: TEXT,
    evaluate(struct): string {
      const texts = parts.map((part) => part(struct));
      for (const text of texts) struct.io.run.spend(text.length);
      return texts.join('');
    },
  };
}
