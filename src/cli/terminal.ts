import { isatty } from 'node:tty';
import { errorCode, OutputError, reasonOf } from '../base/errors.js';
import { printable } from '../base/printable.js';
import { byteSize } from '../base/words.js';
import { writeFully } from '../base/write-fully.js';

const PROGRESS_AFTER_MILLISECONDS = 1000;
const PROGRESS_EVERY_MILLISECONDS = 200;

/** Thrown through the run when nobody reads its output any more, as after `| head`. */
export const READER_GONE: unique symbol = Symbol('reader gone');

const CLOSED_PIPE: readonly unknown[] = ['EPIPE', 'ECONNRESET'];

/** In columns, for the outputs that are terminals. */
export interface Widths {
  readonly width?: number;
  readonly remarkWidth?: number;
}

/** Only the main thread can tell them. */
export function terminalWidths(output: 1 | 2): Widths {
  return {
    width: isatty(output) ? (output === 1 ? process.stdout : process.stderr).columns || 80 : undefined,
    remarkWidth: isatty(2) ? process.stderr.columns || undefined : undefined,
  };
}

/** Standard output and standard error. Both are written at once, so a slow reader slows the run. */
export class Terminal {
  isInteractive: boolean = isatty(1);
  private output: 1 | 2 = 1;
  /** Set it when the run has more to do than to write to standard output. */
  outlivesReader = false;
  private readerGone = false;
  private progressDue = isatty(2) ? Date.now() + PROGRESS_AFTER_MILLISECONDS : Number.POSITIVE_INFINITY;
  private showsProgress = false;

  /** Chooses the descriptor that `out` writes to. */
  useOutput(fd: 1 | 2): void {
    this.output = fd;
    this.isInteractive = isatty(fd);
  }

  get color(): boolean {
    const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
    if (FORCE_COLOR !== undefined && (FORCE_COLOR !== '' || !NO_COLOR))
      return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
    return this.isInteractive && !NO_COLOR && TERM !== 'dumb';
  }

  out(bytes: Uint8Array | string): void {
    if (this.isInteractive) this.clearProgress();
    try {
      if (!this.readerGone) write(this.output, bytes);
    } catch (error) {
      // A terminal that has hung up gives EIO.
      this.readerGone = errorCode(error) === 'EIO' ? this.isInteractive : CLOSED_PIPE.includes(errorCode(error));
      if (!this.readerGone) throw new OutputError(`cannot write to standard output: ${reasonOf(error)}`);
      if (!this.outlivesReader) throw READER_GONE;
    }
  }

  /** Lines for a person. They may quote captured text. */
  tell(text: string): void {
    this.clearProgress();
    this.error(`${text.split('\n').map(printable).join('\n')}\n`);
  }

  progress(bytesRead: number, bytesInAll: number): void {
    if (Date.now() < this.progressDue) return;
    this.progressDue = Date.now() + PROGRESS_EVERY_MILLISECONDS;
    this.showsProgress = true;
    const percent = Math.floor((100 * bytesRead) / Math.max(bytesRead, bytesInAll));
    this.error(`\r${percent}%  ${byteSize(bytesRead)} of ${byteSize(bytesInAll)}\x1b[K`);
  }

  clearProgress(): void {
    if (this.showsProgress) this.error('\r\x1b[K');
    this.showsProgress = false;
  }

  private error(text: string): void {
    try {
      write(2, text);
    } catch {
      // There is nowhere left to say it.
    }
  }
}

function write(fd: 1 | 2, data: Uint8Array | string): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  // A Windows console takes UTF-8 only through Node's own stream.
  if (process.platform === 'win32' && isatty(fd))
    (fd === 1 ? process.stdout : process.stderr).write(Buffer.from(bytes));
  else writeFully(fd, bytes);
}
