import { CompileError } from './error.js';
import type { Punctuation } from './lexer.js';
import { constantOf } from './literal.js';
import { joinBytes } from './octets.js';
import { bytesOf, KIND_NAMES, mapped, type Operand } from './operand.js';
import { convert } from './tree.js';

/** Offsets below zero count from the end. */
interface Range {
  readonly first: number;
  /** Null when `last` ends the range. */
  readonly length: number | null;
  readonly last: number;
}

const RANGE = /^(-?\w+)?(?:([:-])(-?\w+)?)?$/;

/** Bytes cut from each value. A value that is too short has no slice. */
export function sliced(operand: Operand, mark: Punctuation): Operand {
  const { kind, label } = operand;
  if (kind === 'layer') throw new CompileError(mark, `a message has no ${label} header to slice; slice msg.bytes`);
  if (!['text', 'bytes', 'ipv4', 'ipv6', 'any'].includes(kind)) {
    const advice = operand.inTree ? `; an array's first item is ${label}.[0]` : '';
    throw new CompileError(mark, `${label} holds ${KIND_NAMES[kind]}, which cannot be sliced${advice}`);
  }
  const ranges = mark.text.split(',').map((text) => parseRange(text.replace(/\s/g, ''), mark));
  return mapped(operand, `${label}[${mark.text}]`, 'bytes', (value) => {
    const bytes = convert(value, bytesOf);
    const parts = bytes && ranges.map((range) => cut(bytes, range));
    return parts?.every((part) => part !== undefined) ? joinBytes(parts) : undefined;
  });
}

function parseRange(text: string, mark: Punctuation): Range {
  const refuse = (reason = 'a slice is [offset], [offset:length] or [first-last]'): never => {
    throw new CompileError(mark, reason);
  };
  const integer = (digits: string): number => {
    const { number, isFloat } = constantOf(mark, digits.replace(/^-/, ''), null);
    return typeof number !== 'number' || isFloat ? refuse() : number * (digits.startsWith('-') ? -1 : 1);
  };
  const [, from, separator, to] = RANGE.exec(text) ?? refuse();
  if (separator === ':' ? !from && !to : !from || (separator && !to)) refuse();
  const first = from ? integer(from) : 0;
  if (!to) return { first, length: separator ? null : 1, last: -1 };
  const second = integer(to);
  if (separator === ':')
    return second > 0 ? { first, length: second, last: -1 } : refuse('the length must be 1 or more');
  if (first < 0 === second < 0 && second < first) refuse('the slice ends before it starts');
  return { first, length: null, last: second };
}

function cut(bytes: Uint8Array, { first, length, last }: Range): Uint8Array | undefined {
  const start = first < 0 ? bytes.length + first : first;
  const end = length === null ? (last < 0 ? bytes.length + last : last) + 1 : start + length;
  return start >= 0 && start < end && end <= bytes.length ? bytes.subarray(start, end) : undefined;
}
