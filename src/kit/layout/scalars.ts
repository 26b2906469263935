import { shortHex, textOrBytes } from '../../base/bytes.js';
import { byteSize, quote } from '../../base/words.js';
import type { EnumTable, Format, Scalar } from '../../model/field.js';
import { type ByteOrder, type Delimiter, lengthOf } from '../cursor.js';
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
  return recorded({ take: take as Take<T>, emit: emitBytes }, type, show, format);
}

/** How a value is read, and how it then becomes a field. */
interface Recording<T> {
  readonly take: Take<T>;
  emit(r: Reader, name: string, start: number, value: T, format?: Format<T>): T;
}

function emitBytes<T extends Scalar>(r: Reader, name: string, start: number, value: T, format?: Format<T>): T {
  return r.emit(name, start, value, format);
}

function recorded<T>(
  how: Recording<T>,
  type: FieldType,
  show: (value: T) => string,
  format?: Format<T>,
): ScalarLayout<T> {
  const { take, emit } = how;
  return {
    take,
    read: (r, name, cx, start, scope) => emit(r, name, start, take(r, name, cx, scope), format),
    show,
    declare: (name, names) => names.add(name, type),
    meaning: (meant, brief = meant) => recorded(how, type, brief, meant),
    named: (table) => recorded(how, table, (value) => table[Number(value)] ?? String(value), table),
  };
}

export const u8 = scalar('integer', (r, name) => r.reading(name).u8());
export const u16 = scalar('integer', (r, name) => r.reading(name).u16());
export const u24 = scalar('integer', (r, name) => r.reading(name).u24());
export const u32 = scalar('integer', (r, name) => r.reading(name).u32());
export const u64 = scalar('integer', (r, name) => r.reading(name).u64());
export const i8 = scalar('integer', (r, name) => r.reading(name).i8());
export const i16 = scalar('integer', (r, name) => r.reading(name).i16());
export const i24 = scalar('integer', (r, name) => r.reading(name).i24());
export const i32 = scalar('integer', (r, name) => r.reading(name).i32());
export const i64 = scalar('integer', (r, name) => r.reading(name).i64());
export const varint = scalar('integer', (r, name) => r.reading(name).varint());
export const varint64 = scalar('integer', (r, name) => r.reading(name).varint64());
export const zigzag = scalar('integer', (r, name) => r.reading(name).zigzag());
export const zigzag64 = scalar('integer', (r, name) => r.reading(name).zigzag64());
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

function bitField<T extends Scalar>(
  type: FieldType,
  count: number,
  order: ByteOrder,
  convert: (bits: number) => T,
): ScalarLayout<T> {
  const how: Recording<T> = {
    take: (r, name) => convert(r.reading(name).bits(count, order)),
    emit: (r, name, _start, value, format) => r.emitBits(name, count, order, value, format),
  };
  return recorded(how, type, String);
}

/** Up to 53 bits, shown with their mask. `big` takes each byte's highest first, and `little` its lowest. */
export function bits(count: number, order: ByteOrder = 'big'): ScalarLayout<number> {
  return bitField('integer', count, order, Number);
}

/** One bit, as a boolean. */
export function flag(order: ByteOrder = 'big'): ScalarLayout<boolean> {
  return bitField('boolean', 1, order, Boolean);
}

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
  return textLayout((r, name, cx, start, scope) => r.emitText(name, start, readSize(length, r, name, cx, scope)));
}

/** Like `text`, up to a delimiter. The field takes in the delimiter, and the value does not. */
export function terminatedText(delimiter: Delimiter = 0): Layout<string> {
  const ending = lengthOf(delimiter);
  return textLayout((r, name, _cx, start) => r.emitText(name, start, r.reading(name).find(delimiter), ending));
}

function textLayout(read: Layout<string>['read']): Layout<string> {
  return { read, show: (value) => quote(value), declare: (name, names) => names.add(name, 'text') };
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
