import { viewOf } from '../../../base/bytes.js';
import { codeAt } from '../../../base/code-units.js';
import { KIB } from '../../../base/limits.js';
import type { Writer } from '../../files/writer.js';

/** Up to this length a loop reads a text sooner than a call into C++ does. */
const SHORT_CHARACTERS = 32;
const MOST_CHARACTERS = 16 * KIB;
export const MOST_HEX_BYTES = 16 * KIB;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** What JSON may hold unescaped, but a terminal or an editor would act on; and lone surrogates, which UTF-8 cannot hold. */
export const UNSAFE: RegExp = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\p{Cs}]/u;
const LETTERS: Readonly<Record<string, string>> = { '"': '"', '\\': '\\', '\n': 'n', '\r': 'r', '\t': 't' };
const PLAIN = 0;
const UNUSUAL = 1;
const DOUBTFUL = 2;
/** The first bytes in UTF-8 of what is UNSAFE. A lone surrogate has become U+FFFD by then. */
const DOUBTFUL_LEADS = [0xc2, 0xd8, 0xe2, 0xef];
/** For each byte: PLAIN, UNUSUAL, DOUBTFUL, or the letter that follows its backslash. */
const KINDS = Uint8Array.from({ length: 256 }, (_, byte) => {
  if (DOUBTFUL_LEADS.includes(byte)) return DOUBTFUL;
  return LETTERS[String.fromCharCode(byte)]?.charCodeAt(0) ?? (byte < 0x20 || byte === 0x7f ? UNUSUAL : PLAIN);
});
const HEX_DIGITS = Buffer.from('0123456789abcdef');
const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) => (HEX_DIGITS[byte >> 4] << 8) | HEX_DIGITS[byte & 0xf]);

const encoded = Buffer.allocUnsafeSlow(3 * MOST_CHARACTERS + 4);
const encodedView = viewOf(encoded);

/** Writes everyday text as a JSON string, several times quicker than JSON.stringify. For other text it returns false. */
export function writeQuoted(out: Writer, text: string): boolean {
  if (text.length > MOST_CHARACTERS) return false;
  return (text.length <= SHORT_CHARACTERS && writeShortAscii(out, text)) || writeEncoded(out, text);
}

export function writeQuotedInteger(out: Writer, value: number): void {
  out.byte(QUOTE);
  out.integer(value, 0);
  out.byte(QUOTE);
}

/** For up to MOST_HEX_BYTES. */
export function writeQuotedHex(out: Writer, bytes: Uint8Array): void {
  const { buffer, view } = out;
  const { length } = bytes;
  let at = out.reserve(2 * length + 2);
  buffer[at++] = QUOTE;
  for (let index = 0; index < length; index++, at += 2) view.setUint16(at, HEX_PAIRS[bytes[index]]);
  buffer[at++] = QUOTE;
  out.filled = at;
}

/** The characters that have been tested, since few of them come often. */
const safeCodes = new Set<number>();

/** Whether the character of two or three bytes at the low end of the word may be written as it is. */
function beginsSafely(word: number): boolean {
  const firstTwo = ((word & 0x1f) << 6) | ((word >> 8) & 0x3f);
  const code = (word & 0xff) < 0xe0 ? firstTwo : (firstTwo << 6) | ((word >> 16) & 0x3f);
  if (safeCodes.has(code)) return true;
  if (code === 0xfffd || UNSAFE.test(String.fromCharCode(code))) return false;
  safeCodes.add(code);
  return true;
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
    if (first === UNUSUAL || (first === DOUBTFUL && !beginsSafely(word))) return false;
    if (first > DOUBTFUL) buffer[at++] = BACKSLASH;
    buffer[at++] = first > DOUBTFUL ? first : word;
    index++;
  }
  buffer[at++] = QUOTE;
  out.filled = at;
  return true;
}
