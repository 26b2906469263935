/** The usual mistakes with integers, each as the edit that would undo it. */
import type { Field } from '../../model/field.js';
import type { Diagnosis } from '../../model/finding.js';
import { leavesOf, type Trial, type TrialResult } from './trial.js';

/** A header has no more fields than this, and a fault's cause lies no further back. */
const NEAR_FIELDS = 8;
const LONGEST_HEADER_BYTES = 64;

export interface Repair extends Diagnosis {
  /** The field at fault, if it is one alone. */
  readonly field: string | null;
  /** What was wrong, for a message that has no finding yet. */
  readonly text: string;
  /** Reads the edited bytes. */
  readonly trial: Trial;
  edit(bytes: Buffer): void;
  /** Whether the edited message bears the repair out, beyond decoding cleanly. */
  fits?(result: TrialResult, length: number): boolean;
}

/** A message as each byte order reads it. */
export interface Readings {
  readonly protocol: string;
  readonly own: Trial;
  readonly swapped: Trial;
  readonly ownFields: readonly Field[];
  readonly swappedFields: readonly Field[];
  /** What `frame` gives, or Infinity. */
  readonly declared: number;
}

/** The smallest edit comes first, since it is the least that the sender has to change. */
export function* repairsFor(readings: Readings): Generator<Repair> {
  const { protocol, own, swapped, declared } = readings;
  const integers = integersOf(readings.ownFields);
  const byteOrder = (what: string, trial: Trial, fields: readonly Field[], field: string | null = null): Repair => ({
    cause: 'byte_order',
    text: `${what} is ${orderOf(swapped)}`,
    advice: `${what} is ${orderOf(swapped)}; ${protocol} wants ${orderOf(own)}`,
    field,
    trial,
    edit: (bytes) => {
      for (const { offset, length } of fields) bytes.subarray(offset, offset + length).reverse();
    },
  });
  const header = integers.slice(0, NEAR_FIELDS);
  const suspects = new Set([...header, ...integers.slice(-NEAR_FIELDS)]);
  const lengths = [...suspects].flatMap((field) => [...lengthRepairs(field, declared, own)]);
  const singles = [...suspects].filter(({ length }) => length > 1);

  yield* lengths;
  yield* singles.map((field) => byteOrder(field.name, own, [field], field.name));
  yield byteOrder('the whole message', swapped, []);
  // Where the header is right and the body is not, swapping the header too gives a message in the other order.
  for (let count = 1; count <= header.length; count++) yield byteOrder('the body', swapped, header.slice(0, count));
  const swappedHeader = integersOf(readings.swappedFields).slice(0, NEAR_FIELDS);
  for (let count = 2; count <= swappedHeader.length; count++)
    yield byteOrder('the header', own, swappedHeader.slice(0, count));
}

function* lengthRepairs(field: Field, declared: number, trial: Trial): Generator<Repair> {
  const { name, offset, length: width } = field;
  const value = Number(field.value);
  const header = declared - value;
  const isFrameLength = header >= offset + width && header <= LONGEST_HEADER_BYTES;
  for (const excess of new Set(isFrameLength ? [header, width] : [width])) {
    if (value < excess) continue;
    const right = value - excess;
    const counted = excess === width ? `its own ${width} bytes` : `the ${header} bytes of the header`;
    yield {
      cause: 'length_counts_header',
      text: `${name} is ${value}, but the message is whole at ${right}`,
      advice: `${name} counts ${counted}; send ${right}, not ${value}`,
      field: name,
      trial,
      edit: (bytes) => writeInteger(bytes, field, right, trial.isLittle),
      // Subtracting can mend an enum too, so the field must be the length of the message or of what follows it.
      fits: ({ fields }, length) => length === declared - excess || hasRange(fields, offset + width, right),
    };
  }
}

function hasRange(fields: readonly Field[], offset: number, length: number): boolean {
  return fields.some(
    (field) =>
      (length > 0 && field.offset === offset && field.length === length && typeof field.value !== 'number') ||
      (field.children !== null && !field.source && hasRange(field.children, offset, length)),
  );
}

function integersOf(fields: readonly Field[]): Field[] {
  return leavesOf(fields).filter(
    ({ value, length }) => (typeof value === 'bigint' || Number.isInteger(value)) && [1, 2, 3, 4, 8].includes(length),
  );
}

function writeInteger(bytes: Buffer, { offset, length }: Field, value: number, isLittle: boolean): void {
  for (let index = 0, rest = value; index < length; index++, rest = Math.floor(rest / 256))
    bytes[offset + (isLittle ? index : length - 1 - index)] = rest % 256;
}

function orderOf({ isLittle }: Trial): string {
  return isLittle ? 'little-endian' : 'big-endian';
}
