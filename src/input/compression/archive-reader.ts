import { basename } from 'node:path';
import { InputError, reasonOf } from '../../base/errors.js';
import { MIB } from '../../base/limits.js';
import { clip, plural, quote } from '../../base/words.js';
import type { Report } from '../../model/finding.js';
import { DUMP_SKIPPED } from '../dump/findings.js';
import { CAPTURE_TRUNCATED } from '../findings.js';
import { identify, refusal, SNIFFED_BYTES, unsupportedZip } from '../signatures.js';
import type { ContentReader } from './content-reader.js';
import { UnsupportedZip, type ZipEvent, ZipStream } from './zip.js';

/** Folders, and what macOS and Windows add of their own accord. */
const CLUTTER = /\/$|(?:^|\/)(?:__MACOSX\/|\.DS_Store$|Thumbs\.db$)/;
/** Files that are no capture wait until it is known whether the archive has one. Past these, it is taken to have none. */
const MOST_HELD_BYTES = 32 * MIB;
const MOST_HELD_FILES = 1000;

interface ArchivedFile {
  readonly name: string;
  readonly pieces: Buffer[];
  length: number;
  /** Set once the file is known to be one to read. */
  reader?: ContentReader;
}

/** Reads the captures in a zip archive, in its order. An archive with no capture is taken to hold dumps. */
export class ArchiveReader implements ContentReader {
  private readonly name: string;
  private readonly report: Report;
  private readonly open: (name: string) => ContentReader;
  private readonly zip = new ZipStream();
  private holds: 'captures' | 'dumps' | undefined;
  private file: ArchivedFile | undefined;
  private readonly held: ArchivedFile[] = [];
  private heldBytes = 0;
  private leftOut: { first: string; count: number } | undefined;

  constructor(name: string, report: Report, open: (name: string) => ContentReader) {
    this.name = name;
    this.report = report;
    this.open = open;
  }

  async *write(chunk: Buffer): AsyncGenerator<void> {
    for await (const event of this.unzip(chunk)) {
      if (event === null) yield* this.endFile();
      else if (typeof event !== 'string') yield* this.add(event);
      else this.file = CLUTTER.test(event) ? undefined : { name: event, pieces: [], length: 0 };
    }
  }

  async *idle(): AsyncGenerator<void> {
    if (this.file?.reader) yield* this.file.reader.idle();
    else yield;
  }

  async *end(): AsyncGenerator<void> {
    const isInFile = this.file?.reader !== undefined;
    yield* this.endFile('zip');
    if (!this.zip.isWhole && !isInFile)
      this.report(
        CAPTURE_TRUNCATED,
        `${basename(this.name)} ends inside its zip data; the files before the cut were read`,
      );
    if (!this.holds && this.held.length === 0 && this.zip.isWhole)
      throw new InputError(`${this.name} has only empty files`);
    if (!this.holds) yield* this.settle('dumps');
    if (!this.leftOut) return;
    const { first, count } = this.leftOut;
    const others = count > 1 ? ` and ${plural(count - 1, 'other file')}` : '';
    this.report(DUMP_SKIPPED, `only the captures in ${basename(this.name)} were read, not ${quote(first)}${others}`);
  }

  close(): void {
    this.file?.reader?.close();
  }

  private async *unzip(chunk: Buffer): AsyncGenerator<ZipEvent> {
    try {
      yield* this.zip.write(chunk);
    } catch (error) {
      if (error instanceof UnsupportedZip) throw refusal(this.name, unsupportedZip(error.message));
      const place = this.file ? ` in ${quote(this.file.name)}` : '';
      throw new InputError(`${this.name}: broken zip data${place}: ${reasonOf(error)}`);
    }
  }

  private async *add(piece: Buffer): AsyncGenerator<void> {
    const { file } = this;
    if (file?.reader) return yield* file.reader.write(piece);
    if (file) {
      const isSniffed = file.length >= SNIFFED_BYTES;
      file.pieces.push(Buffer.from(piece));
      file.length += piece.length;
      this.heldBytes += piece.length;
      if (!isSniffed && file.length >= SNIFFED_BYTES) yield* this.classify(file);
      if (!this.holds && this.heldBytes > MOST_HELD_BYTES) yield* this.settle('dumps');
      if (this.holds === 'dumps' && !file.reader) yield* this.start(file);
    }
    yield;
  }

  private async *endFile(cut?: string): AsyncGenerator<void> {
    if (this.file && !this.file.reader && this.file.length > 0) yield* this.classify(this.file);
    const { file } = this;
    if (file?.reader) yield* file.reader.end(cut);
    else if (file?.length && this.held.push(file) > MOST_HELD_FILES) yield* this.settle('dumps');
    this.file = undefined;
  }

  private async *classify(file: ArchivedFile): AsyncGenerator<void> {
    const content = identify(Buffer.concat(file.pieces, Math.min(file.length, SNIFFED_BYTES)));
    // A capture that cannot be read is started too, so that its cause is named.
    const isCapture = typeof content === 'object' ? content.isCapture : content !== undefined;
    if (isCapture && !this.holds) yield* this.settle('captures');
    if (isCapture || this.holds === 'dumps') yield* this.start(file);
    else if (this.holds) {
      this.leaveOut(file);
      this.file = undefined;
    }
  }

  private async *settle(holds: 'captures' | 'dumps'): AsyncGenerator<void> {
    this.holds = holds;
    for (const file of this.held.splice(0)) {
      if (holds === 'captures') this.leaveOut(file);
      else yield* (yield* this.start(file)).end();
    }
  }

  private async *start(file: ArchivedFile): AsyncGenerator<void, ContentReader> {
    // The name is the archive's text, and goes into messages.
    file.reader = this.open(`${this.name}:${clip(basename(file.name), 80).replace(/\p{C}/gu, '?')}`);
    for (const piece of file.pieces.splice(0)) yield* file.reader.write(piece);
    return file.reader;
  }

  private leaveOut({ name }: ArchivedFile): void {
    this.leftOut ??= { first: name, count: 0 };
    this.leftOut.count++;
  }
}
