import { KIB, LIMITS } from '../../../base/limits.js';
import { byteSize } from '../../../base/words.js';
import type { Side } from '../../../model/endpoint.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { DumpError, type Line } from '../lines.js';

/** A longer block is passed on in parts. */
export const RUN_BYTES = 64 * KIB;

/** Where a reader puts the bytes that it decodes, along with the text around them. */
export interface Assembler {
  /** The current block, or what is left of it. */
  readonly bytes: ByteBuffer;
  readonly side: Side;
  /** How far in a line of the first side is indented, if a header has said that indentation marks the second. */
  readonly margin: number | undefined;
  /** A line that holds no bytes. */
  heading(line: Line): void;
  /** Called before a line's bytes are added, with the text in front of them. */
  label(line: Line, text: string): void;
  /** Called after a line's bytes are added, with the text behind them. */
  trailer(line: Line, text: string): void;
  /** Sets the direction by a line's indentation. */
  indent(indented: boolean): void;
  /** Ends a packet, or a stretch of bytes that was written in one go. */
  endBlock(): void;
  /** Passes on what need not wait for the end of the block. */
  drain(): void;
  end(): void;
}

/** Adds `length` bytes that repeat a pattern, as a `*` row or gdb's `<repeats 15 times>` asks. */
export type Repeat = (line: Line, pattern: Uint8Array, length: number) => void;

/** All the repeats of one dump share a limit, since a few characters can ask for any length. */
export function createRepeat(assembler: Assembler): Repeat {
  let repeated = 0;
  return (line, pattern, length) => {
    repeated += length;
    if (repeated > LIMITS.decompressedBytes) {
      const limit = byteSize(LIMITS.decompressedBytes);
      throw new DumpError(
        line,
        0,
        `the repeats stand for more than the limit of ${limit}; dump every byte, as -v does`,
      );
    }
    if (length === 0) return;
    const block = Buffer.alloc(Math.min(length, Math.ceil(RUN_BYTES / pattern.length) * pattern.length), pattern);
    for (let left = length; left > 0; left -= block.length) {
      assembler.label({ ...line, context: undefined }, '');
      assembler.bytes.append(block.subarray(0, left));
      if (assembler.bytes.length >= RUN_BYTES) assembler.drain();
    }
  };
}
