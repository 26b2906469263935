import { createHash } from 'node:crypto';
import { closeSync, lstatSync, openSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { sameBytes } from '../../base/bytes.js';
import { byteSize, plural } from '../../base/words.js';
import { writeFully } from '../../base/write-fully.js';
import type { Message, OfferedObject } from '../../model/message.js';
import { safeFileName } from '../files/file-name.js';
import { type FilesInUse, statsOf } from '../files/files-in-use.js';
import { makeFolder, writing } from '../files/whole-file.js';
import type { Renderer } from '../renderer.js';

/** `--export-objects`. It only adds files, and finds duplicates by looking in the folder. */
export class ObjectFiles implements Renderer {
  readonly needs = { objects: true };
  private written = 0;
  private bytes = 0;
  private repeats = 0;
  private readonly folder: string;
  /** Null for all. */
  private readonly protocol: string | null;
  private readonly filesInUse: FilesInUse;

  /** `target` is a folder, or as in tshark `PROTOCOL,FOLDER`. A folder that has the whole name is still that folder. */
  constructor(target: string, protocols: readonly string[], filesInUse: FilesInUse) {
    const [, prefix, rest] = /^([^,]+),(.+)$/s.exec(target) ?? [];
    const namesProtocol = protocols.includes(prefix) && !statsOf(target)?.isDirectory();
    this.protocol = namesProtocol ? prefix : null;
    this.folder = namesProtocol ? rest : target;
    this.filesInUse = filesInUse;
    makeFolder(this.folder);
  }

  message({ objects, protocol }: Message): void {
    if (this.protocol !== null && protocol !== this.protocol) return;
    for (const object of objects) {
      for (const name of namesFor(object)) {
        const path = join(this.folder, name);
        if (writing(path, () => this.place(path, object.bytes))) break;
      }
    }
  }

  receipt(): string[] {
    if (this.written + this.repeats === 0)
      return [`wrote no object to ${this.folder}: no matching message carries one`];
    const repeats = this.repeats > 0 ? `; skipped ${plural(this.repeats, 'duplicate')}` : '';
    return [`wrote ${plural(this.written, 'object')} (${byteSize(this.bytes)}) to ${this.folder}${repeats}`];
  }

  /** False if something else has the name. A symbolic link always is something else. */
  private place(path: string, bytes: Uint8Array): boolean {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats) {
      const isSame = stats.isFile() && stats.size === bytes.length && sameBytes(readFileSync(path), bytes);
      if (isSame) this.repeats++;
      return isSame;
    }
    if (this.filesInUse.useOf(path)) return false;
    create(path, bytes);
    this.written++;
    this.bytes += bytes.length;
    return true;
  }
}

/** A suffix from the content finds a free name at once, however many objects share theirs, and the same in each run. */
function* namesFor({ name, bytes }: OfferedObject): Generator<string> {
  const { stem, extension } = safeFileName(String(name));
  yield stem + extension;
  const digest = createHash('sha256').update(bytes).digest('hex').slice(0, 12);
  yield `${stem}-${digest}${extension}`;
  for (let number = 2; ; number++) yield `${stem}-${digest}-${number}${extension}`;
}

/** Fails on any entry that has appeared meanwhile, and leaves no part of a file. */
function create(path: string, bytes: Uint8Array): void {
  const fd = openSync(path, 'wx');
  try {
    writeFully(fd, bytes);
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  } finally {
    closeSync(fd);
  }
}
