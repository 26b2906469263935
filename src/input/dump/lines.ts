import { KIB } from '../../base/limits.js';

/** A line of text without its ending and colour codes, or one piece of a long line. */
export interface Line {
  readonly text: string;
  readonly number: number;
  /** How many characters of the line came in earlier pieces. */
  readonly column: number;
  /** Whether another piece of this line follows. */
  readonly more: boolean;
  /** How many characters of a wrapper stood before the text. */
  readonly shift?: number;
  /** What a wrapper said of this line and those after it, written like a log prefix. */
  readonly context?: string;
}

/** Reads one shape of dump. Its methods throw DumpError. */
export interface LineReader {
  line(line: Line): void;
  idle(): void;
  end(): void;
  /** After a fault: passes on what came before the bad line. */
  salvage(): void;
}

/** Why a dump cannot be read, and where. The message gives the cause, then the remedy. */
export class DumpError extends Error {
  readonly place: string;

  constructor(line: Line, index: number, message: string) {
    super(message);
    this.place = `line ${line.number}, column ${(line.shift ?? 0) + line.column + index + 1}`;
  }
}

const PIECE_CHARACTERS = 64 * KIB;
const LONGEST_COLOUR_CODE = 40;
const ESCAPE = '\x1b';
const TERMINAL_CODES = new RegExp(`${ESCAPE}(?:\\[[0-?]*[ -/]*[@-~]|\\][^\x07${ESCAPE}]{0,256}\x07|\\(B)`, 'g');
const UNUSUAL = /[^\t -~]/;
/** What web pages and word processors put in. */
const WIDE_SPACES = /[\u00a0\u2000-\u200a\u202f\u3000]/g;
const INVISIBLE = /[\u200b\u2060\ufeff]/g;
const ENDING = /\r\n?|\n/g;
const END_OF_FILE_MARK = '\x1a';

function clean(text: string): string {
  if (!UNUSUAL.test(text)) return text;
  if (text === END_OF_FILE_MARK) return '';
  return text.replace(TERMINAL_CODES, '').replace(WIDE_SPACES, ' ').replace(INVISIBLE, '');
}

/** Where to cut a long line so that no colour code, sign-extended byte or surrogate pair is split. */
function pieceLength(text: string): number {
  const from = PIECE_CHARACTERS - LONGEST_COLOUR_CODE;
  const end = text.slice(from, PIECE_CHARACTERS);
  const code = end.includes(ESCAPE) ? end.lastIndexOf(ESCAPE) : end.search(/(?:0x?)?(?<!f)f+[\da-f]?$/i);
  if (code >= 0) return from + code;
  return (text.charCodeAt(PIECE_CHARACTERS) & 0xfc00) === 0xdc00 ? PIECE_CHARACTERS - 1 : PIECE_CHARACTERS;
}

/** Cuts text into lines at LF, CRLF or CR, and long lines into pieces. */
export class LineSplitter {
  private readonly take: (line: Line) => void;
  private rest = '';
  private number = 1;
  private column = 0;
  private afterReturn = false;

  constructor(take: (line: Line) => void) {
    this.take = take;
  }

  write(text: string): void {
    if (text === '') return;
    let start = this.afterReturn && text.startsWith('\n') ? 1 : 0;
    for (let ending = matchAt(ENDING, text, start); ending; ending = matchAt(ENDING, text, start)) {
      this.add(text.slice(start, ending.index));
      this.endLine();
      start = ending.index + ending[0].length;
    }
    this.add(text.slice(start));
    this.afterReturn = text.endsWith('\r');
  }

  end(): void {
    if (this.rest !== '') this.endLine();
  }

  private add(text: string): void {
    this.rest += text;
    while (this.rest.length > PIECE_CHARACTERS) {
      const length = pieceLength(this.rest);
      const piece = clean(this.rest.slice(0, length));
      this.rest = this.rest.slice(length);
      this.take({ text: piece, number: this.number, column: this.column, more: true });
      this.column += piece.length;
    }
  }

  private endLine(): void {
    const line = { text: clean(this.rest), number: this.number++, column: this.column, more: false };
    this.rest = '';
    this.column = 0;
    this.take(line);
  }
}

/** For text that outlives its line. A part of a string would keep the whole chunk of input alive. */
export function ownCopy(text: string): string {
  return Buffer.from(text).toString();
}

/** What a sticky or global pattern matches from this index on. */
export function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

/** The index after what a sticky pattern matches here; the same index if it does not match. */
export function skip(pattern: RegExp, text: string, index: number): number {
  pattern.lastIndex = index;
  return pattern.test(text) ? pattern.lastIndex : index;
}

export function skipSpaces(text: string, index: number): number {
  let at = index;
  while (text.charCodeAt(at) === 0x20 || text.charCodeAt(at) === 0x09) at++;
  return at;
}

/** The word at this index, for an error message. */
export function wordAt(text: string, index: number): string {
  return matchAt(/[^\s,]{1,40}/y, text, index)?.[0] ?? text.charAt(index);
}
