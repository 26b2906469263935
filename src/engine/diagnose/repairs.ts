/** The usual mistakes with integers, each as the edit that would undo it. */
import type { Field } from '../../model/field.js';
import type { Diagnosis } from '../../model/finding.js';
import type { Trial } from './trial.js';

/** A header has no more fields than this, and a fault's cause lies no further back. */
const NEAR_FIELDS = 8;
const WIDTHS = [1, 2, 3, 4, 8];
const LONGEST_HEADER_BYTES = 64;

export interface Repair extends Diagnosis {
  /** The field at fault, if it is one alone. */
  readonly field: string | null;
  /** What was wrong, for a message that has no finding yet. */
  readonly text: string;
  /** Reads the edited bytes. */
  readonly trial: Trial;
  /** The length that the edited message must have, if the repair implies one. */
  readonly length?: number;
  edit(bytes: Buffer): void;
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
      edit: (bytes) => subtract(bytes, field, excess, trial.isLittle),
      // Subtracting can mend any field by chance, so it must be the one that frames the message.
      length: declared - excess,
    };
  }
}

/** In the order of the bytes, without those in decompressed content. */
function integersOf(fields: readonly Field[]): Field[] {
  return fields.flatMap((field) => {
    const { value, length, children, source } = field;
    if (children) return source ? [] : integersOf(children);
    return (typeof value === 'bigint' || Number.isInteger(value)) && WIDTHS.includes(length) ? field : [];
  });
}

function subtract(bytes: Buffer, { offset, length }: Field, amount: number, isLittle: boolean): void {
  for (let index = 0, borrowed = amount; index < length && borrowed > 0; index++) {
    const at = offset + (isLittle ? index : length - 1 - index);
    const difference = bytes[at] - borrowed;
    bytes[at] = difference;
    borrowed = difference < 0 ? 1 : 0;
  }
}

function orderOf({ isLittle }: Trial): string {
  return isLittle ? 'little-endian' : 'big-endian';
}
