import { basename } from 'node:path';
import { InputError, reasonOf } from '../base/errors.js';
import { LIMITS, MIB } from '../base/limits.js';
import { ZstdStream } from '../base/zstd.js';
import { PcapParser } from './capture/pcap.js';
import { PcapngParser } from './capture/pcapng.js';
import { RecordParser } from './capture/record-parser.js';
import type { GzipStream } from './compression/gzip.js';
import type { DumpFormat } from './dump/formats.js';
import { createDumpParser } from './dump/index.lazy.js';
import { CAPTURE_TRUNCATED } from './findings.js';
import { type CaptureFormat, type Compression, identify, SNIFFED_BYTES, startsMagic } from './signatures.js';
import type { InputParser, InputSink } from './sink.js';

export type InputFormat = CaptureFormat | DumpFormat;

const PIECE_BYTES = MIB;

/** A compressed input, and the source that reads what is inside it. */
interface Packed {
  readonly compression: Compression;
  readonly stream: GzipStream | ZstdStream;
  readonly inner: FormatReader;
}

/** Bytes of a kind not yet known: holds the first few, then hands all to a parser or a decompressor. */
export class FormatReader {
  private readonly name: string;
  private readonly sink: InputSink;
  private readonly format: InputFormat | undefined;
  /** How many compressions lie around it. */
  private readonly depth: number;
  private head: Buffer = Buffer.alloc(0);
  private parser: InputParser | undefined;
  private packed: Packed | undefined;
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
    if (this.packed) return yield* this.packed.inner.idle();
    this.parser?.idle?.();
    yield;
  }

  /** `cut` names a compression around this source whose data stopped short. */
  async *end(cut?: Compression): AsyncGenerator<void> {
    if (this.length === 0 && !cut)
      throw new InputError(`${this.name} is empty${this.depth > 0 ? ' once decompressed' : ''}`);
    if (this.head.length > 0) yield* this.open();
    const { packed, parser } = this;
    if (packed) return yield* packed.inner.end(packed.stream.atFrameEnd ? cut : packed.compression);
    // A parser that is left inside a record says so itself, and more exactly.
    if (cut && !(parser instanceof RecordParser && parser.insideRecord)) {
      const text = `${basename(this.name)} ends inside its ${cut} data; the ${this.length} bytes before the cut were read`;
      this.sink.report(CAPTURE_TRUNCATED, text);
    }
    parser?.end();
    yield;
  }

  private async *open(): AsyncGenerator<void> {
    const { name, sink, format, head } = this;
    this.head = Buffer.alloc(0);
    // Raw bytes may start like anything, so asking for them is the one way to stop decompression.
    const content = format === 'raw' ? undefined : identify(head);
    if (content === 'gzip' || content === 'zstd') this.packed = await this.unpack(content);
    else if (typeof content === 'object') {
      throw new InputError(`${name} is ${content.what}, which cannot be read.\n${content.remedy(shellWord(name))}`);
    } else {
      const kind = format ?? content;
      if (kind === 'pcap') this.parser = new PcapParser(name, sink);
      else this.parser = kind === 'pcapng' ? new PcapngParser(name, sink) : createDumpParser(name, sink, kind);
    }
    yield* this.pass(head);
  }

  private async unpack(compression: Compression): Promise<Packed> {
    if (this.depth === LIMITS.compressionDepth) {
      throw new InputError(`${this.name} is compressed more times over than the limit of ${LIMITS.compressionDepth}`);
    }
    const stream = compression === 'gzip' ? new (await import('./compression/gzip.js')).GzipStream() : new ZstdStream();
    return { compression, stream, inner: new FormatReader(this.name, this.sink, this.format, this.depth + 1) };
  }

  private async *pass(chunk: Buffer): AsyncGenerator<void> {
    if (this.packed) {
      for await (const piece of this.decompress(this.packed, chunk)) yield* this.packed.inner.write(piece);
      return;
    }
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      this.parser?.write(chunk.subarray(start, start + PIECE_BYTES));
      yield;
    }
  }

  private async *decompress({ compression, stream, inner }: Packed, chunk: Buffer): AsyncGenerator<Buffer> {
    try {
      yield* stream.write(chunk);
    } catch (error) {
      const place = `after ${inner.length} decompressed bytes`;
      throw new InputError(`${this.name}: broken ${compression} data ${place}: ${reasonOf(error)}`);
    }
  }
}

/** A name as it can be pasted into a command. */
function shellWord(name: string): string {
  if (name === '-' || name === 'standard input') return 'FILE';
  return /^[\w./+:@-]+$/.test(name) ? name : `'${name.replaceAll("'", `'\\''`)}'`;
}
