import type { EnumTable, Scalar } from '../../../src/kit/index.js';
import { encodingOf } from '../compile/content.js';
import type { Slot, Step, Value } from '../parse/struct.js';

/** As in the rest of the kit, a 64-bit integer is a bigint, and text that is not valid is its bytes. */
export function scalarOf({ value, type, content }: Slot, step: Step): Scalar {
  if (typeof value === 'number' && type && 'bits' in type && type.bits > 53) {
    return type.is === 'number' && type.name === 'f64' ? value : BigInt(value);
  }
  if (typeof value !== 'string' || !content || !value.includes('\ufffd')) return value as Scalar;
  const bytes = content.slice(content.start, content.end);
  return encodingOf(step.member).isValid?.(bytes) ? value : bytes;
}

export function formatOf(value: Value | undefined, { names }: Step): EnumTable | undefined {
  // The keys of a table are numbers, which cannot tell wide integers apart.
  if (typeof value !== 'bigint' || !names?.names.has(value)) return names?.table;
  return { [Number(value)]: names.names.get(value) as string };
}
