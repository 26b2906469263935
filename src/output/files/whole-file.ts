import {
  accessSync,
  closeSync,
  constants,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  type Stats,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { errorCode, InputError, OutputError, reasonOf } from '../../base/errors.js';
import { MIB } from '../../base/limits.js';
import { writeFully } from '../../base/write-fully.js';
import { type FilesInUse, realPlace, statsOf } from './files-in-use.js';
import type { Write } from './writer.js';

const STANDARD_DESCRIPTORS: Readonly<Record<string, string>> = { '/dev/stdout': '1', '/dev/stderr': '2' };
const FORBIDDEN = ['EACCES', 'EPERM', 'EROFS'];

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

/** Copies a file into another, which keeps its identity, and removes it. The flag `a` appends. */
export function moveContent(from: string, to: string, flag: 'w' | 'a'): void {
  const block = Buffer.allocUnsafe(MIB);
  const source = openSync(from, 'r');
  let target: number | undefined;
  try {
    target = openSync(to, flag);
    for (let count = readSync(source, block); count > 0; count = readSync(source, block))
      writeFully(target, block.subarray(0, count));
  } finally {
    closeSync(source);
    if (target !== undefined) closeSync(target);
  }
  rmSync(from);
}

/** A file that appears whole, at `commit`, or not at all. A device, pipe or open descriptor is written directly. */
export class WholeFile {
  readonly path: string;
  /** Where the file is made. Undefined if it is written directly. */
  readonly folder: string | undefined;
  private readonly move: { readonly from: string; readonly to: string } | undefined;
  private readonly fd: number;
  private mustClose = true;

  constructor(path: string, filesInUse: FilesInUse) {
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
      filesInUse.write(path);
      const staged = writing(path, () => openStaged(to, stats));
      this.fd = staged.fd;
      this.folder = dirname(staged.path);
      this.move = { from: staged.path, to };
    }
  }

  readonly write: Write = (bytes) => writing(this.path, () => writeFully(this.fd, bytes));

  commit(): void {
    writing(this.path, () => {
      this.close();
      if (this.move) replace(this.move.from, this.move.to);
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

/** Opens the unfinished file beside its target. An existing target may be writable in a folder that is not. */
function openStaged(target: string, existing: Stats | undefined): { path: string; fd: number } {
  const openIn = (folder: string, mode: number | undefined): { path: string; fd: number } => {
    const path = join(folder, `.binproto-dissect-${process.pid}-${Math.random().toString(36).slice(2)}.part`);
    return { path, fd: openSync(path, 'wx', mode) };
  };
  try {
    mkdirSync(dirname(target), { recursive: true });
    // A file that only its owner could read stays so.
    return openIn(dirname(target), existing?.mode);
  } catch (error) {
    if (!existing || !FORBIDDEN.includes(errorCode(error) ?? '')) throw error;
    accessSync(target, constants.W_OK);
    return openIn(tmpdir(), 0o600);
  }
}

/** Nothing can be renamed onto a mount point, such as a file that a container was given, so that gets a copy. */
function replace(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (!['EBUSY', 'EXDEV', ...FORBIDDEN].includes(errorCode(error) ?? '')) throw error;
    moveContent(from, to, 'w');
  }
}

function descriptorOf(path: string): number | null {
  const digits = Object.hasOwn(STANDARD_DESCRIPTORS, path)
    ? STANDARD_DESCRIPTORS[path]
    : /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return digits === undefined ? null : Number(digits);
}
