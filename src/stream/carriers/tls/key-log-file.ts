import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { KIB } from '../../../base/limits.js';
import { createPieceDecoder, detectEncoding, type PieceDecoder } from '../../../base/text-encoding.js';

const CHUNK_BYTES = 64 * KIB;
/** So many leading bytes tell the file's text encoding. */
const LEAST_BYTES = 4;
/** No line with a secret is nearly this long. */
const MOST_LINE_CHARACTERS = 4 * KIB;

/** Reads the lines of a file that another program may still be writing. */
export class GrowingFile {
  readonly path: string;
  private readonly onLine: (line: string, finished: boolean) => void;
  private regular = true;
  private inode = 0;
  private modified = 0;
  private position = 0;
  private decode: PieceDecoder | undefined;
  private lastLine = '';

  /** A last line that has no line ending yet is given again when it has grown. */
  constructor(path: string, onLine: (line: string, finished: boolean) => void) {
    this.path = path;
    this.onLine = onLine;
  }

  /** One system call. A pipe is read once, to its end, and so never changes. */
  hasChanged(): boolean {
    if (!this.regular) return false;
    const { size, ino, mtimeMs } = statSync(this.path);
    return size !== this.position || ino !== this.inode || mtimeMs !== this.modified;
  }

  read(): void {
    const file = openSync(this.path, 'r');
    try {
      const stats = fstatSync(file);
      this.regular = stats.isFile();
      const rewritten = stats.size === this.position && stats.mtimeMs !== this.modified;
      if (stats.ino !== this.inode || stats.size < this.position || rewritten) this.rewind();
      this.inode = stats.ino;
      this.modified = stats.mtimeMs;
      if (!this.regular || stats.size >= LEAST_BYTES) this.readToEnd(file);
    } finally {
      closeSync(file);
    }
  }

  private rewind(): void {
    this.position = 0;
    this.decode = undefined;
    this.lastLine = '';
  }

  private readToEnd(file: number): void {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    for (;;) {
      const piece = chunk.subarray(0, readSync(file, chunk, 0, CHUNK_BYTES, this.regular ? this.position : null));
      if (piece.length === 0) break;
      this.position += piece.length;
      this.decode ??= createPieceDecoder(detectEncoding(piece));
      const lines = (this.lastLine + this.decode(piece)).split(/[\r\n]/);
      if ((lines.at(-1) as string).length > MOST_LINE_CHARACTERS) lines.push('');
      this.lastLine = lines.pop() as string;
      for (const line of lines) this.onLine(line, true);
    }
    this.onLine(this.lastLine, false);
  }
}
