import { KIB } from '../../../base/limits.js';
import { printable } from '../../../base/printable.js';
import { EncodedText } from '../../files/encoded-text.js';
import type { Writer } from '../../files/writer.js';
import { UNSAFE, writeQuoted } from './quoted.js';

const PIECE_CHARACTERS = 256 * KIB;
const MOST_REMEMBERED_NAMES = 4096;
const LONGEST_REMEMBERED_NAME = 80;

const code = (character: string): number => character.charCodeAt(0);
const [OPEN_ARRAY, CLOSE_ARRAY, COMMA] = [...'[],'].map(code);
export const [OPEN_OBJECT, CLOSE_OBJECT] = [...'{}'].map(code);

export function jsonText(value: unknown): string {
  const text = JSON.stringify(value);
  return UNSAFE.test(text) ? printable(text) : text;
}

/** Writes names as JSON strings between two fixed texts. Captured data can hold any number, so only so many are kept. */
export class NameWriter {
  private readonly encodedNames = new Map<string, EncodedText>();
  private readonly before: string;
  private readonly after: string;

  constructor(before: string, after: string) {
    this.before = before;
    this.after = after;
  }

  write(out: Writer, name: string): void {
    const encoded = this.encodedNames.get(name);
    if (encoded) {
      out.writeEncodedText(encoded);
      return;
    }
    out.write(this.before);
    writeJson(out, name);
    out.write(this.after);
    if (name.length <= LONGEST_REMEMBERED_NAME && this.encodedNames.size < MOST_REMEMBERED_NAMES) {
      this.encodedNames.set(name, new EncodedText(this.before + jsonText(name) + this.after));
    }
  }
}

const KEYS = new NameWriter('', ':');

/** As `jsonText`, but quicker, and also for more JSON than a string can hold. */
export function writeJson(out: Writer, value: unknown): void {
  if (typeof value === 'string') writeString(out, value);
  else if (typeof value === 'number' && value >>> 0 === value) out.integer(value, 0);
  else if (typeof value === 'boolean' || Number.isFinite(value)) out.write(String(value));
  else if (typeof value !== 'object' || value === null) out.write('null');
  else if (Array.isArray(value)) writeArray(out, value, writeJson);
  else {
    out.byte(OPEN_OBJECT);
    writeMembers(out, value);
    out.byte(CLOSE_OBJECT);
  }
}

export function writeArray<T>(out: Writer, items: readonly T[], writeItem: (out: Writer, item: T) => void): void {
  out.byte(OPEN_ARRAY);
  for (let index = 0; index < items.length; index++) {
    if (index > 0) out.byte(COMMA);
    writeItem(out, items[index]);
  }
  out.byte(CLOSE_ARRAY);
}

/** An object without its braces. */
export function writeMembers(out: Writer, object: object): void {
  let isFirst = true;
  for (const key in object) {
    if (!isFirst) out.byte(COMMA);
    isFirst = false;
    KEYS.write(out, key);
    writeJson(out, (object as Record<string, unknown>)[key]);
  }
}

function writeString(out: Writer, text: string): void {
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
