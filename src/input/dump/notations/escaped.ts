import type { Repeat } from '../assembly/assembler.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { LONGEST_ESCAPE, readString, type StringSyntax } from '../escapes.js';
import { DumpError, type Line, matchAt, skip } from '../lines.js';
import type { Reading } from '../reading.js';
import { GDB_VALUE, type Notation, neverClosed, REPEATS, refuseElision, type Stop, skipLead } from './notation.js';

const BYTE_ESCAPE = /(?<!\\)(?:\\\\){0,64}\\(?:x[\da-f]{2}|x\{[\da-f]{1,2}\}|[0-3][0-7]{2}|0|u00[01][\da-f])/i;
const STRING = /(?<![\w\\])([b$]?)(?:"(?:[^"\\]|\\.)*(?:"|\\?$)|'(?:[^'\\]|\\.)*(?:'|\\?$))/gi;
const OPENING = /([b$]?)(["'])/iy;
const JOINT = /[\s,+.]*(?=b?["'])/iy;
/** After a comma, a string may be another field of a log record. These can only be more bytes. */
const MORE_BYTES = /b["']|["']\\|'.' <repeats/iy;
/** Left to be read as hex: PostgreSQL's `\x0800…`, and escapes with spaces between them or a comment after. */
const PLAIN_HEX = /\\x[\da-f]{8,}\s*$|(?:\\x[\da-f]{2}[\s,]+){3}|(?:\\x[\da-f]{2}){1,400}\s+(?:$|#\s|\/\/\s)/iy;
const OD_CHARACTERS = /\\0 {2}\\0 {2}/g;
/** An escape that the end of a wrapped line cuts. */
const CUT_ESCAPE = /(?<!\\)(?:\\\\)*(\\(?:x[\da-f]?)?)$/i;

/** String literals with escapes, as in C, Python, Go, Rust, Ruby, gdb and the shell, or such escapes with no quotes. */
export class EscapedNotation implements Notation {
  readonly name = 'escaped';
  private readonly reading: Reading;
  private readonly repeat: Repeat;
  /** The string that is being read. */
  private string: { line: Line; index: number; syntax: StringSyntax } | undefined;
  private cutEscape = '';
  private fromGdb = false;

  constructor(reading: Reading, repeat: Repeat) {
    this.reading = reading;
    this.repeat = repeat;
  }

  get open(): boolean {
    return this.string !== undefined;
  }

  locate(text: string, trusted: boolean): number {
    if (!trusted && !text.includes('\\')) return -1;
    const lead = skipLead(text);
    const first = BYTE_ESCAPE.exec(text);
    for (let string = matchAt(STRING, text, lead); string; string = STRING.exec(text)) {
      const { index } = string;
      if (first && index > first.index) break;
      // gdb's `118 'v'` is an item of a list.
      if (/\d $/.test(text.slice(index - 2, index)) && /^'(?:.|\\.|\\\d{3})'$/.test(string[0])) return -1;
      const isAlone = index === lead && /^[\s,+;)\\]*$/.test(text.slice(STRING.lastIndex));
      const isPlain = trusted && (/b/i.test(string[1]) || isAlone);
      if (isPlain || BYTE_ESCAPE.test(string[0]) || (first && GDB_VALUE.test(text))) return index;
    }
    if (!first || matchAt(PLAIN_HEX, text, first.index)) return -1;
    const start = Math.max(lead, text.lastIndexOf(' ', first.index) + 1);
    const label = /^\w+[:=](?=\\)/.exec(text.slice(start))?.[0] ?? '';
    // One escape alone is more likely a Windows path.
    return BYTE_ESCAPE.test(text.slice(first.index + first[0].length)) || (trusted && first.index === lead)
      ? start + label.length
      : -1;
  }

  continues(): boolean {
    return this.open;
  }

  read(whole: Line, from: number, bytes: ByteBuffer): Stop {
    const line = this.rejoin(whole);
    const { text } = line;
    const stop = (index: number, tail: boolean): Stop => ({ index: index - text.length + whole.text.length, tail });
    if (!this.string && line.column === 0) this.fromGdb = GDB_VALUE.test(text);
    for (let at = from; ; ) {
      if (!this.string) {
        const opening = matchAt(OPENING, text, at);
        if (!opening && matchAt(OD_CHARACTERS, text, at))
          throw new DumpError(line, at, 'od -c without offsets does not tell spaces from padding; use od -An -v -tx1');
        const rust = opening?.[0].toLowerCase() === 'b"' && !/(?<!\\)\\[1-7]/.test(text);
        this.string = {
          line,
          index: at,
          syntax: {
            quote: opening?.[2] ?? '',
            octal: !rust,
            isDecimal: () =>
              !rust && this.reading.isSo('escapes', 'numbers after a backslash were read as decimal, not octal'),
            // JavaScript's binary strings and Python's str hold a byte in each character. Go and Ruby print UTF-8.
            isLatin1: () => this.reading.isSo('charset', 'characters were read as Latin-1, not UTF-8'),
          },
        };
        at += opening?.[0].length ?? 0;
      }
      const { syntax } = this.string;
      const cut = line.more ? undefined : CUT_ESCAPE.exec(text.slice(-64))?.[1];
      const limit = text.length - (line.more ? LONGEST_ESCAPE : (cut?.length ?? 0));
      at = readString(line, at, limit, syntax, bytes);
      if (at >= limit) {
        if (line.more) return stop(at, false);
        this.cutEscape = text.slice(at);
        if (syntax.quote === '' && this.cutEscape === '') this.string = undefined;
        return stop(text.length, false);
      }
      this.string = undefined;
      const last = bytes.at(bytes.length - 1);
      const repeats = matchAt(REPEATS, text, ++at);
      if (repeats) this.repeat(line, Uint8Array.of(last), Number(repeats[1]) - 1);
      at += repeats?.[0].length ?? 0;
      refuseElision(line, at);
      const joint = matchAt(JOINT, text, at);
      if (!joint || (joint[0].includes(',') && !repeats && !matchAt(MORE_BYTES, text, JOINT.lastIndex))) {
        if (this.fromGdb && at === text.length && this.lacksFinalZero(line, last)) bytes.push(0);
        return stop(at, true);
      }
      at = skip(JOINT, text, at);
    }
  }

  close(): void {
    if (this.string) throw neverClosed('string', this.string);
  }

  /** gdb leaves out the last byte of an array if it is zero, so one that it shows as last was followed by another. */
  private lacksFinalZero({ number }: Line, last: number): boolean {
    const lacks = last === 0 || this.reading.choose(`final zero ${number}`, [false, true]);
    if (lacks)
      this.reading.assume('final zero', 'a zero was added after a string, since gdb leaves out the last; p/x shows it');
    return lacks;
  }

  /** A backslash that ends a line is half an escape if the rest follows, and otherwise only joins the lines. */
  private rejoin(line: Line): Line {
    const cut = this.cutEscape;
    this.cutEscape = '';
    if (cut === '' || (cut === '\\' && !/^(?:x[\da-f]{2}|[0-7nrt'"]|\\(?!x[\da-f]{2}))/i.test(line.text))) return line;
    return { ...line, text: cut + line.text };
  }
}
