import { CompileError, type Span } from './error.js';
import type { Filterable, Value } from './filterable.js';
import { type Constant, type Literal, literalFor } from './literal.js';
import { byteSearch, toUtf8 } from './octets.js';
import { bytesOf, KIND_NAMES, type Kind, narrowed, type Operand } from './operand.js';
import { type Order, orderScalars, orderToLiteral } from './order.js';
import { checkPairs } from './pair-limit.js';
import { compilePattern } from './pattern.lazy.js';
import type { Quantifier } from './syntax.js';
import { withContent } from './tree.js';

export type Test = (message: Filterable) => boolean;
type ValueTest = (value: Value) => boolean;
type Search = (subject: string | Uint8Array) => boolean;

/** Which orders satisfy each operator. Those of inequality negate the test for equality. */
const ACCEPTS: Partial<Record<string, (order: Order) => boolean>> = {
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};
const isEqual = (order: Order): boolean => order === 0;

/** Quoted hex of this many bytes, such as "9d03aa71", is also searched as bytes. Shorter text, such as "42", is not. */
const SHORTEST_HASH_PART = 4;

const FAMILIES: Partial<Record<Kind, Kind>> = { float: 'integer', time: 'integer', text: 'bytes' };

/** Applies a test to an operand's values. An absent field passes no test, negated or not. */
export function quantified(operand: Operand, quantifier: Quantifier, negated: boolean, test: ValueTest): Test {
  const decisive = quantifier === 'any';
  return (message) => {
    const values = operand.read(message);
    for (const value of values) {
      const holds = value.shape === 'wrapper' ? withContent(value).some(test) : test(value);
      if ((holds !== negated) === decisive) return decisive;
    }
    return !decisive && values.length > 0;
  };
}

export function constantTest(operand: Operand, operator: string, constant: Constant): ValueTest {
  if (operator === 'contains' || operator === 'matches') return searchTest(operand, operator, constant);
  const { kind } = operand;
  const accepts = ACCEPTS[operator];
  const literal = accepts ? boundFor(operand, constant) : literalFor(operand, constant);
  if (accepts) return (value) => accepts(orderToLiteral(value, literal, kind));
  return (value) => orderToLiteral(value, literal, kind) === 0;
}

/** A literal to order values by. A number's display, such as "9 CSPR", can only be equal or not. */
function boundFor(operand: Operand, constant: Constant): Literal {
  const literal = literalFor(operand.kind === 'text' ? { ...operand, allowedTexts: undefined } : operand, constant);
  const isNumeric = operand.kind === 'integer' || operand.kind === 'float';
  if (!isNumeric || literal.number !== undefined || literal.seconds !== undefined) return literal;
  throw new CompileError(constant, `${operand.label} can only be ordered by a number, or by a date if it shows one`);
}

/** Searches a field's value, every value below it (which reaches into compressed data), and its display unless it is text. */
function searchTest(operand: Operand, operator: 'contains' | 'matches', constant: Constant): ValueTest {
  const finds = operator === 'matches' ? patternSearch(constant) : substringSearch(operand, constant);
  const inValues = ({ value, children }: Value): boolean =>
    ((typeof value === 'string' || value instanceof Uint8Array) && finds(value)) || (children?.some(inValues) ?? false);
  return (field) => {
    if (inValues(field)) return true;
    if (typeof field.value === 'string') return false;
    const display = constant.quoted || operand.names || operand.allowedTexts ? field.display : undefined;
    return display !== undefined && finds(display);
  };
}

function patternSearch(constant: Constant): Search {
  if (!constant.quoted) throw new CompileError(constant, 'put the pattern in double quotes');
  return compilePattern(constant.quoted, constant);
}

function substringSearch(operand: Operand, constant: Constant): Search {
  const { bytes, text, hex } = literalFor(
    { ...operand, allowedTexts: undefined, kind: operand.names ? 'text' : operand.kind },
    constant,
  );
  const inBytes = bytes && byteSearch(bytes);
  const inHex = operand.inTree && hex && hex.length >= SHORTEST_HASH_PART ? byteSearch(hex) : undefined;
  // Escapes may spell a part of a character, which only the bytes can show.
  const needsBytes = text.includes('\ufffd') || (operand.kind === 'any' && !constant.quoted && text.includes(':'));
  return (subject) => {
    if (typeof subject !== 'string') return Boolean(inBytes?.(subject) || inHex?.(subject));
    return subject.includes(text) || (needsBytes && inBytes?.(toUtf8(subject)) === true);
  };
}

/** Throws unless the operator can apply to the operand. */
export function checkOperator(operand: Operand, operator: string, at: Span): void {
  const { kind, label } = operand;
  if (operator !== 'contains' && operator !== 'matches') {
    if (kind === 'layer') throw new CompileError(at, `${label} can only be searched, with contains or matches`);
  } else if (!['text', 'bytes', 'layer', 'any'].includes(kind) && !operand.names) {
    throw new CompileError(at, `${label} holds ${KIND_NAMES[kind]}, which cannot be searched; try string(${label})`);
  }
}

/** Throws unless the values of the two can be compared. */
export function checkComparable(left: Operand, right: Operand, at: Span): void {
  const [a, b] = [left.kind, right.kind].map((kind) => FAMILIES[kind] ?? kind);
  if (a === b || a === 'any' || b === 'any') return;
  throw new CompileError(
    at,
    `${left.label} holds ${KIND_NAMES[left.kind]}, and ${right.label} ${KIND_NAMES[right.kind]}`,
  );
}

/** Compares every value of one operand with every value of another. */
export function pairTest(
  left: Operand,
  operator: string,
  right: Operand,
  quantifier: Quantifier,
  negated: boolean,
): Test {
  const accepts = ACCEPTS[operator] ?? isEqual;
  const relates = (a: Value, b: Value): boolean => {
    if (operator !== 'contains') return accepts(orderScalars(a.value, b.value));
    const [haystack, needle] = [bytesOf(a.value), bytesOf(b.value)];
    return haystack !== undefined && needle !== undefined && byteSearch(needle)(haystack);
  };
  const passes = (a: readonly Value[], b: readonly Value[]): boolean =>
    a.some((x) => b.some((y) => relates(x, y))) !== negated;
  const method = quantifier === 'any' ? 'some' : 'every';
  const label = `the comparison of ${left.label} and ${right.label}`;
  return (message) => {
    const lefts = left.read(message).map(withContent);
    if (lefts.length === 0) return false;
    const rights = right.read(message).map(withContent);
    checkPairs(label, total(lefts), total(rights), message);
    return rights.length > 0 && lefts[method]((a) => rights[method]((b) => passes(a, b)));
  };
}

function total(lists: readonly (readonly Value[])[]): number {
  return lists.reduce((count, list) => count + list.length, 0);
}

/** Whether a value is in a set of single values and ranges. */
export function setTest(operand: Operand, members: readonly (readonly [Constant, Constant | null])[]): ValueTest {
  const { kind } = operand;
  const tests = members.map(([first, last]): ValueTest => {
    if (!last) return constantTest(operand, '==', first);
    const [low, high] = [boundFor(operand, first), boundFor(operand, last)];
    return (value) => orderToLiteral(value, low, kind) >= 0 && orderToLiteral(value, high, kind) <= 0;
  });
  // A script may write thousands of ids into a set, so whole numbers are looked up, not tried in turn.
  const isId = ([{ number, quoted, isFloat }, last]: (typeof members)[number]): boolean =>
    kind !== 'time' && !operand.aliases && !last && !quoted && !isFloat && number !== undefined;
  const ids = new Set(members.filter(isId).map(([{ number }]) => number));
  const others = tests.filter((_, index) => !isId(members[index]));
  return (field) => {
    const { value } = field;
    const isNumber = typeof value === 'bigint' || Number.isSafeInteger(value);
    if (isNumber && ids.has(typeof value === 'bigint' ? narrowed(value) : (value as number))) return true;
    return (isNumber ? others : tests).some((test) => test(field));
  };
}
