import type { EnumTable, Scalar } from '../../model/field.js';
import type { Filterable, Value } from './filterable.js';
import { toUtf8 } from './octets.js';

/**
 * What an operand is known to hold before any message is seen. `any` is settled by each value. A `layer`, such as
 * `frame`, can only be searched: its bytes are the message's, so offsets would not be Wireshark's.
 */
export type Kind = 'integer' | 'float' | 'boolean' | 'text' | 'bytes' | 'ipv4' | 'ipv6' | 'time' | 'layer' | 'any';

export type Numeric = number | bigint;

/** A field, or something computed from fields. */
export interface Operand {
  /** What error messages call it. */
  readonly label: string;
  readonly kind: Kind;
  /** The names of its numbers, for an enum. */
  readonly names?: EnumTable;
  /** The only texts that it can hold. */
  readonly allowedTexts?: readonly string[];
  /** Letter case does not matter when it is tested for equality. */
  readonly ignoresCase?: boolean;
  /** It counts from the capture's first packet. */
  readonly isRelativeTime?: boolean;
  /** It is absent from every message of an input without times. */
  readonly needsTimes?: boolean;
  /** It is a time that a request has waited. */
  readonly isLatency?: boolean;
  /** For an enum that is also written with other numbers or names: the place of such a one among its own numbers. */
  readonly aliases?: ReadonlyMap<string, number>;
  /** It holds finding codes, which look like the names of fields. */
  readonly holdsCodes?: boolean;
  /** Its values come from a dissector, so they may have a display to compare with. */
  readonly inTree?: boolean;
  /** Every value in the message: none if it is absent, several if it is repeated. */
  read(message: Filterable): readonly Value[];
  /** For a field: its occurrences, with each array still in one piece. */
  find?(message: Filterable): readonly Value[];
  /** How a column shows a value, where that is not the value itself. */
  print?(value: Value, message: Filterable): string;
}

export const NO_VALUES: readonly Value[] = [];

export const KIND_NAMES: Readonly<Record<Kind, string>> = {
  integer: 'an integer',
  float: 'a number',
  boolean: 'true or false',
  text: 'text',
  bytes: 'bytes',
  ipv4: 'an IPv4 address',
  ipv6: 'an IPv6 address',
  time: 'a date and time',
  layer: 'a layer',
  any: 'a value',
};

/** A value as a number. JSON writes wide integers as strings, so a string of digits counts. */
export function numberOf(value: Scalar | undefined): Numeric | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  return typeof value === 'string' && value.length <= 200 && /^-?\d+$/.test(value) ? BigInt(value) : undefined;
}

export function bytesOf(value: Scalar | undefined): Uint8Array | undefined {
  if (typeof value === 'string') return toUtf8(value);
  return value instanceof Uint8Array ? value : undefined;
}

/** The integer as a number where that is exact, since numbers compare faster. */
export function narrowed(integer: bigint): Numeric {
  const number = Number(integer);
  return Number.isSafeInteger(number) ? number : integer;
}

/** An operand with a value for each of another's that `apply` has a result for. */
export function mapped(
  operand: Operand,
  label: string,
  kind: Kind,
  apply: (value: Value, message: Filterable) => Scalar | undefined,
): Operand {
  const read = (message: Filterable): readonly Value[] => {
    const results: Value[] = [];
    for (const each of operand.read(message)) {
      const value = apply(each, message);
      if (value !== undefined) results.push({ value });
    }
    return results;
  };
  return { label, kind, read };
}
