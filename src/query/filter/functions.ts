import { alternatives, nearest } from '../../base/suggest.js';
import { clip } from '../../base/words.js';
import type { Scalar } from '../../model/field.js';
import { constantOperand } from './arithmetic.js';
import { CompileError, suggestOr } from './error.js';
import type { Filterable, Value } from './filterable.js';
import type { Constant } from './literal.js';
import { fromUtf8, utf8Length } from './octets.js';
import { bytesOf, KIND_NAMES, type Kind, mapped, NO_VALUES, numberOf, type Operand } from './operand.js';
import { orderScalars } from './order.js';
import { checkComparable } from './relations.js';
import type { Call } from './syntax.js';
import { contentOf, convert } from './tree.js';

/** A function of each value of one operand. */
interface Mapping {
  /** The kinds that it refuses. */
  readonly refuses: readonly Kind[];
  /** Its argument's kind, if not given. */
  readonly gives?: Kind;
  apply(value: Value, operand: Operand, message: Filterable): Scalar | undefined;
}

const NOT_TEXT: readonly Kind[] = ['integer', 'float', 'boolean', 'bytes', 'ipv4', 'ipv6', 'time', 'layer'];

const MAPPINGS: Readonly<Record<string, Mapping>> = {
  len: { refuses: ['layer'], gives: 'integer', apply: (value) => convert(value, lengthOf) ?? value.length },
  lower: { refuses: NOT_TEXT, gives: 'text', apply: (value) => convert(value, textOf)?.toLowerCase() },
  upper: { refuses: NOT_TEXT, gives: 'text', apply: (value) => convert(value, textOf)?.toUpperCase() },
  string: {
    refuses: ['layer'],
    gives: 'text',
    apply: (value, operand, message) => operand.print?.(value, message) ?? convert(value, stringOf),
  },
  vals: { refuses: ['layer'], gives: 'text', apply: (value) => displayOf(value) ?? convert(value, stringOf) },
  abs: {
    refuses: ['boolean', 'text', 'bytes', 'ipv4', 'ipv6', 'time', 'layer'],
    apply: (value) => {
      const number = convert(value, numberOf);
      return number !== undefined && number < 0 ? -number : number;
    },
  },
};

const NAMES = [...Object.keys(MAPPINGS), 'count', 'min', 'max'].sort();

function lengthOf(value: Scalar | undefined): number | undefined {
  return typeof value === 'string' ? utf8Length(value) : bytesOf(value)?.length;
}

function textOf(value: Scalar | undefined): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

function stringOf(value: Scalar | undefined): string | undefined {
  if (value instanceof Uint8Array) return fromUtf8(value);
  return value === undefined ? undefined : String(value);
}

function displayOf(value: Value): string | undefined {
  const content = contentOf(value);
  return value.display ?? (content && displayOf(content));
}

export function checkFunctionName({ name }: Call): void {
  if (NAMES.includes(name.text)) return;
  const advice = suggestOr(nearest(name.text, NAMES), `use ${alternatives(NAMES)}`);
  throw new CompileError(name, `${clip(name.text, 40)} is not a function; ${advice}`);
}

export function applyFunction(call: Call, parameters: readonly (Operand | Constant)[]): Operand {
  const name = call.name.text;
  const operand = parameters.find((each) => 'read' in each);
  if (!operand) throw new CompileError(call.parameters[0], `${name}() needs a field`);
  const label = `${name}(${operand.label})`;
  if (name === 'min' || name === 'max') {
    const operands = parameters.map((each) => ('read' in each ? each : constantOperand(each, operand)));
    for (const each of operands) checkComparable(operand, each, call);
    return {
      label,
      kind: operand.kind,
      names: operand.names,
      aliases: operand.aliases,
      read: extreme(operands, name === 'max' ? 1 : -1),
    };
  }
  if (parameters.length > 1) throw new CompileError(call.parameters[1], `${name}() takes one argument`);
  if (name === 'count') return { label, kind: 'integer', read: counter(operand) };
  const { refuses, gives, apply } = MAPPINGS[name];
  if (refuses.includes(operand.kind)) {
    const reason = `${name}() does not apply to ${operand.label}, which holds ${KIND_NAMES[operand.kind]}`;
    throw new CompileError(call.parameters[0], reason);
  }
  const result = mapped(operand, label, gives ?? operand.kind, (value, message) => apply(value, operand, message));
  const { names } = operand;
  return name === 'vals' && names
    ? { ...result, names, allowedTexts: Object.values(names), ignoresCase: true }
    : result;
}

/** As in Wireshark, an absent field has no count. An empty array has, of 0. */
function counter({ read, find }: Operand): Operand['read'] {
  return (message) => {
    const { length } = read(message);
    return length > 0 || find?.(message).length ? [{ value: length }] : NO_VALUES;
  };
}

function extreme(operands: readonly Operand[], direction: 1 | -1): Operand['read'] {
  return (message) => {
    let best: Value | undefined;
    for (const value of operands.flatMap((operand) => operand.read(message))) {
      if (value.value === undefined || value.value === null) continue;
      if (!best || orderScalars(value.value, best.value) * direction > 0) best = value;
    }
    return best ? [best] : [];
  };
}
