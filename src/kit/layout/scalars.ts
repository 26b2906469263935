import { shortHex, textOrBytes } from '../../base/bytes.js';
import { byteSize, quote } from '../../base/words.js';
import type { EnumTable, Format, Scalar } from '../../model/field.js';
import type { FieldType } from '../field-types.js';
import { UNKNOWN_TYPE } from '../findings.js';
import type { Reader } from '../reader.js';
import type { Layout, Scope } from './layout.js';
import { type Numbers, type Prefix, readSize, type Size } from './references.js';

export type Take<T, Context = unknown> = (r: Reader, name: string, cx: Context, scope?: Scope) => T;

export interface ScalarLayout<T> extends Layout<T>, Prefix<T> {
  /** The same bytes with a meaning. The tree shows `format` beside the value, and Info shows `brief` in its place. */
  meaning(format: (value: T) => string, brief?: (value: T) => string): ScalarLayout<T>;
  /** The same number as an enum. A number that the table lacks is no fault. */
  named(table: EnumTable): ScalarLayout<T>;
}

/** Makes a layout of one value. `take` reads it through `r.reading(name)`. */
export function scalar<T extends Scalar, Context = unknown>(
  type: FieldType,
  take: Take<T, Context>,
  show: (value: T) => string = String,
  format?: Format<T>,
): ScalarLayout<T> {
  return {
    take,
    read: (r, name, cx, start, scope) => r.emit(name, start, take(r, name, cx as Context, scope), format),
    show,
    declare: (name, names) => names.add(name, type),
    meaning: (meant, brief = meant) => scalar(type, take, brief, meant),
    named: (table) => scalar(table, take, (value) => table[Number(value)] ?? String(value), table),
  };
}

export const u8 = scalar('integer', (r, name) => r.reading(name).u8());
export const u16 = scalar('integer', (r, name) => r.reading(name).u16());
export const u32 = scalar('integer', (r, name) => r.reading(name).u32());
export const u64 = scalar('integer', (r, name) => r.reading(name).u64());
export const i8 = scalar('integer', (r, name) => r.reading(name).i8());
export const i16 = scalar('integer', (r, name) => r.reading(name).i16());
export const i32 = scalar('integer', (r, name) => r.reading(name).i32());
export const i64 = scalar('integer', (r, name) => r.reading(name).i64());
export const f32 = scalar('float', (r, name) => r.reading(name).f32());
export const f64 = scalar('float', (r, name) => r.reading(name).f64());

/** One byte that must be 0 or 1. */
export const bool = scalar('boolean', (r, name) => {
  const raw = r.reading(name);
  const flag = raw.peek();
  if (flag > 1) r.fail(`${name} at offset ${r.position} starts with ${flag}, where only 0 or 1 can be`);
  raw.skip(1);
  return flag === 1;
});

/** The value is a view, valid only while this message is handled. */
export function bytes<Earlier = Numbers>(length: Size<Earlier>): ScalarLayout<Uint8Array> {
  return scalar(
    'bytes',
    (r, name, cx, scope) => {
      const size = readSize(length, r, name, cx, scope);
      return r.reading(name).bytes(size);
    },
    shortHex,
  );
}

/** UTF-8. If it is not valid, the tree has the bytes and the value has U+FFFD in their place. */
export function text<Earlier = Numbers>(length: Size<Earlier>): Layout<string> {
  return {
    read(r: Reader, name: string, cx: unknown, start: number, scope?: Scope): string {
      const size = readSize(length, r, name, cx, scope);
      const value = r.reading(name).text(size);
      r.emit(name, start, value.includes('\ufffd') ? textOrBytes(r.raw.since(r.position - size)) : value);
      return value;
    },
    show: (value) => quote(value),
    declare: (name, names) => names.add(name, 'text'),
  };
}

/** Shown like `text`, but the value is the bytes, for `r.unpack`. */
export function textBytes<Earlier = Numbers>(length: Size<Earlier>): Layout<Uint8Array> {
  const { take } = bytes(length);
  return {
    read(r: Reader, name: string, cx: unknown, start: number, scope?: Scope): Uint8Array {
      const value = take(r, name, cx, scope);
      r.emit(name, start, r.wants(name) ? textOrBytes(value) : null);
      return value;
    },
    show: (value) => byteSize(value.length),
    declare: (name, names) => names.add(name, 'text'),
  };
}

/** The tag of a variant, whose value is its name. Nothing gives the size of an unknown variant, so reading ends there. */
export function tag<Name extends string>(number: Prefix<number>, table: Readonly<Record<number, Name>>): Layout<Name> {
  return {
    read(r: Reader, name: string, cx: unknown, start: number, scope?: Scope): Name {
      const value = r.emit(name, start, number.take(r, name, cx, scope), table);
      return table[value] ?? r.fail(`${name} ${value} is not known`, UNKNOWN_TYPE);
    },
    show: String,
    declare: (name, names) => names.add(name, table),
  };
}
