import { appendFileSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { MIB } from '../../base/limits.js';
import { NumberSet } from '../../base/number-set.js';
import { plural } from '../../base/words.js';
import type { Side } from '../../model/endpoint.js';
import type { StreamSummary } from '../../model/stream-summary.js';
import type { FilesInUse } from '../files/files-in-use.js';
import { makeFolder, moveContent, writing } from '../files/whole-file.js';
import type { Renderer } from '../renderer.js';

const PENDING_BYTES = 4 * MIB;
const PENDING_PIECES = 16_384;

/** `--export-streams`. Files get their names at a stream's end, when it is known which side is the client. */
export class StreamFiles implements Renderer {
  readonly needs = {};
  /** By twice the stream plus the side. No file stays open, since there may be more streams than descriptors. */
  private readonly pending = new Map<number, Buffer[]>();
  private pendingBytes = 0;
  private pendingPieces = 0;
  private readonly finished = new NumberSet();
  private readonly folder: string;
  /** A folder of our own for unfinished files, where nobody can have put a link. */
  private readonly staging: string;
  private readonly filesInUse: FilesInUse;

  constructor(folder: string, filesInUse: FilesInUse) {
    this.folder = folder;
    this.filesInUse = filesInUse;
    makeFolder(folder);
    this.staging = writing(folder, () => mkdtempSync(join(folder, '.binproto-dissect-')));
  }

  streamBytes(stream: number, side: Side, bytes: Uint8Array): void {
    const key = 2 * stream + side;
    const pieces = this.pending.get(key) ?? [];
    this.pending.set(key, pieces);
    pieces.push(Buffer.from(bytes));
    this.pendingBytes += bytes.length;
    if (this.pendingBytes < PENDING_BYTES && ++this.pendingPieces < PENDING_PIECES) return;
    for (const each of this.pending.keys()) this.flush(each);
    this.pendingBytes = this.pendingPieces = 0;
  }

  streamEnded({ stream, clientSide }: StreamSummary): void {
    const isNew = this.finished.add(stream);
    for (const side of [0, 1] as const) {
      const staged = this.flush(2 * stream + side);
      const path = join(this.folder, `${stream}.${side === clientSide ? 'client' : 'server'}.bin`);
      this.filesInUse.check(path);
      writing(path, () => (isNew ? renameSync(staged, path) : moveContent(staged, path, 'a')));
    }
  }

  receipt(): string[] {
    return [`wrote ${plural(this.finished.size, 'stream')} to ${this.folder}`];
  }

  close(): void {
    rmSync(this.staging, { recursive: true, force: true });
  }

  /** Returns the path of the unfinished file. */
  private flush(key: number): string {
    const path = join(this.staging, String(key));
    const bytes = Buffer.concat(this.pending.get(key) ?? []);
    this.pending.delete(key);
    writing(this.folder, () => appendFileSync(path, bytes));
    return path;
  }
}
