import { didYouMean } from '../../../src/kit/index.js';
import {
  byteArrayType,
  type CLType,
  DEEPEST_TYPE,
  GENERIC_TYPES,
  type GenericType,
  generic,
  SIMPLE_TYPES,
} from './cl-type.js';

const KNOWN: readonly (CLType | GenericType | { name: 'ByteArray' })[] = [
  ...Object.values(SIMPLE_TYPES),
  ...Object.values(GENERIC_TYPES),
  { name: 'ByteArray' },
];
const NAMES = KNOWN.map(({ name }) => name);

/** The type with a name such as `Map<String, List<U8>>`. Throws an Error that says what is wrong. */
export function clTypeNamed(text: string): CLType {
  const tokens = text.match(/\w+|\S/g) ?? [];

  function take(expected: RegExp, what: string): string {
    const token = tokens.shift() ?? '';
    if (!expected.test(token)) throw new Error(`expected ${what}, not ${token ? `"${token}"` : 'the end'}`);
    return token;
  }

  function parameters<T>(count: number, read: () => T): T[] {
    const all = Array.from({ length: count }, (_, index) => {
      take(index === 0 ? /^<$/ : /^,$/, index === 0 ? '"<"' : 'a comma and another type');
      return read();
    });
    take(/^>$/, '">"');
    return all;
  }

  function type(depth: number): CLType {
    if (depth === DEEPEST_TYPE) throw new Error(`it is nested more than ${DEEPEST_TYPE} levels deep`);
    const name = take(/^\w/, 'a CLType');
    const found = KNOWN.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (!found) throw new Error(`${name} is no CLType${didYouMean(name, NAMES)}`);
    if ('layout' in found) return found;
    if (!('arity' in found)) return byteArrayType(Number(parameters(1, () => take(/^\d{1,9}$/, 'a length'))[0]));
    const inner = parameters(found.arity, () => type(depth + 1));
    return generic(found, inner);
  }

  const result = type(0);
  take(/^$/, 'the end');
  return result;
}
