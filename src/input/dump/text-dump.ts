import { InputError } from '../../base/errors.js';
import { KIB } from '../../base/limits.js';
import { createPieceDecoder, type PieceDecoder, type TextEncoding } from '../../base/text-encoding.js';
import { quote } from '../../base/words.js';
import type { InputParser, InputSink } from '../sink.js';
import { detectReader } from './detect.js';
import type { DumpFormat } from './formats.js';
import { DumpError, type Line, type LineReader, LineSplitter, skipSpaces } from './lines.js';
import { isComment } from './prose.js';
import { DISSECTION, refuse, refuseLossy, VAR_DUMP_STRING } from './refusals.js';
import { mayBeWrapper } from './wrappers/forms.js';
import { createUnquoter } from './wrappers/quotes.js';
import { LONGEST_WRAPPER, Unwrapper } from './wrappers/unwrapper.js';

/** How much text the shape of a dump is decided from. */
const SAMPLE_CHARACTERS = 256 * KIB;
/** Of a sample with no bytes in it, the last lines are kept: they may be the title of what follows. */
const LINES_KEPT = 16;

/** Reads a dump in text: holds its first lines until their shape is known, and then streams. */
export class TextDump implements InputParser {
  private readonly name: string;
  private readonly sink: InputSink;
  private readonly format: DumpFormat | undefined;
  private readonly decode: PieceDecoder;
  private readonly splitter = new LineSplitter((line) => this.take(line));
  private reader: LineReader | undefined;
  /** Stands before the reader, once there is one. */
  private unwrapper: Unwrapper | undefined;
  private unquote = createUnquoter([]);
  private sample: Line[] = [];
  private sampled = 0;
  private sampledAtIdle = 0;
  private inWrapper = false;
  private firstWords: Line | undefined;

  constructor(name: string, sink: InputSink, format: DumpFormat | undefined, encoding: TextEncoding) {
    this.name = name;
    this.sink = sink;
    this.format = format;
    this.decode = createPieceDecoder(encoding);
  }

  write(chunk: Buffer): void {
    this.explaining(() => this.splitter.write(this.decode(chunk)));
  }

  idle(): void {
    this.explaining(() => {
      if (!this.reader && this.sampled !== this.sampledAtIdle) this.detect(true);
      this.sampledAtIdle = this.sampled;
      this.reader?.idle();
    });
  }

  end(): void {
    this.explaining(() => {
      this.splitter.write(this.decode());
      this.splitter.end();
      if (!this.reader) this.detect(false);
      const reader = this.reader ?? this.refuseAll();
      this.unwrapper?.end();
      reader.end();
    });
  }

  private take(line: Line): void {
    if (this.unwrapper) {
      this.unwrapper.line(this.unquote(line));
      return;
    }
    if (!this.firstWords && line.text.trim() !== '' && !isComment(line.text)) this.firstWords = line;
    this.sample.push(line);
    this.sampled += line.text.length + 1;
    // A wrapper can be opened only when all of it is there.
    if (line.column === 0) this.inWrapper = line.more && mayBeWrapper(line.text);
    if (this.sampled < SAMPLE_CHARACTERS || (this.inWrapper && line.more && line.column < LONGEST_WRAPPER)) return;
    this.detect(false);
    this.sample = this.sample.slice(-LINES_KEPT).filter(({ text }) => text.length < KIB);
    this.sampled = 0;
  }

  /** While the input has only paused, what is ambiguous so far is left for the rest to settle. */
  private detect(paused: boolean): void {
    // Opening a record would lose the fields by which this is known.
    if (this.format === undefined) refuse(this.sample, DISSECTION);
    this.unquote = createUnquoter(this.sample);
    const unquoted = this.sample.map(this.unquote);
    const lines: Line[] = [];
    const learnt = new Set<string>();
    const sampler = new Unwrapper((line) => lines.push(line), learnt);
    for (const line of unquoted) sampler.line(line);
    sampler.end();
    try {
      this.reader = detectReader({ lines, paused }, this.sink, this.format);
    } catch (error) {
      if (!paused || !(error instanceof DumpError)) throw error;
    }
    const { reader } = this;
    if (!reader) return;
    this.unwrapper = new Unwrapper((line) => reader.line(line), learnt);
    this.sample = [];
    for (const line of unquoted) this.unwrapper.line(line);
  }

  /** Says why no line was taken for bytes. */
  private refuseAll(): never {
    refuseLossy(this.sample);
    refuse(this.sample, VAR_DUMP_STRING);
    const line = this.firstWords;
    if (!line)
      throw new InputError(
        `${this.name}: there is nothing to read in it, comments aside; give a capture file or a hex dump`,
      );
    const start = skipSpaces(line.text, 0);
    const cause = this.format
      ? `is not ${this.format}, and no later line is`
      : 'is not hex, and no later line holds a dump';
    const remedy = this.format
      ? 'leave out --input-format'
      : 'give a pcap or pcapng file, or a dump such as xxd prints';
    throw new DumpError(line, start, `${quote(line.text.slice(start), 24)} ${cause}; ${remedy}`);
  }

  private explaining(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof DumpError)) throw error;
      this.salvage();
      throw new InputError(`${this.name}, ${error.place}: ${error.message}`);
    }
  }

  private salvage(): void {
    try {
      this.reader?.salvage();
    } catch (error) {
      // The first fault is the one to tell.
      if (!(error instanceof DumpError)) throw error;
    }
  }
}
