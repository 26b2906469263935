import { textOrBytes } from '../../base/bytes.js';
import type { Scalar } from '../../model/field.js';
import type { Cursor } from '../cursor.js';
import type { Reader } from '../reader.js';
import { itemName, narrowInteger } from './items.js';

const code = (character: string): number => character.charCodeAt(0);
const QUOTE = code('"');
const BACKSLASH = code('\\');
const COMMA = code(',');
const COLON = code(':');
const OPEN_OBJECT = code('{');
const CLOSE_OBJECT = code('}');
const OPEN_ARRAY = code('[');
const CLOSE_ARRAY = code(']');
const END = -1;
const LITERALS = new Map<string, Scalar>([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const NUMBER = /^-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
/** An integer with more digits is kept as its text, since making a bigint of it takes more than linear time. */
const MOST_DIGITS = 400;

/** Reads one JSON value with the range of each part, and integers exactly: `r.unpack(bytes, json)`. */
export function json(r: Reader): true {
  next(r.raw);
  value(r, 'json', r.position);
  next(r.raw);
  return true;
}

/** The field begins at `start`, so that an object's member covers its key too. */
function value(r: Reader, name: string, start: number): void {
  const first = next(r.reading(name));
  if (first === QUOTE) r.emit(name, start, string(r, r.wants(name)));
  else if (first === OPEN_OBJECT) {
    r.open(name, 'object', start);
    for (let more = begins(r, CLOSE_OBJECT); more; more = continues(r, CLOSE_OBJECT)) member(r);
    r.close();
  } else if (first === OPEN_ARRAY) {
    r.open(name, 'array', start);
    let index = 0;
    for (let more = begins(r, CLOSE_ARRAY); more; more = continues(r, CLOSE_ARRAY))
      value(r, itemName(index++), r.position);
    r.close();
  } else r.emit(name, start, word(r));
}

function member(r: Reader): void {
  const start = r.position;
  if (next(r.raw) !== QUOTE) expected(r, 'a key');
  const key = string(r, true);
  if (next(r.raw) !== COLON) expected(r, '":"');
  r.raw.skip(1);
  value(r, typeof key === 'string' ? key : new TextDecoder().decode(key), start);
}

/** After an opening bracket: whether an item follows. */
function begins(r: Reader, close: number): boolean {
  r.raw.skip(1);
  if (next(r.raw) !== close) return true;
  r.raw.skip(1);
  return false;
}

function continues(r: Reader, close: number): boolean {
  const byte = next(r.raw);
  if (byte !== COMMA && byte !== close) expected(r, `"," or "${String.fromCharCode(close)}"`);
  r.raw.skip(1);
  if (byte === COMMA) next(r.raw);
  return byte === COMMA;
}

/** Bytes if it is not UTF-8, and empty if it is not wanted. */
function string(r: Reader, wanted: boolean): string | Uint8Array {
  const { raw } = r;
  let escaped = false;
  let length = 1;
  for (; ; length++) {
    const byte = length < raw.remaining ? raw.peek(length) : END;
    if (byte === QUOTE) break;
    if (byte < 0x20)
      r.fail(`the JSON string at offset ${r.position} ${byte === END ? 'has no end' : 'holds a control character'}`);
    if (byte !== BACKSLASH) continue;
    escaped = true;
    length++;
  }
  const start = raw.position;
  raw.skip(1);
  const content = wanted || escaped ? raw.text(length - 1) : '';
  raw.position = start + length + 1;
  if (content.includes('\ufffd') && typeof textOrBytes(raw.since(start)) !== 'string')
    return raw.since(start).subarray(1, -1);
  try {
    return escaped ? JSON.parse(`"${content}"`) : content;
  } catch {
    return r.fail(`the JSON string at offset ${start} has a wrong escape`);
  }
}

/** A number, true, false or null. */
function word(r: Reader): Scalar {
  const { raw } = r;
  const start = raw.position;
  let length = 0;
  while (length < raw.remaining && isWordByte(raw.peek(length))) length++;
  const text = raw.text(length);
  const number = NUMBER.exec(text);
  if (number) {
    if (length < 16 || number[1] || number[2]) return Number(text);
    return length > MOST_DIGITS ? text : narrowInteger(BigInt(text));
  }
  const literal = LITERALS.get(text);
  if (literal !== undefined) return literal;
  raw.position = start;
  return expected(r, 'a value');
}

function isWordByte(byte: number): boolean {
  const lower = byte | 0x20;
  return (
    (byte >= 0x30 && byte <= 0x39) ||
    (lower >= 0x61 && lower <= 0x7a) ||
    byte === 0x2b ||
    byte === 0x2d ||
    byte === 0x2e
  );
}

/** Skips white space, and returns the next byte without reading it. */
function next(raw: Cursor): number {
  for (; raw.remaining > 0; raw.skip(1)) {
    const byte = raw.peek();
    if (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09) return byte;
  }
  return END;
}

function expected(r: Reader, what: string): never {
  return r.fail(`JSON needs ${what} at offset ${r.position}`);
}
