import { constants, inflateRawSync } from 'node:zlib';
import { errorCode } from '../../../base/errors.js';
import { KIB, LIMITS } from '../../../base/limits.js';
import type { MemoryBudget } from '../../../base/memory-budget.js';
import { ENTRY_BYTES } from '../backlog.js';
import { EMPTY } from '../carrier.js';

const WINDOW_BYTES = 32 * KIB;
/** The empty block that a sender takes off the end of each message. */
const FLUSH_MARKER = Buffer.of(0, 0, 0xff, 0xff);

/** One side's permessage-deflate (RFC 7692). Node has no synchronous stream, so the window is kept as a dictionary. */
export class Inflater {
  /** The compressed bytes of the present message. */
  length = 0;
  private readonly memory: MemoryBudget;
  private pieces: Buffer[] = [];
  private window = EMPTY;
  private charged = 0;

  constructor(memory: MemoryBudget) {
    this.memory = memory;
  }

  /** Returns false if the message has grown too large. */
  add(piece: Buffer): boolean {
    this.pieces.push(Buffer.from(piece));
    this.length += piece.length;
    this.account();
    return this.charged <= LIMITS.decompressedBytes;
  }

  /** Ends the message. After a failure the caller must call `reset`. */
  inflate(): Buffer | 'corrupt' | 'too large' {
    try {
      const content = inflateRawSync(Buffer.concat([...this.pieces, FLUSH_MARKER]), {
        finishFlush: constants.Z_SYNC_FLUSH,
        maxOutputLength: LIMITS.decompressedBytes,
        ...(this.window.length > 0 && { dictionary: this.window }),
      });
      const kept = content.subarray(-WINDOW_BYTES);
      const older = this.window.subarray(Math.max(0, this.window.length + kept.length - WINDOW_BYTES));
      this.reset(Buffer.concat([older, kept]));
      return content;
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      return errorCode(error) === 'ERR_BUFFER_TOO_LARGE' ? 'too large' : 'corrupt';
    }
  }

  /** Without the window, a later message that refers to lost bytes fails, instead of giving wrong ones. */
  reset(window = EMPTY): void {
    this.window = window;
    this.pieces = [];
    this.length = 0;
    this.account();
  }

  private account(): void {
    const bytes = this.window.length + this.length + ENTRY_BYTES * this.pieces.length;
    this.memory.charge(bytes - this.charged);
    this.charged = bytes;
  }
}
