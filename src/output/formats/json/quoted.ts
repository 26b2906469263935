import { viewOf } from '../../../base/bytes.js';
import { codeAt } from '../../../base/code-units.js';
import { KIB } from '../../../base/limits.js';
import type { Writer } from '../../files/writer.js';

/** Up to this length a loop reads a text sooner than a call into C++ does. */
const SHORT_CHARACTERS = 20;
const MOST_CHARACTERS = 16 * KIB;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** What JSON may hold unescaped, but a terminal or an editor would act on; and lone surrogates, which UTF-8 cannot hold. */
export const UNSAFE: RegExp = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\p{Cs}]/u;
const LETTERS: Readonly<Record<string, string>> = { '"': '"', '\\': '\\', '\n': 'n', '\r': 'r', '\t': 't' };
const PLAIN = 0;
const UNUSUAL = 1;
/** For each byte: PLAIN, UNUSUAL, or the letter that follows its backslash. */
const KINDS = Uint8Array.from(
  { length: 256 },
  (_, byte) => LETTERS[String.fromCharCode(byte)]?.charCodeAt(0) ?? (byte < 0x20 || byte === 0x7f ? UNUSUAL : PLAIN),
);

const encoded = Buffer.allocUnsafeSlow(3 * MOST_CHARACTERS + 4);
const encodedView = viewOf(encoded);

/** Writes everyday text as a JSON string, several times quicker than JSON.stringify. For other text it returns false. */
export function writeQuoted(out: Writer, text: string): boolean {
  if (text.length > MOST_CHARACTERS) return false;
  return (text.length <= SHORT_CHARACTERS && writeShortAscii(out, text)) || writeEncoded(out, text);
}

function writeShortAscii(out: Writer, text: string): boolean {
  const { buffer } = out;
  const { length } = text;
  let at = out.reserve(length + 2);
  buffer[at++] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code >= 0x80 || KINDS[code] !== PLAIN) return false;
    buffer[at++] = code;
  }
  buffer[at++] = QUOTE;
  out.filled = at;
  return true;
}

function writeEncoded(out: Writer, text: string): boolean {
  const length = encoded.write(text);
  if (length !== text.length && UNSAFE.test(text)) return false;
  const { buffer, view } = out;
  let at = out.reserve(2 * length + 2);
  buffer[at++] = QUOTE;
  for (let index = 0; index < length; ) {
    const word = encodedView.getInt32(index, true);
    const first = KINDS[word & 0xff];
    if (
      index + 4 <= length &&
      (first | KINDS[(word >> 8) & 0xff] | KINDS[(word >> 16) & 0xff] | KINDS[word >>> 24]) === PLAIN
    ) {
      view.setInt32(at, word, true);
      at += 4;
      index += 4;
      continue;
    }
    if (first === UNUSUAL) return false;
    if (first !== PLAIN) buffer[at++] = BACKSLASH;
    buffer[at++] = first === PLAIN ? word : first;
    index++;
  }
  buffer[at++] = QUOTE;
  out.filled = at;
  return true;
}
