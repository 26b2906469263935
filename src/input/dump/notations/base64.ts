import { quote } from '../../../base/words.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { namesIdentifier } from '../byte-finder.js';
import { DumpError, type Line, matchAt, skipSpaces } from '../lines.js';
import type { Reading } from '../reading.js';
import { isMostlyHex } from './hex-finder.js';
import { EXAMINED, type Notation, refuseElision, type Stop, skipLead, startsRemark } from './notation.js';

/** The standard alphabet and the one for URLs. */
const WORD = /([\w+/-]*)(={0,6})/y;
const WORDS = /(?<![\w+/.\\-])[\w+/-]{6,}={0,6}(?![\w=])/g;
const TAIL = /\s*(?:$|#|["',;)\]}])|\s+[\w.]+=/y;
const PEM_MARK = /^\s*-{5}/;

/** Tells base64 from a word, a path or hex. Zero bytes, which every binary header has, give runs of `A`. */
function isBase64(word: string, alone: boolean): boolean {
  if (isMostlyHex(word) || word.length < 8) return false;
  if (word.includes('AAA') || (word.endsWith('=') && word.length % 4 === 0 && /[A-Z]/.test(word.slice(1)))) return true;
  const capitals = word.replace(/[^A-Z]/g, '').length / word.length;
  return alone && word.length >= 20 && capitals > 0.2 && /[a-z]/.test(word) && (capitals > 0.3 || /\d/.test(word));
}

/** How many characters make a whole number of bytes, and how to decode them or a last, shorter group. */
export interface Alphabet {
  readonly name: string;
  readonly group: number;
  /** The lengths that a last group cannot have. */
  readonly impossible: readonly number[];
  /** Finds a character of base64 that it lacks. */
  readonly foreign?: RegExp;
  decode(text: string): Buffer;
}

const BASE64: Alphabet = { name: 'base64', group: 4, impossible: [1], decode: (text) => Buffer.from(text, 'base64') };
const BASE32: Alphabet = {
  name: 'base32',
  group: 8,
  impossible: [1, 3, 6],
  foreign: /[^A-Z2-7]/,
  decode: decodeBase32,
};
const BASE32_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

function decodeBase32(text: string): Buffer {
  const bytes = Buffer.alloc((5 * text.length) >> 3);
  for (let at = 0, bits = 0, value = 0, length = 0; at < text.length; at++) {
    value = (value << 5) | BASE32_DIGITS.indexOf(text[at]);
    bits += 5;
    if (bits < 8) continue;
    bits -= 8;
    bytes[length++] = value >> bits;
  }
  return bytes;
}

/** All base32 is base64 too, unless it has more padding. `texts` is the sample, from where its bytes start. */
export function alphabetOf(texts: readonly string[], reading: Reading): Alphabet {
  if (!texts.every((text) => /^[A-Z2-7]+(?![\w+/-])/.test(text))) return BASE64;
  const isSure = texts.some((text) => /^\w+===/.test(text));
  return isSure || reading.isSo('base32', 'the text was read as base32, not base64') ? BASE32 : BASE64;
}

/** Base64, or base32 where the sample has shown that. */
export class Base64Notation implements Notation {
  readonly name = 'base64';
  private readonly forced: boolean;
  private readonly alphabet: Alphabet;
  /** Characters that do not yet make a group. */
  private rest = '';
  /** The last line, if it had nothing but unpadded base64, so that the next may go on from it. */
  private last: Line | undefined;
  private lastWidth = 0;
  private width = 0;
  private padding = 0;
  /** Whether this dump pads its base64. */
  private padded = false;

  constructor(forced: boolean, alphabet = BASE64) {
    this.forced = forced;
    this.alphabet = alphabet;
  }

  get open(): boolean {
    return this.rest !== '';
  }

  locate(whole: string, trusted: boolean): number {
    const text = whole.slice(0, EXAMINED);
    if (PEM_MARK.test(text)) return -1;
    const lead = skipLead(text);
    const only = /^[\w+/-]+={0,6}(?=\s*$)|^(?:[\w+/]{4})+[\w+/]{2}[\w+/=]=(?=[\w+/]+=)/.exec(text.slice(lead))?.[0];
    if (
      only &&
      (this.forced || isBase64(only, true) || (trusted && (only.length >= 40 || /^(?:.{4})+(?<==)$/.test(only))))
    )
      return lead;
    for (let word = matchAt(WORDS, text, lead); word; word = WORDS.exec(text)) {
      if (isBase64(word[0], word.index === lead) && !namesIdentifier(text, word.index)) return word.index;
    }
    return -1;
  }

  continues({ text }: Line): boolean {
    const word = text.trim();
    this.padded ||= word.endsWith('!!binary |');
    if (this.last && this.open && word.length === this.width + 1 && word.length % this.alphabet.group === 0)
      throw this.misaligned(this.last);
    if (!this.last || word === '' || word.length > this.width || PEM_MARK.test(word)) return false;
    // Only the last line of wrapped base64 is short.
    if (this.lastWidth < this.width && this.open) throw this.misaligned(this.last);
    return (
      this.lastWidth === this.width &&
      (/^[\w+/-]*={0,6}$/.test(word) || (word.length === this.width && !word.includes(' ')))
    );
  }

  read(line: Line, from: number, bytes: ByteBuffer): Stop {
    const { text } = line;
    // Messages that were encoded one by one and then joined have padding between them.
    for (let at = skipSpaces(text, from); ; ) {
      const [whole, word, padding] = matchAt(WORD, text, at) ?? ['', '', ''];
      this.decode(line, at, word, bytes);
      if (line.more && at + whole.length === text.length) return { index: at + word.length, tail: false };
      at += whole.length;
      this.last = line;
      this.lastWidth = whole.length;
      this.width = Math.max(this.width, whole.length);
      this.padding += padding.length;
      const joined = padding !== '' && /[\w+/]/.test(text.charAt(at));
      refuseElision(line, at);
      if (!joined && !matchAt(TAIL, text, at) && !(padding && startsRemark(text, skipSpaces(text, at))))
        throw new DumpError(line, at, `${quote(text[at])} is not ${this.alphabet.name}; mend it or copy it again`);
      if (
        skipSpaces(text, at) < text.length ||
        (this.padding > 0 && this.rest.length + this.padding >= this.alphabet.group)
      )
        this.close(bytes);
      if (!joined) return { index: at, tail: true };
    }
  }

  close(bytes: ByteBuffer): void {
    this.padded ||= this.padding > 0;
    const { group, impossible, decode } = this.alphabet;
    const { length } = this.rest;
    const isWhole = !impossible.includes(length) && !(this.padded && (length + this.padding) % group !== 0);
    if (this.last && !isWhole) throw this.misaligned(this.last);
    bytes.append(decode(this.rest));
    this.rest = '';
    this.last = undefined;
    this.width = 0;
    this.padding = 0;
  }

  private decode(line: Line, index: number, word: string, bytes: ByteBuffer): void {
    const { name, group, foreign, decode } = this.alphabet;
    const bad = foreign ? word.search(foreign) : -1;
    if (bad >= 0)
      throw new DumpError(line, index + bad, `${quote(word[bad])} is not ${name}; mend it or copy it again`);
    const characters = this.rest + word;
    const whole = characters.length - (characters.length % group);
    bytes.append(decode(characters.slice(0, whole)));
    this.rest = characters.slice(whole);
  }

  private misaligned(line: Line): DumpError {
    return new DumpError(
      line,
      line.text.trimEnd().length - 1,
      `the ${this.alphabet.name} that ends here has a character too few or too many; copy it again`,
    );
  }
}
