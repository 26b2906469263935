import { float32Text } from '../../../base/float32.js';
import type { Format, Scalar } from '../../../model/field.js';
import type { Cursor } from '../../cursor.js';
import type { FieldType } from '../../field-types.js';
import { readText } from '../items.js';
import { FIXED32, FIXED64, LENGTH, VARINT } from './wire.js';

export interface ScalarType {
  readonly wireType: number;
  readonly filterType: FieldType;
  readonly zero: Scalar;
  readonly format?: Format<never>;
  /** The value is known to be whole, and to have this length. */
  read(raw: Cursor, length: number): Scalar;
}

/** A varint of up to this many bytes is exact as a number. */
const EXACT_VARINT_BYTES = 7;

/** Parsers cut a wider varint down to its low 32 bits, and a negative int32 is sent as 64. */
function int32(raw: Cursor, length: number): number {
  return length <= EXACT_VARINT_BYTES ? raw.varint() | 0 : Number(BigInt.asIntN(32, raw.varint64()));
}

function sint32(raw: Cursor, length: number): number {
  const bits = int32(raw, length);
  return (bits >>> 1) ^ -(bits & 1);
}

function integer(wireType: number, zero: 0 | 0n, read: ScalarType['read']): ScalarType {
  return { wireType, filterType: 'integer', zero, read };
}

export const SCALARS = {
  int32: integer(VARINT, 0, int32),
  uint32: integer(VARINT, 0, (raw, length) => int32(raw, length) >>> 0),
  sint32: integer(VARINT, 0, sint32),
  int64: integer(VARINT, 0n, (raw) => BigInt.asIntN(64, raw.varint64())),
  uint64: integer(VARINT, 0n, (raw) => raw.varint64()),
  sint64: integer(VARINT, 0n, (raw) => raw.zigzag64()),
  fixed32: integer(FIXED32, 0, (raw) => raw.u32()),
  sfixed32: integer(FIXED32, 0, (raw) => raw.i32()),
  fixed64: integer(FIXED64, 0n, (raw) => raw.u64()),
  sfixed64: integer(FIXED64, 0n, (raw) => raw.i64()),
  float: { wireType: FIXED32, filterType: 'float', zero: 0, format: float32Text, read: (raw) => raw.f32() },
  double: { wireType: FIXED64, filterType: 'float', zero: 0, read: (raw) => raw.f64() },
  bool: { wireType: VARINT, filterType: 'boolean', zero: false, read: (raw) => raw.varint64() !== 0n },
  string: { wireType: LENGTH, filterType: 'text', zero: '', read: readText },
  bytes: { wireType: LENGTH, filterType: 'bytes', zero: new Uint8Array(0), read: (raw, length) => raw.bytes(length) },
} satisfies Record<string, ScalarType>;
