import type { Writable } from 'node:stream';
import { KIB } from '../../base/limits.js';
import { AT, HEADER_BYTES, RECORD, type RecorderEvent } from './protocol.js';

const BLOCK_BYTES = 256 * KIB;
const SPARE_BLOCKS = 16;
/** Records are sent in batches, since waking the analysis for each would slow the traffic. */
const BATCH_MILLISECONDS = 10;

/** Queues records in memory until the analysis takes them. Appending never waits. */
export class RecordSpool {
  /** The bytes that wait. */
  length = 0;
  /** It counts the records, so that a caller can tell whether anything has happened. */
  records = 0;
  /** It is called whenever the analysis has taken some. */
  onProgress = (): void => {};
  private readonly out: Writable;
  private readonly header = Buffer.alloc(HEADER_BYTES);
  private readonly headerView = new DataView(this.header.buffer, this.header.byteOffset, HEADER_BYTES);
  private readonly origin = performance.timeOrigin;
  private readonly blocks: Buffer[] = [Buffer.allocUnsafeSlow(BLOCK_BYTES)];
  private readonly spare: Buffer[] = [];
  /** The bytes that wait start here in the first block, and end at `end` in the last. */
  private start = 0;
  private end = 0;
  private isWriting = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(out: Writable) {
    this.out = out;
  }

  event(event: RecorderEvent, connection = 0): void {
    this.append(RECORD.event, connection, 0, Buffer.from(JSON.stringify(event)));
  }

  append(kind: number, connection: number, side: number, body: Buffer): void {
    const view = this.headerView;
    view.setUint32(AT.length, body.length, true);
    view.setUint32(AT.connection, connection, true);
    view.setFloat64(AT.time, (this.origin + performance.now()) * 1000, true);
    view.setUint8(AT.kind, kind);
    view.setUint8(AT.side, side);
    this.copy(this.header);
    this.copy(body);
    this.records++;
    this.schedule();
  }

  /** Resolves when all is written. */
  flush(): Promise<void> {
    return new Promise((resolve) => {
      this.onProgress = () => (this.length === 0 ? resolve() : this.write());
      this.onProgress();
    });
  }

  private copy(bytes: Buffer): void {
    this.length += bytes.length;
    for (let rest = bytes; ; ) {
      const block = this.blocks[this.blocks.length - 1];
      const room = BLOCK_BYTES - this.end;
      if (rest.length < room) {
        block.set(rest, this.end);
        this.end += rest.length;
        return;
      }
      rest.copy(block, this.end, 0, room);
      rest = rest.subarray(room);
      this.blocks.push(this.spare.pop() ?? Buffer.allocUnsafeSlow(BLOCK_BYTES));
      this.end = 0;
    }
  }

  private schedule(): void {
    if (this.blocks.length > 1) this.write();
    else if (this.length > 0) this.timer ??= setTimeout(() => this.write(), BATCH_MILLISECONDS);
  }

  private write(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.isWriting || this.length === 0) return;
    this.isWriting = true;
    const end = this.blocks.length > 1 ? BLOCK_BYTES : this.end;
    const [block] = this.blocks;
    this.out.write(block.subarray(this.start, end), () => {
      this.length -= end - this.start;
      this.start = end % BLOCK_BYTES;
      if (end === BLOCK_BYTES) {
        this.blocks.shift();
        if (this.spare.length < SPARE_BLOCKS) this.spare.push(block);
      }
      this.isWriting = false;
      this.schedule();
      this.onProgress();
    });
  }
}
