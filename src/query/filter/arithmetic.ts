import { clip } from '../../base/words.js';
import type { Scalar } from '../../model/field.js';
import { CompileError, type Span } from './error.js';
import type { Value } from './filterable.js';
import { type Constant, literalFor } from './literal.js';
import { KIND_NAMES, type Kind, type Numeric, narrowed, numberOf, type Operand } from './operand.js';
import { checkPairs } from './pair-limit.js';
import { convert } from './tree.js';

const BYTE_KINDS: readonly Kind[] = ['bytes', 'ipv4', 'ipv6'];

type Operation = <T extends Numeric>(a: T, b: T) => Numeric;

const OPERATIONS: Readonly<Record<string, Operation>> = {
  '+': (a, b) => (a as number) + (b as number),
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
};

/** Integers stay exact at any size, and their division rounds towards zero. Undefined where there is no result. */
function calculate(operator: string, a: Numeric, b: Numeric, isFloat: boolean): Numeric | undefined {
  if ((operator === '/' || operator === '%') && Number(b) === 0) return undefined;
  if (operator === '&' && !isFloat && isInt32(a) && isInt32(b)) return a & b;
  if (isWhole(a) && isWhole(b) && !isFloat) return narrowed(OPERATIONS[operator](BigInt(a), BigInt(b)) as bigint);
  return operator === '&' ? undefined : OPERATIONS[operator](Number(a), Number(b));
}

function isWhole(number: Numeric): boolean {
  return typeof number === 'bigint' || Number.isInteger(number);
}

function isInt32(number: Numeric): number is number {
  return typeof number === 'number' && (number | 0) === number;
}

function numberIn(constant: Constant): Numeric {
  if (constant.number === undefined) throw new CompileError(constant, 'expected a number or a field');
  return constant.number;
}

function checkDivisor(operator: string, divisor: Constant): void {
  if ((operator === '/' || operator === '%') && divisor.number === 0)
    throw new CompileError(divisor, 'division by zero');
}

export function foldConstants(operator: string, left: Constant, right: Constant, span: Span): Constant {
  checkDivisor(operator, right);
  const isFloat = left.isFloat || right.isFloat;
  const number = calculate(operator, numberIn(left), numberIn(right), isFloat);
  if (number === undefined) throw new CompileError(span, '& needs integers or bytes');
  return { start: span.start, end: span.end, text: String(number), quoted: null, number, isFloat };
}

/** The constant as an operand that can be combined with `other`. */
export function constantOperand(constant: Constant, other: Operand): Operand {
  const operand = (kind: Kind, value: Scalar): Operand => {
    const values = [{ value }];
    return { label: constant.text, kind, read: () => values };
  };
  if (other.kind === 'text') return operand('text', constant.text);
  // What is added to a time is seconds, not a date.
  const { number, bytes } = literalFor(other.kind === 'time' ? { ...other, kind: 'float' } : other, constant);
  if (bytes && BYTE_KINDS.includes(other.kind)) return operand(other.kind, bytes);
  if (bytes && number === undefined) return operand('bytes', bytes);
  return operand(constant.isFloat ? 'float' : 'integer', number ?? numberIn(constant));
}

/** An operator applied to every pair of values. One side at least is an operand. */
export function arithmetic(operator: string, a: Operand | Constant, b: Operand | Constant, at: Span): Operand {
  if (!('read' in b)) checkDivisor(operator, b);
  for (const side of [a, b]) if ('read' in side) checkKind(operator, side, at);
  const left = 'read' in a ? a : constantOperand(a, b as Operand);
  const right = 'read' in b ? b : constantOperand(b, left);
  for (const side of [left, right]) checkKind(operator, side, at);
  const label = clip(`${left.label} ${operator} ${right.label}`, 80);
  const kind = resultKind(operator, left.kind, right.kind);
  const apply = (x: Value, y: Value): Scalar | undefined => {
    if (operator === '&' && x.value instanceof Uint8Array && y.value instanceof Uint8Array)
      return mask(x.value, y.value);
    const [first, second] = [convert(x, numberOf), convert(y, numberOf)];
    if (first === undefined || second === undefined) return undefined;
    return calculate(operator, first, second, kind === 'float' || kind === 'time');
  };
  const read: Operand['read'] = (message) => {
    const results: Value[] = [];
    const [lefts, rights] = [left.read(message), right.read(message)];
    checkPairs(label, lefts.length, rights.length, message);
    for (const x of lefts) {
      for (const y of rights) {
        const value = apply(x, y);
        if (value !== undefined) results.push({ value });
      }
    }
    return results;
  };
  return { label, kind, read };
}

function checkKind(operator: string, { kind, label }: Operand, at: Span): void {
  const allowed = operator === '&' ? BYTE_KINDS : ['float', 'time'];
  if (kind === 'integer' || kind === 'any' || allowed.includes(kind)) return;
  throw new CompileError(at, `${operator} does not apply to ${label}, which holds ${KIND_NAMES[kind]}`);
}

function resultKind(operator: string, a: Kind, b: Kind): Kind {
  if (operator === '&') return a === 'any' ? b : a;
  if (a === 'time' && b === 'time') return 'float';
  return (['time', 'float', 'any'] as const).find((kind) => kind === a || kind === b) ?? 'integer';
}

function mask(a: Uint8Array, b: Uint8Array): Uint8Array {
  return Uint8Array.from({ length: Math.min(a.length, b.length) }, (_, i) => a[i] & b[i]);
}

/** The test that a bare calculation stands for, as in `cxdb.flags & 1`. */
export function isNonZero({ value }: Value): boolean {
  return value instanceof Uint8Array ? value.some((byte) => byte !== 0) : Number(value) !== 0;
}
