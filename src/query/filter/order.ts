import { shownFloat32 } from '../../base/float32.js';
import type { Scalar } from '../../model/field.js';
import { orderPrefix } from './address.js';
import type { Value } from './filterable.js';
import { type Literal, sameLetters, secondsOf } from './literal.js';
import { fromHex, orderBytes } from './octets.js';
import { bytesOf, type Kind, type Numeric, numberOf } from './operand.js';
import { isNull } from './tree.js';

/** Below zero, zero or above zero; NaN for things that have no order, which are unequal. */
export type Order = number;

const UNORDERED = Number.NaN;

/** Exact, also between a bigint and a number. */
function orderOf<T extends Numeric | string>(a: T, b: T): Order {
  if (a < b) return -1;
  if (a > b) return 1;
  return a <= b ? 0 : UNORDERED;
}

/** Orders two values from a message. */
export function orderScalars(a: Scalar | undefined, b: Scalar | undefined): Order {
  if (typeof a === 'string' && typeof b === 'string') return orderOf(a, b);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (a === null && b === null) return 0;
  if (a instanceof Uint8Array || b instanceof Uint8Array) {
    const [left, right] = [bytesOf(a), bytesOf(b)];
    return left && right ? orderBytes(left, right) : UNORDERED;
  }
  return orderOf<Numeric>(numberOf(a) ?? UNORDERED, numberOf(b) ?? UNORDERED);
}

/** Orders a value and a literal: by the value itself or, if the two cannot be compared, by its display. */
export function orderToLiteral(field: Value, literal: Literal, kind: Kind): Order {
  if (literal.isName && field.enumName !== undefined) {
    // Fields of one name may have different enums, so the number alone proves nothing.
    return sameLetters(field.enumName, literal.text) ? 0 : orderValue(field.value, literal, kind) || UNORDERED;
  }
  if (!literal.isQuoted && literal.text === 'null' && isNull(field)) return 0;
  if (field.value === undefined && holdsBytes(field, literal)) return 0;
  const order = orderValue(field.value, literal, kind);
  // A float32 of 0.1 is near 0.1, not equal to it.
  if (
    order !== 0 &&
    kind !== 'integer' &&
    literal.number !== undefined &&
    shownFloat32(field) === Number(literal.number)
  )
    return 0;
  // An enum that the dissector does not declare has its name only here.
  if (Number.isNaN(order) && field.enumName !== undefined && sameLetters(field.enumName, literal.text)) return 0;
  const mayBeDisplay = literal.isQuoted || (literal.number === undefined && Number.isNaN(order));
  const display = order !== 0 && mayBeDisplay ? field.display : undefined;
  if (display === undefined) return order;
  if (display === literal.text) return 0;
  // Displays have no order, as "9 CSPR" and "10 CSPR" show, unless they are dates.
  if (literal.seconds === undefined || !Number.isNaN(order)) return order;
  return orderOf(secondsOf(display) ?? UNORDERED, literal.seconds);
}

/** A group such as a tagged hash equals the bytes of a member, which is how its users think of it. */
function holdsBytes({ children }: Value, literal: Literal): boolean {
  return (
    children?.some(({ value }) => value instanceof Uint8Array && orderValue(value, literal, 'bytes') === 0) ?? false
  );
}

function orderValue(value: Scalar | undefined, literal: Literal, kind: Kind): Order {
  const { number, bytes } = literal;
  if (typeof value === 'number' || typeof value === 'bigint') return orderOf<Numeric>(value, number ?? UNORDERED);
  if (typeof value === 'boolean') return Number(value) - Number(literal.boolean);
  if (typeof value === 'string') {
    if (literal.ignoresCase && sameLetters(value, literal.text)) return 0;
    if (kind === 'text' || literal.isQuoted) return orderOf(value, literal.text);
    if (value === literal.text) return 0;
    // In data of no fixed type, a JSON record's string may stand for a wide integer or for bytes.
    if (number !== undefined) return orderOf<Numeric>(numberOf(value) ?? UNORDERED, number);
    const decoded = bytes && value.length === bytes.length * 2 ? fromHex(value) : undefined;
    return bytes && decoded && orderBytes(decoded, bytes) === 0 ? 0 : orderOf(value, literal.text);
  }
  if (!value || !bytes) return UNORDERED;
  if (literal.prefix !== undefined) return orderPrefix(value, bytes, literal.prefix);
  return literal.hex && orderBytes(value, literal.hex) === 0 ? 0 : orderBytes(value, bytes);
}
