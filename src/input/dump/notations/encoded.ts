import type { ByteBuffer } from '../byte-buffer.js';
import { DumpError, type Line, matchAt } from '../lines.js';
import type { Reading } from '../reading.js';
import { EXAMINED, type Notation, refuseElision, type Stop } from './notation.js';

/** A way to write bytes among plain characters, with no backslashes. */
interface Encoding {
  /** Ends where the bytes start, in a line that is surely so encoded, and in one that may be. */
  readonly sure: RegExp;
  readonly likely: RegExp;
  /** One byte, as hex in the first group or as a character. */
  readonly byte: RegExp;
  /** What must stand after the last. */
  readonly end: RegExp;
}

const URL_CHARACTER = String.raw`[\w@*+./~!()-]`;
const urlWith = (escapes: string): RegExp =>
  new RegExp(`(?<!${URL_CHARACTER}|%)(?=(?:${URL_CHARACTER}|%\\w\\w)*?${escapes})`, 'i');

const ENCODINGS: readonly Encoding[] = [
  // The wire log of Apache HttpClient escapes no quote, and tells of a close or an error as if that were data.
  {
    sure: /(?:^|>> |<< )"(?=.*\[0x[\da-f]{1,8}\])/,
    likely: /(?:^|>> |<< )"(?!end of stream"|\[(?:read|write)\] I\/O error)/,
    byte: /\[0x(?:f{6})?([\da-f]{1,2})\]|\[\\[rn]\]|(?!"$)[ -~]/y,
    end: /"$/y,
  },
  // Percent-encoding, as in a URL or from JavaScript's escape().
  {
    sure: urlWith(String.raw`%[01][\da-f](?:${URL_CHARACTER}{0,16}%[\da-f]{2}){3}`),
    likely: urlWith(String.raw`%[0189a-f][\da-f]`),
    byte: new RegExp(String.raw`[ ,:]?%([\da-f]{2})|${URL_CHARACTER}`, 'iy'),
    end: /$|[\s"'`,;&\]}]/y,
  },
];
const CHARACTERS: Readonly<Record<string, string>> = { '[\\r]': '\r', '[\\n]': '\n' };
const LONGEST_BYTE = 12;

/** Text in which only the bytes that are not printable are written in hex. */
export class EncodedNotation implements Notation {
  readonly name = 'encoded';
  readonly open = false;
  private readonly reading: Reading;
  private encoding = ENCODINGS[0];
  /** A dump keeps to one encoding, and its other lines may well have a URL. */
  private candidates = ENCODINGS;

  constructor(reading: Reading) {
    this.reading = reading;
  }

  locate(whole: string, trusted: boolean): number {
    if (!whole.includes('%') && !whole.includes('"')) return -1;
    const text = whole.slice(0, EXAMINED);
    for (const encoding of this.candidates) {
      const start = (trusted ? encoding.likely : encoding.sure).exec(text);
      if (!start) continue;
      this.encoding = encoding;
      this.candidates = [encoding];
      return start.index + start[0].length;
    }
    return -1;
  }

  continues(): boolean {
    return false;
  }

  read(line: Line, from: number, bytes: ByteBuffer): Stop {
    const { text } = line;
    for (let index = from; ; ) {
      if (line.more && text.length - index <= LONGEST_BYTE) return { index, tail: false };
      if (text[index] === '.' && /^\.{3}\s*$/.test(text.slice(index, index + 8))) refuseElision(line, index);
      const byte = matchAt(this.encoding.byte, text, index);
      if (!byte && matchAt(this.encoding.end, text, index)) return { index, tail: true };
      if (!byte) throw new DumpError(line, index, 'the encoded bytes break off here; copy the line again, whole');
      bytes.push(byte[1] ? Number.parseInt(byte[1], 16) : this.characterOf(byte[0]).charCodeAt(0));
      index += byte[0].length;
    }
  }

  close(): void {}

  /** A form's encoding writes a space as a plus. */
  private characterOf(written: string): string {
    if (written !== '+' || this.encoding === ENCODINGS[0]) return CHARACTERS[written] ?? written;
    const character = this.reading.choose('plus', ['+', ' ']);
    this.reading.assume('plus', `"+" was read as ${character === '+' ? 'itself, not as a space' : 'a space'}`);
    return character;
  }
}
