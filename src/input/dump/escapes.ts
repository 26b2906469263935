import { quote } from '../../base/words.js';
import { type ByteBuffer, hexDigit } from './byte-buffer.js';
import { DumpError, type Line, matchAt } from './lines.js';

/** The bytes that `\n` and its kin stand for. */
export const LETTERS: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };
const OCTAL = /[0-3][0-7]{2}|[0-7]{1,2}/y;
const DECIMAL = /25[0-5]|2[0-4]\d|[01]?\d\d?/y;
const CODE_POINT = /[ux]\{([\dA-Fa-f]{1,6})\}|u([\dA-Fa-f]{4})|U([\dA-Fa-f]{8})/y;
const BACKSLASH = 0x5c;

/** The most characters that one escape takes. */
export const LONGEST_ESCAPE = 10;

export interface StringSyntax {
  /** Empty for escapes that stand in no quotes. */
  readonly quote: string;
  /** Rust has `\0` but no octal, so there `\01` is two bytes. */
  readonly octal: boolean;
  /** Asked at a backslash before a number: whether that is decimal, as in Lua and OCaml. */
  isDecimal?(): boolean;
  /** Asked at a character from U+0080 to U+00FF: whether it is one byte, and not two of UTF-8. */
  isLatin1?(): boolean;
}

/** Decodes the escape after a backslash, and returns the index after it. */
function readEscape(line: Line, at: number, syntax: StringSyntax, bytes: ByteBuffer): number {
  const { text } = line;
  const letter = text.charAt(at);
  if ((letter === 'x' || letter === 'X') && hexDigit(text, at + 1) >= 0 && hexDigit(text, at + 2) >= 0) {
    bytes.appendHex(text, at + 1, at + 3);
    return at + 3;
  }
  const decimal = syntax.isDecimal && matchAt(DECIMAL, text, at)?.[0];
  if (decimal && Number(decimal) > 7 && syntax.isDecimal?.()) {
    bytes.push(Number(decimal));
    return at + decimal.length;
  }
  const digits = letter === '0' && !syntax.octal ? letter : matchAt(OCTAL, text, at)?.[0];
  if (digits) {
    bytes.push(Number.parseInt(digits, 8));
    return at + digits.length;
  }
  if (letter in LETTERS || /^[\\'"?/`#$@]$/.test(letter)) {
    bytes.push(LETTERS[letter] ?? letter.charCodeAt(0));
    return at + 1;
  }
  const point = matchAt(CODE_POINT, text, at);
  const code = point ? Number.parseInt(point[1] ?? point[2] ?? point[3], 16) : Number.NaN;
  if (point && code <= 0x10ffff) {
    // Perl writes a byte as \x{9b}.
    if (letter === 'x' && code <= 0xff) bytes.push(code);
    else appendCharacter(line, at - 1, code, syntax, bytes);
    return at + point[0].length;
  }
  throw new DumpError(
    line,
    at - 1,
    `the backslash before ${quote(text.slice(at, at + 3))} starts no escape; a byte is written as \\x and two hex digits`,
  );
}

/** Go's %q prints valid UTF-8 as characters. U+FFFD marks bytes that were lost on the way to text. */
function appendCharacter(line: Line, index: number, code: number, syntax: StringSyntax, bytes: ByteBuffer): void {
  if (code === 0xfffd || (code & 0x1ff800) === 0xd800) {
    throw new DumpError(
      line,
      index,
      'a byte was replaced here when the data was turned into text; print it as hex instead',
    );
  }
  if (code < 0x80 || (code <= 0xff && syntax.isLatin1?.())) bytes.push(code);
  else bytes.append(Buffer.from(String.fromCodePoint(code)));
}

/** Decodes a string's body as far as its closing quote or `limit`, and returns the index where it stopped. */
export function readString(line: Line, from: number, limit: number, syntax: StringSyntax, bytes: ByteBuffer): number {
  const { text } = line;
  const closing = syntax.quote.charCodeAt(0);
  let at = from;
  while (at < limit) {
    const code = text.codePointAt(at) ?? 0;
    if (code === closing) break;
    if (code === BACKSLASH) {
      at = readEscape(line, at + 1, syntax, bytes);
    } else {
      if (code < 0x80) bytes.push(code);
      else appendCharacter(line, at, code, syntax, bytes);
      at += code > 0xffff ? 2 : 1;
    }
  }
  return at;
}
