import { shortHex } from '../../../base/bytes.js';
import { float32Text } from '../../../base/float32.js';
import { quote, unixTime } from '../../../base/words.js';
import type { Scalar } from '../../../model/field.js';
import { SCALARS } from './scalars.js';
import type { FieldSpec } from './schema.js';

const NANOSECONDS = 1_000_000_000n;

/** A value in a few characters. Undefined stands for a message. */
export function briefly(value: Scalar | undefined, field: FieldSpec | null): string {
  if (value === undefined) return '{…}';
  if (typeof value === 'string') return quote(value);
  if (value instanceof Uint8Array) return shortHex(value) || '""';
  if (field?.scalar === SCALARS.float) return float32Text(value as number) || String(value);
  return field?.enumType?.names[value as number] ?? String(value);
}

/** The digits after the point, in threes, as protobuf's JSON has them. */
function fraction(nanos: bigint): string {
  return `.${String(nanos).padStart(9, '0')}`.replace(/\.?(?:000)+$/, '');
}

function timestampText(seconds: bigint, nanos: bigint): string {
  return nanos < 0n || nanos >= NANOSECONDS ? '' : unixTime(seconds * 1000n).replace('.000', fraction(nanos));
}

function durationText(seconds: bigint, nanos: bigint): string {
  const total = seconds * NANOSECONDS + nanos;
  const size = total < 0n ? -total : total;
  return `${total < 0n ? '-' : ''}${size / NANOSECONDS}${fraction(size % NANOSECONDS)}s`;
}

/** The well-known types that are seconds and nanoseconds. */
export const TIME_TEXTS: ReadonlyMap<string, (seconds: bigint, nanos: bigint) => string> = new Map([
  ['google.protobuf.Timestamp', timestampText],
  ['google.protobuf.Duration', durationText],
]);
