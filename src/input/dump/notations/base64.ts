import { quote } from '../../../base/words.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { namesIdentifier } from '../byte-finder.js';
import { DumpError, type Line, matchAt, skipSpaces } from '../lines.js';
import { isMostlyHex } from './hex-finder.js';
import { EXAMINED, type Notation, refuseElision, type Stop, skipLead, startsRemark } from './notation.js';

/** The standard alphabet and the one for URLs. */
const WORD = /([\w+/-]*)(={0,2})/y;
const WORDS = /(?<![\w+/.\\-])[\w+/-]{6,}={0,2}(?![\w=])/g;
const TAIL = /\s*(?:$|#|["',;)\]}])|\s+[\w.]+=/y;
const PEM_MARK = /^\s*-{5}/;

/** Tells base64 from a word, a path or hex. Zero bytes, which every binary header has, give runs of `A`. */
function isBase64(word: string, alone: boolean): boolean {
  if (isMostlyHex(word) || word.length < 8) return false;
  if (word.includes('AAA') || (word.endsWith('=') && word.length % 4 === 0 && /[A-Z]/.test(word.slice(1)))) return true;
  const capitals = word.replace(/[^A-Z]/g, '').length / word.length;
  return alone && word.length >= 20 && capitals > 0.2 && /[a-z]/.test(word) && (capitals > 0.3 || /\d/.test(word));
}

export class Base64Notation implements Notation {
  readonly name = 'base64';
  private readonly forced: boolean;
  /** Characters that do not yet make a group of four. */
  private rest = '';
  /** The last line, if it had nothing but unpadded base64, so that the next may go on from it. */
  private last: Line | undefined;
  private lastWidth = 0;
  private width = 0;
  private padding = 0;
  /** Whether this dump pads its base64. */
  private padded = false;

  constructor(forced: boolean) {
    this.forced = forced;
  }

  get open(): boolean {
    return this.rest !== '';
  }

  locate(whole: string, trusted: boolean): number {
    const text = whole.slice(0, EXAMINED);
    if (PEM_MARK.test(text)) return -1;
    const lead = skipLead(text);
    const only = /^[\w+/-]+={0,2}(?=\s*$)|^(?:[\w+/]{4})+[\w+/]{2}[\w+/=]=(?=[\w+/]+=)/.exec(text.slice(lead))?.[0];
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
    if (this.last && this.open && word.length === this.width + 1 && word.length % 4 === 0)
      throw this.misaligned(this.last);
    if (!this.last || word === '' || word.length > this.width || PEM_MARK.test(word)) return false;
    // Only the last line of wrapped base64 is short.
    if (this.lastWidth < this.width && this.open) throw this.misaligned(this.last);
    return (
      this.lastWidth === this.width &&
      (/^[\w+/-]*={0,2}$/.test(word) || (word.length === this.width && !word.includes(' ')))
    );
  }

  read(line: Line, from: number, bytes: ByteBuffer): Stop {
    const { text } = line;
    // Messages that were encoded one by one and then joined have padding between them.
    for (let at = skipSpaces(text, from); ; ) {
      const [whole, word, padding] = matchAt(WORD, text, at) ?? ['', '', ''];
      this.decode(word, bytes);
      if (line.more && at + whole.length === text.length) return { index: at + word.length, tail: false };
      at += whole.length;
      this.last = line;
      this.lastWidth = whole.length;
      this.width = Math.max(this.width, whole.length);
      this.padding += padding.length;
      const joined = padding !== '' && /[\w+/]/.test(text.charAt(at));
      refuseElision(line, at);
      if (!joined && !matchAt(TAIL, text, at) && !(padding && startsRemark(text, skipSpaces(text, at))))
        throw new DumpError(line, at, `${quote(text[at])} is not base64; mend it or copy it again`);
      if (skipSpaces(text, at) < text.length || (this.padding > 0 && this.rest.length + this.padding >= 4))
        this.close(bytes);
      if (!joined) return { index: at, tail: true };
    }
  }

  close(bytes: ByteBuffer): void {
    this.padded ||= this.padding > 0;
    const misaligned = this.padded ? (this.rest.length + this.padding) % 4 !== 0 : this.rest.length === 1;
    if (this.last && misaligned) throw this.misaligned(this.last);
    bytes.append(Buffer.from(this.rest, 'base64'));
    this.rest = '';
    this.last = undefined;
    this.width = 0;
    this.padding = 0;
  }

  private decode(word: string, bytes: ByteBuffer): void {
    const characters = this.rest + word;
    const whole = characters.length & ~3;
    bytes.append(Buffer.from(characters.slice(0, whole), 'base64'));
    this.rest = characters.slice(whole);
  }

  private misaligned(line: Line): DumpError {
    return new DumpError(
      line,
      line.text.trimEnd().length - 1,
      'the base64 that ends here has a character too few or too many; copy it again',
    );
  }
}
