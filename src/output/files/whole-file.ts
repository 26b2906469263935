import { closeSync, mkdirSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { InputError, OutputError, reasonOf } from '../../base/errors.js';
import { writeFully } from '../../base/write-fully.js';
import { type FilesInUse, realPlace, statsOf } from './files-in-use.js';
import type { Write } from './writer.js';

const STANDARD_DESCRIPTORS: Readonly<Record<string, string>> = { '/dev/stdout': '1', '/dev/stderr': '2' };

/** Runs a file operation, and turns its failure into a plain message. */
export function writing<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw error instanceof InputError ? error : new OutputError(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

export function makeFolder(path: string): void {
  writing(path, () => mkdirSync(path, { recursive: true }));
}

/** A file that appears whole, at `commit`, or not at all. A device, pipe or open descriptor is written directly. */
export class WholeFile {
  readonly path: string;
  /** Where the file is made. Undefined if it is written directly. */
  readonly folder: string | undefined;
  private readonly move: { readonly from: string; readonly to: string } | undefined;
  private readonly fd: number;
  private mustClose = true;

  constructor(path: string, claims: FilesInUse) {
    this.path = path;
    const stats = statsOf(path);
    const descriptor = descriptorOf(path);
    if (descriptor !== null && stats) {
      // Replacing the file behind it would lose what a shell's `>>` keeps.
      this.fd = descriptor;
      this.mustClose = false;
    } else if (stats && !stats.isFile()) this.fd = writing(path, () => openSync(path, 'w'));
    else {
      if (path === '' || path.endsWith('/') || path.endsWith(sep))
        throw new OutputError(`cannot write "${path}": give the name of a file`);
      const to = writing(path, () => realPlace(path));
      claims.write(path);
      const folder = dirname(to);
      const from = join(folder, `.binproto-dissect-${process.pid}-${Math.random().toString(36).slice(2)}.part`);
      this.fd = writing(path, () => {
        mkdirSync(folder, { recursive: true });
        // A file that only its owner could read stays so.
        return openSync(from, 'wx', stats?.mode);
      });
      this.folder = folder;
      this.move = { from, to };
    }
  }

  readonly write: Write = (bytes) => writing(this.path, () => writeFully(this.fd, bytes));

  commit(): void {
    writing(this.path, () => {
      this.close();
      if (this.move) renameSync(this.move.from, this.move.to);
    });
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.close();
    if (this.move) rmSync(this.move.from, { force: true });
  }

  private close(): void {
    if (!this.mustClose) return;
    this.mustClose = false;
    closeSync(this.fd);
  }
}

function descriptorOf(path: string): number | null {
  const digits = Object.hasOwn(STANDARD_DESCRIPTORS, path)
    ? STANDARD_DESCRIPTORS[path]
    : /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return digits === undefined ? null : Number(digits);
}
