import { narrowInteger } from '../../../src/kit/index.js';

export type Integer = number | bigint;
type Operation = (a: Integer, b: Integer) => Integer;

/** A result that fits neither a signed nor an unsigned 64-bit integer wraps around, so that none grows without bound. */
export function wrapped(value: bigint): Integer {
  return narrowInteger(value < 0n ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value));
}

/** `quick` gives NaN, or a number that is not a safe integer, where only `exact` has the answer. */
function operation(quick: (a: number, b: number) => number, exact: (a: bigint, b: bigint) => bigint): Operation {
  return (a, b) => {
    const result = typeof a === 'number' && typeof b === 'number' ? quick(a, b) : Number.NaN;
    // Adding 0 turns -0 into 0.
    return Number.isSafeInteger(result) ? result + 0 : wrapped(exact(BigInt(a), BigInt(b)));
  };
}

function bitwise(quick: (a: number, b: number) => number, exact: (a: bigint, b: bigint) => bigint): Operation {
  return operation((a, b) => (a >>> 0 === a && b >>> 0 === b ? quick(a, b) >>> 0 : Number.NaN), exact);
}

const modulo = (a: bigint, b: bigint): bigint => ((a % b) + b) % b;
const shiftOf = (count: bigint): bigint => (count > 64n ? 64n : count);

/** Division rounds down, and a remainder has the sign of the divisor. The caller rules out 0 and negative shifts. */
export const INTEGER_OPERATIONS: Readonly<Record<string, Operation>> = {
  '+': operation(
    (a, b) => a + b,
    (a, b) => a + b,
  ),
  '-': operation(
    (a, b) => a - b,
    (a, b) => a - b,
  ),
  '*': operation(
    (a, b) => a * b,
    (a, b) => a * b,
  ),
  '/': operation(
    (a, b) => (a >= 0 && b > 0 ? (a - (a % b)) / b : Number.NaN),
    (a, b) => (a - modulo(a, b)) / b,
  ),
  '%': operation((a, b) => (a >= 0 && b > 0 ? a % b : Number.NaN), modulo),
  '<<': operation(
    (a, b) => a * 2 ** b,
    (a, b) => a << shiftOf(b),
  ),
  '>>': operation(
    (a, b) => (b < 64 ? Math.floor(a / 2 ** b) : Number.NaN),
    (a, b) => a >> shiftOf(b),
  ),
  '&': bitwise(
    (a, b) => a & b,
    (a, b) => a & b,
  ),
  '|': bitwise(
    (a, b) => a | b,
    (a, b) => a | b,
  ),
  '^': bitwise(
    (a, b) => a ^ b,
    (a, b) => a ^ b,
  ),
};
