import { fstatSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { OutputError } from '../../base/errors.js';

/** The files that a run reads or writes, so that no output replaces one of them, under whatever name. */
export class FilesInUse {
  /** What each is used as: by device and inode if it exists, and by its real path if it is still to be written. */
  private readonly uses = new Map<string, string>();

  /** Takes a path, a descriptor or what is known of a file. */
  keep(file: string | number | Stats, use: string): void {
    const stats = typeof file === 'object' ? file : statsOf(file);
    if (stats?.isFile()) this.uses.set(identity(stats), use);
  }

  useOf(path: string): string | undefined {
    const place = realPlace(path);
    const stats = statsOf(place);
    return (stats && this.uses.get(identity(stats))) ?? this.uses.get(place);
  }

  /** Throws OutputError if the path is in use. */
  check(path: string): void {
    const use = this.useOf(path);
    if (use) throw new OutputError(`cannot write ${path}: it is ${use} that this run uses; choose another name`);
  }

  /** Checks the path, and keeps it for one output. */
  write(path: string): void {
    this.check(path);
    this.uses.set(realPlace(path), 'another output');
  }
}

/** Undefined if there is no such file. Opening the path reports the reason later. */
export function statsOf(file: string | number): Stats | undefined {
  try {
    return typeof file === 'number' ? fstatSync(file) : statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** The path without symbolic links, as far as it exists. */
export function realPlace(path: string): string {
  if (statsOf(path)) return realpathSync.native(path);
  const folder = dirname(path);
  return folder === path ? resolve(path) : join(realPlace(folder), basename(path));
}

function identity({ dev, ino }: Stats): string {
  return `${dev}:${ino}`;
}
