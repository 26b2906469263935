import { type EnumTable, MALFORMED, type Reader, textOrBytes } from '../../src/kit/index.js';
import { NOT_UTF8 } from './findings.js';

/** The length before a field. It is in the tree, but not in `values`. */
export function lengthOf(r: Reader, name: string, size: 2 | 4): number {
  const length = r.framing(() => (size === 2 ? r.i16(name) : r.i32(name)));
  return notNegative(r, name, length);
}

export function notNegative(r: Reader, name: string, length: number): number {
  return length < 0 ? r.fail(`${name} is negative: ${length}`) : length;
}

export function text(r: Reader, name: string, length: number): string {
  const start = r.position;
  const value = r.text(name, length);
  if (value.includes('\ufffd') && typeof textOrBytes(r.raw.since(start)) !== 'string') {
    r.report(NOT_UTF8, `${name} is not UTF-8`, name);
  }
  return value;
}

/** No length depends on an enum, so the rest of the message is still read after a wrong one. */
export function choice(r: Reader, name: string, names: EnumTable): number {
  const value = r.i8(name, names);
  if (names[value] === undefined) {
    r.report(MALFORMED, `${name} is ${value}, which is none of ${Object.values(names).join(', ')}`, name);
  }
  return value;
}
