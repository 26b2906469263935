import { InputError, reasonOf } from '../../base/errors.js';
import { ZstdStream } from '../../base/zstd.js';
import type { ContentReader } from './content-reader.js';
import type { Compression, Decompressor, Pieces } from './decompressor.js';

export async function createDecompressor(compression: Compression): Promise<Decompressor> {
  if (compression === 'zstd') return new ZstdStream();
  if (compression === 'gzip') return new (await import('./gzip.js')).GzipStream();
  if (compression === 'lz4') return new (await import('./lz4.js')).Lz4Stream();
  return new (await import('./program.js')).ProgramStream(compression);
}

/** Hands what a compressed file holds to the reader inside. */
export class CompressedReader implements ContentReader {
  private readonly name: string;
  private readonly compression: Compression;
  private readonly stream: Decompressor;
  private readonly inner: ContentReader;
  private length = 0;

  constructor(name: string, compression: Compression, stream: Decompressor, inner: ContentReader) {
    this.name = name;
    this.compression = compression;
    this.stream = stream;
    this.inner = inner;
  }

  write(chunk: Buffer): AsyncGenerator<void> {
    return this.pass(this.stream.write(chunk));
  }

  async *idle(): AsyncGenerator<void> {
    yield* this.pass(this.stream.flush?.(false) ?? []);
    yield* this.inner.idle();
  }

  async *end(cut?: string): AsyncGenerator<void> {
    yield* this.pass(this.stream.flush?.(true) ?? []);
    yield* this.inner.end(this.stream.atFrameEnd ? cut : this.compression);
  }

  close(): void {
    this.stream.close?.();
    this.inner.close();
  }

  private async *pass(pieces: Pieces): AsyncGenerator<void> {
    for await (const piece of this.explaining(pieces)) {
      this.length += piece.length;
      yield* this.inner.write(piece);
    }
  }

  private async *explaining(pieces: Pieces): AsyncGenerator<Buffer> {
    const { name, compression } = this;
    try {
      yield* pieces;
    } catch (error) {
      // A decompressor throws InputError only if it is a program that cannot be started.
      if (error instanceof InputError)
        throw new InputError(
          `${name} is compressed with ${compression}, but ${error.message}.\nInstall it, or unpack the file elsewhere.`,
        );
      throw new InputError(
        `${name}: broken ${compression} data after ${this.length} decompressed bytes: ${reasonOf(error)}`,
      );
    }
  }
}
