import { type Assembler, RUN_BYTES } from '../assembly/assembler.js';
import { findBytes, namesTraffic } from '../byte-finder.js';
import { DumpError, type Line, type LineReader, skipSpaces } from '../lines.js';
import { isComment, isPrompt } from '../prose.js';
import type { KnownLabels } from './known-labels.js';
import { type Notation, refuseElision, skipLead } from './notation.js';

const FIRST_ROW = /^\s*(?:0{7,16}:?\s+(?:[\da-f]{2}\s+){8}|0{4,16}:\s+[\da-f]{2,8}\s)/i;

const OMISSION = /^\s*[[(]?(?:\.{3}|…)[\])]?\s*$/;

/** Reads lines of bytes with no offsets, and passes over the titles, comments and log lines among them. */
export class NotationReader implements LineReader {
  private readonly main: Notation;
  private readonly others: readonly Notation[];
  private readonly assembler: Assembler;
  /** Of the main notation. They are learnt from the sample first, so that a short line may be the first. */
  private readonly labels: KnownLabels | undefined;
  private readonly tabMarksSide: boolean;
  /** The notation of the last line, if that had bytes. */
  private current: Notation | undefined;
  /** What the last piece of a long line left for the next. Undefined once the line's bytes have ended. */
  private carried: string | undefined;
  /** How many of the waiting bytes came before the line that is being read. */
  private sound = 0;
  private started = false;
  private afterPrompt = false;

  /** The first notation is the dump's own. The others are tried only on a line that holds nothing else. */
  constructor(
    [main, ...others]: readonly Notation[],
    assembler: Assembler,
    labels?: KnownLabels,
    tabMarksSide = false,
  ) {
    this.labels = labels;
    this.main = main;
    this.others = others;
    this.assembler = assembler;
    this.tabMarksSide = tabMarksSide;
  }

  line(line: Line): void {
    this.sound = this.assembler.bytes.length;
    if (line.column > 0) {
      const { carried } = this;
      if (carried === undefined) this.assembler.heading(line);
      else this.read({ ...line, text: carried + line.text, column: line.column - carried.length }, 0);
      return;
    }
    this.carried = undefined;
    const last = this.current ?? this.main;
    if (last.continues(line)) {
      this.current = last;
      this.assembler.label(this.assembler.bytes.length > 0 ? { ...line, context: undefined } : line, '');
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
    const label = line.text.slice(0, start);
    refuseMoreBytes(line, 0, label, this.current);
    this.assembler.label(line, label);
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
    if (text === '') return -1;
    // Python's prompt for a further line is three dots too.
    const { afterPrompt } = this;
    this.afterPrompt = isPrompt(text) || (afterPrompt && text.startsWith('...'));
    if (this.afterPrompt || isComment(text)) return -1;
    if (this.started && /^\s*\*\s*$/.test(text)) {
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
    let start = this.labels?.locate(text, this.main) ?? this.main.locate(text, true);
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
    const { current, assembler } = this;
    if (!current) return;
    this.started = true;
    const { index, tail } = current.read(line, from, assembler.bytes);
    const rest = line.text.slice(index);
    this.carried = tail ? undefined : rest;
    if (tail && rest !== '') {
      refuseMoreBytes(line, index, rest, current);
      assembler.trailer(line, rest);
    }
    if (line.more || (current.open && assembler.bytes.length > RUN_BYTES)) assembler.drain();
    else if (!current.open) assembler.endBlock();
  }
}

/** Throws if the text before or after a line's bytes names more of them in the same notation. */
function refuseMoreBytes(line: Line, index: number, text: string, { name }: Notation): void {
  const found = isComment(text) ? undefined : findBytes(text);
  // Hex in pairs is a list of numbers too.
  if (!found || (found.notation !== name && !(found.notation === 'list' && name === 'hex'))) return;
  const label = text.slice(0, found.index).replace(/(?:b?["']|[[{<]+)[^\s=:]*$/, '');
  if (!namesTraffic(label.slice(-24))) return;
  throw new DumpError(
    line,
    index + found.index,
    'this line has more bytes here, and nothing says how they relate to the others; put each on a line of its own',
  );
}
