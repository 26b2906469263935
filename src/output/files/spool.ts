import { closeSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KIB } from '../../base/limits.js';
import { writeFully } from '../../base/write-fully.js';
import { writing } from './whole-file.js';
import type { Writer } from './writer.js';

const MEMORY_BYTES = 256 * KIB;

/** Keeps bytes for the end of the run in flat memory: what outgrows a small buffer goes to a nameless file. */
export class Spool {
  private readonly tail = Buffer.allocUnsafeSlow(MEMORY_BYTES);
  private tailLength = 0;
  private fileLength = 0;
  private fd: number | null = null;
  private readonly folder: string;

  constructor(folder: string = tmpdir()) {
    this.folder = folder;
  }

  get length(): number {
    return this.fileLength + this.tailLength;
  }

  append(data: string | Uint8Array): void {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    if (bytes.length > MEMORY_BYTES - this.tailLength) {
      this.spill(this.tail.subarray(0, this.tailLength));
      this.tailLength = 0;
    }
    if (bytes.length > MEMORY_BYTES) this.spill(bytes);
    else {
      this.tail.set(bytes, this.tailLength);
      this.tailLength += bytes.length;
    }
  }

  read(position: number, length: number, into: Buffer = Buffer.allocUnsafe(length)): Buffer {
    const inFile = Math.max(0, Math.min(length, this.fileLength - position));
    if (inFile > 0) readSync(this.fd as number, into, 0, inFile, position);
    const tailStart = position + inFile - this.fileLength;
    if (inFile < length) this.tail.copy(into, inFile, tailStart, tailStart + length - inFile);
    return into.subarray(0, length);
  }

  copyTo(out: Writer): void {
    const block = Buffer.allocUnsafe(Math.min(this.length, MEMORY_BYTES));
    for (let at = 0; at < this.length; at += block.length) {
      out.writeBytes(this.read(at, Math.min(block.length, this.length - at), block));
    }
  }

  close(): void {
    if (this.fd !== null) closeSync(this.fd);
    this.fd = null;
  }

  private spill(bytes: Uint8Array): void {
    writing(`a temporary file in ${this.folder}`, () => {
      this.fd ??= openNameless(this.folder);
      writeFully(this.fd, bytes);
    });
    this.fileLength += bytes.length;
  }
}

function openNameless(parent: string): number {
  const folder = mkdtempSync(join(parent, '.binproto-dissect-'));
  const fd = openSync(join(folder, 'spool'), 'w+', 0o600);
  rmSync(folder, { recursive: true, force: true });
  return fd;
}
