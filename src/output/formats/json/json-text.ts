import { KIB } from '../../../base/limits.js';
import { printable } from '../../../base/printable.js';
import type { Writer } from '../../files/writer.js';
import { UNSAFE, writeQuoted } from './quoted.js';

const PIECE_CHARACTERS = 256 * KIB;
const MILLION = 1e6;

const code = (character: string): number => character.charCodeAt(0);
export const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT, COMMA] = [...'[]{},'].map(code);
const [COLON, POINT] = [...':.'].map(code);

export function jsonText(value: unknown): string {
  const text = JSON.stringify(value);
  return UNSAFE.test(text) ? printable(text) : text;
}

/** As `jsonText`, but quicker, and also for more JSON than a string can hold. */
export function writeJson(out: Writer, value: unknown): void {
  if (typeof value === 'string') writeString(out, value);
  else if (typeof value === 'number') writeNumber(out, value);
  else if (typeof value === 'boolean') out.write(value ? 'true' : 'false');
  else if (typeof value !== 'object' || value === null) out.write('null');
  else if (Array.isArray(value)) writeArray(out, value);
  else writeObject(out, value);
}

export function writeNumber(out: Writer, value: number | null): void {
  if (value !== null && value >>> 0 === value) out.integer(value, 0);
  else if (value === null || !Number.isFinite(value)) out.write('null');
  else if (!writeShortDecimal(out, value)) out.write(String(value));
}

/** Writes a positive number of up to six decimals, as latencies are. With at most 15 digits no shorter form exists. */
function writeShortDecimal(out: Writer, value: number): boolean {
  const millionths = Math.round(value * MILLION);
  if (!(value > 0 && value < 1e9) || millionths / MILLION !== value) return false;
  const whole = Math.floor(value);
  let fraction = (millionths - whole * MILLION) | 0;
  let digits = 6;
  for (; fraction % 10 === 0; digits--) fraction /= 10;
  out.integer(whole, 0);
  out.byte(POINT);
  out.integer(fraction, digits, '0');
  return true;
}

function writeArray(out: Writer, items: readonly unknown[]): void {
  out.byte(OPEN_ARRAY);
  for (let index = 0; index < items.length; index++) {
    if (index > 0) out.byte(COMMA);
    writeJson(out, items[index]);
  }
  out.byte(CLOSE_ARRAY);
}

function writeObject(out: Writer, object: object): void {
  out.byte(OPEN_OBJECT);
  let isFirst = true;
  for (const key in object) {
    if (!isFirst) out.byte(COMMA);
    isFirst = false;
    writeString(out, key);
    out.byte(COLON);
    writeJson(out, (object as Record<string, unknown>)[key]);
  }
  out.byte(CLOSE_OBJECT);
}

export function writeString(out: Writer, text: string): void {
  if (text.length > PIECE_CHARACTERS) writeInPieces(out, text);
  else if (!writeQuoted(out, text)) out.write(jsonText(text));
}

/** A surrogate pair that is cut in two becomes two escapes, which JSON joins again. */
function writeInPieces(out: Writer, text: string): void {
  for (let start = 0; start < text.length; start += PIECE_CHARACTERS) {
    out.write(jsonText(text.slice(start, start + PIECE_CHARACTERS)).slice(start === 0 ? 0 : 1, -1));
  }
  out.write('"');
}
