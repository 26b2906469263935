import {
  byteSize,
  type EnumTable,
  type FieldType,
  type Format,
  MALFORMED,
  quote,
  type Reader,
  type Scalar,
  shortHex,
  textOrBytes,
} from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { BAD_CL_VALUE } from '../findings.js';
import type { Layout } from './layout.js';
import { readCount, readFixedSlice, readFlag } from './prefixes.js';

type Take<T> = (r: Reader, name: string, cx: Context) => T;

export interface ScalarLayout<T> extends Layout<T> {
  /** The same bytes with a meaning, which the tree shows beside the value and the list in its place. */
  meaning(format: (value: T) => string, brief?: (value: T) => string): ScalarLayout<T>;
}

export function scalar<T extends Scalar>(
  type: FieldType,
  take: Take<T>,
  show: (value: T) => string = String,
  format?: Format<T>,
): ScalarLayout<T> {
  return {
    read: (r, name, cx, start) => r.emit(name, start, take(r, name, cx), format),
    show,
    declare: (name, names) => names.add(name, type),
    meaning: (meant, brief = meant) => scalar(type, take, brief, meant),
  };
}

export const u8 = scalar('integer', (r, name) => r.reading(name).u8());
export const u32 = scalar('integer', (r, name) => r.reading(name).u32());
export const u64 = scalar('integer', (r, name) => r.reading(name).u64());
export const i32 = scalar('integer', (r, name) => r.reading(name).i32());
export const i64 = scalar('integer', (r, name) => r.reading(name).i64());
export const bool = scalar('boolean', readFlag);

/** A byte with names for its values, and the same in both encodings. */
export function namedByte(names: EnumTable): Layout<number> {
  const take: Take<number> = (r, name) => r.reading(name).u8();
  return scalar(names, take, (value) => names[value] ?? String(value), names);
}

function wideInteger(mostBytes: number): ScalarLayout<bigint> {
  return scalar('integer', (r, name) => {
    const raw = r.reading(name);
    let left = raw.peek();
    if (left > mostBytes) r.fail(`${name} at offset ${r.position} has ${left} bytes, of at most ${mostBytes}`);
    raw.skip(1);
    let value = 0n;
    let shift = 0n;
    for (; left >= 4; left -= 4, shift += 32n) value |= BigInt(raw.u32()) << shift;
    let rest = 0;
    for (let index = 0; index < left; index++) rest |= raw.u8() << (8 * index);
    return value | (BigInt(rest) << shift);
  });
}

export const u128 = wideInteger(16);
export const u256 = wideInteger(32);
export const u512 = wideInteger(64);

export function byteArray(length: number): ScalarLayout<Uint8Array> {
  return scalar('bytes', (r, name) => r.reading(name).bytes(length), shortHex);
}

/** An address: 32 bytes in both encodings. */
export const addr = byteArray(32);

/** The crates' `Digest`, which differs from an address in bincode. */
export const digest = scalar('bytes', (r, name, cx) => readFixedSlice(r, name, 32, cx), shortHex);

export function readBytes(r: Reader, name: string, cx: Context): Uint8Array {
  return r.raw.bytes(readCount(r, name, cx));
}

export const bytes = scalar('bytes', readBytes, (value) => byteSize(value.length));

export const string: Layout<string> = {
  read(r: Reader, name: string, cx: Context, start: number): string {
    const length = readCount(r, name, cx);
    const text = r.raw.text(length);
    const value = text.includes('\ufffd') ? textOrBytes(r.raw.since(r.position - length)) : text;
    r.emit(name, start, value);
    if (typeof value !== 'string')
      r.report(cx.inClValue ? BAD_CL_VALUE : MALFORMED, `${name} is not valid UTF-8`, name);
    return text;
  },
  show: (text) => quote(text),
  declare: (name, names) => names.add(name, 'text'),
};
