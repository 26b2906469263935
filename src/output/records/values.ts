import { hex } from '../../base/bytes.js';
import { MIB } from '../../base/limits.js';
import type { Field, Scalar } from '../../model/field.js';

/** No string can hold more bytes in hex, so more become an array of strings. */
const LONGEST_HEX_BYTES = 255 * MIB;

export type PlainScalar = number | string | boolean | null;
export type Plain = PlainScalar | Plain[] | PlainObject;
export interface PlainObject {
  [key: string]: Plain;
}

/** Wide integers become decimal strings, bytes hex, and NaN and the infinities their names. */
export function plainScalar(value: Scalar): PlainScalar {
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return value.toString();
  return typeof value === 'object' && value !== null ? hex(value) : value;
}

/** A message's `values`: the fields as one object. */
export function plainObject(fields: readonly Field[]): PlainObject {
  const object: PlainObject = {};
  let repeated: Set<string> | undefined;
  const put = (key: string, value: Plain): void => {
    if (!Object.hasOwn(object, key)) define(object, key, value);
    else if (repeated?.has(key)) (object[key] as Plain[]).push(value);
    else {
      repeated ??= new Set();
      repeated.add(key);
      define(object, key, [object[key] as Plain, value]);
    }
  };
  for (const field of fields) {
    if (field.use === 'data') put(field.name, fieldValue(field, put));
    else if (field.use === 'annotation') put(`$${field.name}`, fieldValue(field, put));
  }
  return object;
}

/** One field as it appears in `values`. */
export function plainValue(field: Field): Plain {
  return fieldValue(field, () => {});
}

/** Arrays and wrappers have no place for annotations, so `annotate` takes them to the nearest object. */
function fieldValue(field: Field, annotate: (key: string, value: Plain) => void): Plain {
  const { shape, children } = field;
  if (shape === 'scalar') return ownValue(field);
  if (shape === 'object') return plainObject(children ?? []);
  const items: Plain[] = [];
  for (const child of children ?? []) {
    if (child.use === 'data') items.push(fieldValue(child, annotate));
    else if (child.use === 'annotation') annotate(`$${child.name}`, fieldValue(child, annotate));
  }
  if (shape === 'array' || items.length > 1) return items;
  return items.length === 1 ? (items[0] as Plain) : ownValue(field);
}

function ownValue(field: Field): Plain {
  const { value } = field;
  if (value instanceof Uint8Array && value.length > LONGEST_HEX_BYTES) {
    const pieces = Math.ceil(value.length / LONGEST_HEX_BYTES);
    return Array.from({ length: pieces }, (_, index) =>
      hex(value.subarray(index * LONGEST_HEX_BYTES, (index + 1) * LONGEST_HEX_BYTES)),
    );
  }
  return field.enumName ?? plainScalar(field.value ?? null);
}

/** Assigning to `__proto__` would set the prototype, and it is a key like any other. */
function define(object: PlainObject, key: string, value: Plain): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}
