import { KIB } from '../../../base/limits.js';
import type { Side } from '../../../model/endpoint.js';
import type { ByteBuffer } from '../byte-buffer.js';
import type { Line } from '../lines.js';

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
  /** Sets the direction by a line's indentation. */
  indent(indented: boolean): void;
  /** Ends a packet, or a stretch of bytes that was written in one go. */
  endBlock(): void;
  /** Passes on what need not wait for the end of the block. */
  drain(): void;
  end(): void;
}
