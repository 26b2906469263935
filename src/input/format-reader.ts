import { basename } from 'node:path';
import { InputError } from '../base/errors.js';
import { LIMITS, MIB } from '../base/limits.js';
import { PcapParser } from './capture/pcap.js';
import { PcapngParser } from './capture/pcapng.js';
import { CompressedReader, createDecompressor } from './compression/compressed-reader.js';
import type { ContentReader } from './compression/content-reader.js';
import type { Compression } from './compression/decompressor.js';
import { createDumpParser } from './dump/index.lazy.js';
import { CAPTURE_TRUNCATED } from './findings.js';
import type { InputFormat } from './formats.js';
import { identify, refusal, SNIFFED_BYTES, startsMagic } from './signatures.js';
import type { InputParser, InputSink } from './sink.js';
import { TextModeCheck } from './text-mode.js';

const PIECE_BYTES = MIB;

/** Bytes of a kind not yet known: holds the first few, then hands all to a parser or a decompressor. */
export class FormatReader implements ContentReader {
  private readonly name: string;
  private readonly sink: InputSink;
  private readonly format: InputFormat | undefined;
  /** How many compressions lie around it. */
  private readonly depth: number;
  private head: Buffer = Buffer.alloc(0);
  private parser: InputParser | undefined;
  private packed: ContentReader | undefined;
  private length = 0;

  constructor(name: string, sink: InputSink, format: InputFormat | undefined, depth = 0) {
    this.name = name;
    this.sink = sink;
    this.format = format;
    this.depth = depth;
  }

  async *write(chunk: Buffer): AsyncGenerator<void> {
    this.length += chunk.length;
    if (this.parser || this.packed) return yield* this.pass(chunk);
    this.head = Buffer.concat([this.head, chunk]);
    if (this.head.length >= SNIFFED_BYTES || identify(this.head)) yield* this.open();
  }

  async *idle(): AsyncGenerator<void> {
    if (this.head.length > 0 && !startsMagic(this.head)) yield* this.open();
    if (this.packed) return yield* this.packed.idle();
    this.parser?.idle?.();
    yield;
  }

  async *end(cut?: string): AsyncGenerator<void> {
    if (this.length === 0 && !cut)
      throw new InputError(`${this.name} is empty${this.depth > 0 ? ' once decompressed' : ''}`);
    if (this.head.length > 0) yield* this.open();
    if (this.packed) return yield* this.packed.end(cut);
    // A parser that is left inside a record says so itself, and more exactly.
    if (cut && !this.parser?.insideRecord) {
      const text = `${basename(this.name)} ends inside its ${cut} data; the ${this.length} bytes before the cut were read`;
      this.sink.report(CAPTURE_TRUNCATED, text);
    }
    this.parser?.end();
    yield;
  }

  close(): void {
    this.packed?.close();
  }

  private async *open(): AsyncGenerator<void> {
    const { name, sink, format, head } = this;
    this.head = Buffer.alloc(0);
    // Raw bytes may start like anything, so asking for them is the one way to stop decompression.
    const content = format === 'raw' ? undefined : identify(head);
    if (typeof content === 'object') throw refusal(name, content);
    if (content === undefined || content === 'pcap' || content === 'pcapng') {
      const kind = format ?? content;
      if (kind === 'pcap') this.parser = new TextModeCheck(name, new PcapParser(name, sink), sink);
      else this.parser = kind === 'pcapng' ? new PcapngParser(name, sink) : createDumpParser(name, sink, kind);
    } else this.packed = await this.unpack(content);
    yield* this.pass(head);
  }

  private async unpack(compression: Compression | 'zip'): Promise<ContentReader> {
    const { name, sink, format, depth } = this;
    if (depth === LIMITS.compressionDepth) {
      throw new InputError(`${name} is compressed more times over than the limit of ${LIMITS.compressionDepth}`);
    }
    const open = (inner: string): FormatReader => new FormatReader(inner, sink, format, depth + 1);
    if (compression !== 'zip')
      return new CompressedReader(name, compression, await createDecompressor(compression), open(name));
    const { ArchiveReader } = await import('./compression/archive-reader.js');
    return new ArchiveReader(name, (kind, text) => sink.report(kind, text), open);
  }

  private async *pass(chunk: Buffer): AsyncGenerator<void> {
    if (this.packed) return yield* this.packed.write(chunk);
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      this.parser?.write(chunk.subarray(start, start + PIECE_BYTES));
      yield;
    }
  }
}
