import { type Assembler, RUN_BYTES } from '../assembly/assembler.js';
import { DumpError, type Line, type LineReader, skipSpaces } from '../lines.js';
import { isComment, isPrompt } from '../prose.js';
import { type Notation, refuseElision, skipLead } from './notation.js';

const FIRST_ROW = /^\s*(?:0{7,16}:?\s+(?:[\da-f]{2}\s+){8}|0{4,16}:\s+[\da-f]{2,8}\s)/i;

const OMISSION = /^\s*[[(]?(?:\.{3}|…)[\])]?\s*$/;

/** Reads lines of bytes with no offsets, and passes over the titles, comments and log lines among them. */
export class NotationReader implements LineReader {
  private readonly main: Notation;
  private readonly others: readonly Notation[];
  private readonly assembler: Assembler;
  private readonly tabMarksSide: boolean;
  /** The notation of the last line, if that had bytes. */
  private current: Notation | undefined;
  private carried = '';
  /** How many of the waiting bytes came before the line that is being read. */
  private sound = 0;
  private started = false;

  /** The first notation is the dump's own. The others are tried only on a line that holds nothing else. */
  constructor([main, ...others]: readonly Notation[], assembler: Assembler, tabMarksSide: boolean) {
    this.main = main;
    this.others = others;
    this.assembler = assembler;
    this.tabMarksSide = tabMarksSide;
  }

  line(line: Line): void {
    this.sound = this.assembler.bytes.length;
    if (line.column > 0) {
      this.read({ ...line, text: this.carried + line.text, column: line.column - this.carried.length }, 0);
      return;
    }
    const last = this.current ?? this.main;
    if (last.continues(line)) {
      this.current = last;
      this.assembler.label(line, '');
      this.read(line, 0);
      return;
    }
    this.closeCurrent();
    const start = this.locate(line);
    if (!this.current) {
      this.assembler.heading(line);
      return;
    }
    const margin = this.assembler.margin ?? (this.tabMarksSide ? 0 : undefined);
    if (margin !== undefined) this.assembler.indent(skipSpaces(line.text, 0) > margin);
    this.assembler.label(line, line.text.slice(0, start));
    this.read(line, start);
  }

  idle(): void {
    this.assembler.drain();
  }

  end(): void {
    this.sound = this.assembler.bytes.length;
    this.closeCurrent();
    this.assembler.end();
  }

  salvage(): void {
    this.assembler.bytes.length = Math.min(this.sound, this.assembler.bytes.length);
    this.assembler.endBlock();
  }

  private closeCurrent(): void {
    this.current?.close(this.assembler.bytes);
    this.current = undefined;
    this.assembler.endBlock();
    this.sound = this.assembler.bytes.length;
  }

  private locate(line: Line): number {
    const { text } = line;
    if (text === '' || isComment(text) || isPrompt(text)) return -1;
    if (text.trim() === '*' && this.started) {
      throw new DumpError(
        line,
        text.indexOf('*'),
        'this "*" stands for repeated rows, and there are no offsets to count them by; dump again with -v',
      );
    }
    if (this.started && OMISSION.test(text)) refuseElision(line, text.search(/[.…]/));
    if (this.started && FIRST_ROW.test(text) && text.includes('  ', 12)) {
      throw new DumpError(
        line,
        0,
        'rows with offsets start here, after bytes without; give each style of dump its own input',
      );
    }
    let start = this.main.locate(text, true);
    this.current = start >= 0 ? this.main : undefined;
    for (const other of start >= 0 ? [] : this.others) {
      start = other.locate(text, false);
      if (start !== skipLead(text) || text.trim().length < 16) continue;
      this.current = other;
      break;
    }
    return start;
  }

  private read(line: Line, from: number): void {
    if (!this.current) return;
    this.started = true;
    this.carried = this.current.read(line, from, this.assembler.bytes);
    if (line.more || (this.current.open && this.assembler.bytes.length > RUN_BYTES)) this.assembler.drain();
    else if (!this.current.open) this.assembler.endBlock();
  }
}
