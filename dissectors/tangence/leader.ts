/** An item begins with a leader byte: its kind in the top three bits, and a size or a subtype in the low five. */

import { type Cursor, float32Text, narrowInteger } from '../../src/kit/index.js';

export type Integer = number | bigint;

export const NUMBER = 0;
export const STRING = 1;
export const LIST = 2;
export const DICT = 3;
export const OBJECT = 4;
export const RECORD = 5;
export const META = 7;

export const FALSE = 0x00;
export const TRUE = 0x01;
export const FLOAT64 = 0x12;
export const NULL_OBJECT = 0x80;
export const OBJECT_REFERENCE = 0x84;
export const CONSTRUCT = 0xe1;
export const CLASS = 0xe2;
export const STRUCT = 0xe3;

const LONG_SIZE = 0x1f;
const KIND_NAMES = ['a number', 'a string', 'a list', 'a dict', 'an object', 'a record'];

export interface NumberType {
  readonly name: string;
  readonly bytes: number;
  readonly format: (value: Integer | boolean) => string;
  read(raw: Cursor): Integer | boolean;
}

const numberType = (name: string, bytes: number, read: NumberType['read']): NumberType => ({
  name,
  bytes,
  format: () => name,
  read,
});

/** By leader. */
export const NUMBER_TYPES: Readonly<Record<number, NumberType | undefined>> = {
  0: numberType('', 0, () => false),
  1: numberType('', 0, () => true),
  2: numberType('uint8', 1, (raw) => raw.u8()),
  3: numberType('sint8', 1, (raw) => raw.i8()),
  4: numberType('uint16', 2, (raw) => raw.u16()),
  5: numberType('sint16', 2, (raw) => raw.i16()),
  6: numberType('uint32', 4, (raw) => raw.u32()),
  7: numberType('sint32', 4, (raw) => raw.i32()),
  8: numberType('uint64', 8, (raw) => narrowInteger(raw.u64())),
  9: numberType('sint64', 8, (raw) => narrowInteger(raw.i64())),
  16: numberType('float16', 2, (raw) => float16(raw.u16())),
  17: { ...numberType('float32', 4, (raw) => raw.f32()), format: describeFloat32 },
  18: numberType('float64', 8, (raw) => raw.f64()),
};

export function kindOf(leader: number): number {
  return leader >> 5;
}

export function isInteger(leader: number): boolean {
  return leader >= 0x02 && leader <= 0x09;
}

/** Whether a name may begin with this byte: an ASCII letter or `_`. None of them is the leader of a string. */
export function beginsName(byte: number): boolean {
  return ((byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a) || byte === 0x5f;
}

/** Reads the rest of the size, if the leader does not hold it. */
export function readSize(raw: Cursor, leader: number): number {
  const size = leader & LONG_SIZE;
  if (size < LONG_SIZE) return size;
  return raw.peek() < 0x80 ? raw.u8() : raw.u32() & 0x7fffffff;
}

/** What a leader begins, for the text of a fault. */
export function describeLeader(leader: number): string {
  const kind = kindOf(leader);
  if (kind > RECORD || (kind === NUMBER && !NUMBER_TYPES[leader])) {
    return `the unassigned leader 0x${leader.toString(16).padStart(2, '0')}`;
  }
  if (kind !== NUMBER) return KIND_NAMES[kind];
  return leader <= TRUE ? 'a boolean' : isInteger(leader) ? 'an integer' : 'a float';
}

function describeFloat32(value: Integer | boolean): string {
  const decimal = float32Text(Number(value));
  return decimal ? `${decimal} (float32)` : 'float32';
}

function float16(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return exponent === 0 ? sign * fraction * 2 ** -24 : (sign * (0x400 + fraction) * (1 << exponent)) / 2 ** 25;
}
