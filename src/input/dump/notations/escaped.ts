import type { ByteBuffer } from '../byte-buffer.js';
import { LONGEST_ESCAPE, readString, type StringSyntax } from '../escapes.js';
import { DumpError, type Line, matchAt, skip } from '../lines.js';
import { type Notation, refuseElision, secondData, skipLead } from './notation.js';

const BYTE_ESCAPE = /(?<!\\)(?:\\\\){0,64}\\(?:x[\da-f]{2}|[0-3][0-7]{2}|0|u00[01][\da-f])/i;
const STRING = /(?<![\w\\])([b$]?)(?:"(?:[^"\\]|\\.)*(?:"|\\?$)|'(?:[^'\\]|\\.)*(?:'|\\?$))/gi;
const OPENING = /([b$]?)(["'])/iy;
const JOINT = /[\s,+.]*(?=b?["'])/iy;
/** Left to be read as hex: PostgreSQL's `\x0800…`, and escapes with spaces between them or a comment after. */
const PLAIN_HEX = /\\x[\da-f]{8,}\s*$|(?:\\x[\da-f]{2}[\s,]+){3}|(?:\\x[\da-f]{2}){1,400}\s+(?:$|#\s|\/\/\s)/iy;
/** An escape that the end of a wrapped line cuts. */
const CUT_ESCAPE = /(?<!\\)(?:\\\\)*(\\(?:x[\da-f]?)?)$/i;
const UNQUOTED: StringSyntax = { quote: '', octal: true };

function refuseSecondString(line: Line, index: number): '' {
  const rest = line.text.slice(index);
  const second = /^[\s,;)]*(?:#|\/[/*])/.test(rest) ? null : BYTE_ESCAPE.exec(rest);
  if (second) throw secondData(line, index + second.index);
  return '';
}

/** String literals with escapes, as in C, Python, Go, Rust and the shell, or such escapes with no quotes. */
export class EscapedNotation implements Notation {
  /** The string that is being read. */
  private string: { line: Line; index: number; syntax: StringSyntax } | undefined;
  private cutEscape = '';
  private inTail = false;

  get open(): boolean {
    return this.string !== undefined;
  }

  locate(text: string, trusted: boolean): number {
    if (!trusted && !text.includes('\\')) return -1;
    const lead = skipLead(text);
    const first = BYTE_ESCAPE.exec(text);
    for (let string = matchAt(STRING, text, lead); string; string = STRING.exec(text)) {
      if (first && string.index > first.index) break;
      const plain =
        trusted &&
        (/b/i.test(string[1]) || (string.index === lead && /^[\s,+;)\\]*$/.test(text.slice(STRING.lastIndex))));
      if (plain || BYTE_ESCAPE.test(string[0])) return string.index;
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

  read(whole: Line, from: number, bytes: ByteBuffer): string {
    if (whole.column === 0) this.inTail = false;
    if (this.inTail) return '';
    const line = this.rejoin(whole);
    const { text } = line;
    for (let at = from; ; ) {
      if (!this.string) {
        const opening = matchAt(OPENING, text, at);

        const rust = opening?.[0].toLowerCase() === 'b"' && !/(?<!\\)\\[1-7]/.test(text);
        this.string = { line, index: at, syntax: opening ? { quote: opening[2], octal: !rust } : UNQUOTED };
        at += opening?.[0].length ?? 0;
      }
      const { syntax } = this.string;
      const cut = line.more ? undefined : CUT_ESCAPE.exec(text.slice(-64))?.[1];
      const limit = text.length - (line.more ? LONGEST_ESCAPE : (cut?.length ?? 0));
      at = readString(line, at, limit, syntax, bytes);
      if (at >= limit) {
        if (line.more) return text.slice(at);
        this.cutEscape = text.slice(at);
        if (syntax === UNQUOTED && this.cutEscape === '') this.string = undefined;
        return '';
      }
      this.string = undefined;
      refuseElision(line, ++at);
      const joint = matchAt(JOINT, text, at);
      // After a comma, the next string may be another field of a log record.
      this.inTail =
        !joint ||
        (joint[0].includes(',') && !/^(?:b["']|["']\\)/i.test(text.slice(JOINT.lastIndex, JOINT.lastIndex + 2)));
      if (this.inTail) return refuseSecondString(line, at);
      at = skip(JOINT, text, at);
    }
  }

  close(): void {
    if (!this.string) return;
    throw new DumpError(
      this.string.line,
      this.string.index,
      'this string is never closed, so its end may be missing; copy all of it',
    );
  }

  /** A backslash that ends a line is half an escape if the rest follows, and otherwise only joins the lines. */
  private rejoin(line: Line): Line {
    const cut = this.cutEscape;
    this.cutEscape = '';
    if (cut === '' || (cut === '\\' && !/^(?:x[\da-f]{2}|[0-7nrt'"]|\\(?!x[\da-f]{2}))/i.test(line.text))) return line;
    return { ...line, text: cut + line.text };
  }
}
