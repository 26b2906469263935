import { crc32, createInflateRaw, type InflateRaw } from 'node:zlib';
import { KIB } from '../../base/limits.js';

const PIECE_BYTES = 256 * KIB;

/** One deflate stream, pulled piece by piece so that zlib never runs ahead of the reader. */
export class Inflater {
  /** Of the output so far. */
  checksum = 0;
  private readonly zlib: InflateRaw = createInflateRaw({ chunkSize: PIECE_BYTES });
  private wake: (() => void) | undefined;

  constructor() {
    const wake = (): void => this.wake?.();
    this.zlib.on('readable', wake).on('error', wake);
  }

  /** Returns the bytes used: fewer than given once the stream has ended. */
  async *write(chunk: Buffer): AsyncGenerator<Buffer, number> {
    const { zlib } = this;
    const before = zlib.bytesWritten;
    let written = false;
    zlib.write(chunk, () => {
      written = true;
      this.wake?.();
    });
    for (;;) {
      const piece: Buffer | null = zlib.read();
      if (piece !== null) {
        this.checksum = crc32(piece, this.checksum);
        yield piece;
      } else if (zlib.errored) throw new Error('the compressed data is corrupt');
      else if (written) break;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
    const used = zlib.bytesWritten - before;
    if (used < chunk.length) zlib.destroy();
    return used;
  }
}
