import { CompileError } from './error.js';
import { fromUtf8, joinBytes, toUtf8 } from './octets.js';

/** A quoted string. Escapes can spell bytes that are not text, so it has both forms. */
export interface Quoted {
  readonly text: string;
  readonly bytes: Uint8Array;
  /** Just past the closing quote. */
  readonly end: number;
}

const ESCAPE = /\\(?:x([0-9a-fA-F]{1,2})|([0-7]{1,3})|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|(.))/gsu;
const NAMED_BYTES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
  '"': 34,
  "'": 39,
  '\\': 92,
};

/** Reads the string whose opening quote is at `start`. In a raw string a backslash stands for itself. */
export function readQuoted(filter: string, start: number, raw: boolean): Quoted {
  let close = start + 1;
  while (close < filter.length && filter[close] !== filter[start]) close += filter[close] === '\\' ? 2 : 1;
  if (close >= filter.length) throw new CompileError({ start, end: filter.length }, 'the closing quote is missing');
  const body = filter.slice(start + 1, close);
  const bytes = raw ? toUtf8(body) : withoutEscapes(body, start + 1);
  return { text: fromUtf8(bytes), bytes, end: close + 1 };
}

function withoutEscapes(body: string, offset: number): Uint8Array {
  const parts: Uint8Array[] = [];
  let done = 0;
  for (const match of body.matchAll(ESCAPE)) {
    const bytes = escapedBytes(match);
    const end = match.index + match[0].length;
    if (!bytes) {
      const reason = `${match[0]} is not an escape; double the backslash, or use a raw string: r"…"`;
      throw new CompileError({ start: offset + match.index, end: offset + end }, reason);
    }
    parts.push(toUtf8(body.slice(done, match.index)), bytes);
    done = end;
  }
  return joinBytes([...parts, toUtf8(body.slice(done))]);
}

function escapedBytes([, hex, octal, short, long, letter]: RegExpMatchArray): Uint8Array | undefined {
  if (short ?? long) {
    const point = Number.parseInt(short ?? long, 16);
    const isCharacter = point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
    return isCharacter ? toUtf8(String.fromCodePoint(point)) : undefined;
  }
  const byte = letter ? NAMED_BYTES[letter] : Number.parseInt(hex ?? octal, hex ? 16 : 8);
  return byte <= 0xff ? Uint8Array.of(byte) : undefined;
}
