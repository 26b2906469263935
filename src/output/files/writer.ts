import { viewOf } from '../../base/bytes.js';
import { codeAt } from '../../base/code-units.js';
import { KIB } from '../../base/limits.js';
import { type EncodedText, WORD_BYTES } from './encoded-text.js';

const BUFFER_BYTES = 128 * KIB;
/** Up to this length a loop encodes a text sooner than a call into C++ does. */
const SHORT_CHARACTERS = 32;
/** UTF-8 takes at most three bytes for a UTF-16 unit. */
const SLICE_CHARACTERS = 32 * KIB;
const FOUR_SPACES = 0x20202020;
const SPACE = 0x20;
const ZERO = 0x30;

/** Takes bytes that are valid only during the call, and returns when they are written: a slow reader slows the run. */
export type Write = (bytes: Uint8Array) => void;

/** Buffers text on its way to a file or pipe. Writing a line in its parts is quicker than joining them first. */
export class Writer {
  readonly buffer: Buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  readonly view: DataView = viewOf(this.buffer);
  filled = 0;
  private readonly sink: Write;

  constructor(sink: Write) {
    this.sink = sink;
  }

  write(text: string): void {
    const { buffer } = this;
    const { length } = text;
    if (length > SHORT_CHARACTERS) {
      this.writeLong(text);
      return;
    }
    let at = this.reserve(3 * length);
    for (let index = 0; index < length; index++) {
      const code = codeAt(text, index);
      if (code < 0x80) buffer[at++] = code;
      else if (code < 0x800) {
        buffer[at++] = 0xc0 | (code >> 6);
        buffer[at++] = 0x80 | (code & 0x3f);
      } else if ((code & 0xf800) !== 0xd800) {
        buffer[at++] = 0xe0 | (code >> 12);
        buffer[at++] = 0x80 | ((code >> 6) & 0x3f);
        buffer[at++] = 0x80 | (code & 0x3f);
      } else {
        this.writeLong(text);
        return;
      }
    }
    this.filled = at;
  }

  writeEncodedText({ words, bytes }: EncodedText): void {
    const at = this.reserve(bytes + WORD_BYTES);
    const { view } = this;
    for (let index = 0; index < words.length; index++) view.setFloat64(at + WORD_BYTES * index, words[index], true);
    this.filled = at + bytes;
  }

  byte(code: number): void {
    const at = this.reserve(1);
    this.buffer[at] = code;
    this.filled = at + 1;
  }

  /** Nothing for a count below 1. */
  spaces(count: number): void {
    if (count < 1) return;
    const start = this.reserve(count + WORD_BYTES);
    for (let at = start; at < start + count; at += 4) this.view.setInt32(at, FOUR_SPACES, true);
    this.filled = start + count;
  }

  /** A whole number, at least 0, right-aligned. */
  integer(value: number, width: number, padding: ' ' | '0' = ' '): void {
    if (value < 10 && width <= 1) {
      this.byte(ZERO + value);
      return;
    }
    if (value > 0x7fffffff) {
      this.write(String(value).padStart(width, padding));
      return;
    }
    let digits = 1;
    for (let power = 10; power <= value; power *= 10) digits++;
    const length = Math.max(digits, width);
    const start = this.reserve(length);
    const { buffer } = this;
    let at = start + length;
    for (let rest = value | 0; digits > 0; digits--, rest = (rest / 10) | 0) buffer[--at] = ZERO + (rest % 10);
    while (at > start) buffer[--at] = padding === '0' ? ZERO : SPACE;
    this.filled = start + length;
  }

  writeBytes(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    if (bytes.length > BUFFER_BYTES) this.sink(bytes);
    else {
      this.buffer.set(bytes, at);
      this.filled = at + bytes.length;
    }
  }

  flush(): void {
    const { filled } = this;
    this.filled = 0;
    if (filled > 0) this.sink(this.buffer.subarray(0, filled));
  }

  /** Where in `buffer` to put up to so many bytes. They count once `filled` is moved past them. */
  reserve(count: number): number {
    if (count > BUFFER_BYTES - this.filled) this.flush();
    return this.filled;
  }

  private writeLong(text: string): void {
    for (let start = 0; start < text.length; ) {
      let end = Math.min(start + SLICE_CHARACTERS, text.length);
      if (end < text.length && (text.charCodeAt(end - 1) & 0xfc00) === 0xd800) end--;
      const at = this.reserve(3 * (end - start));
      this.filled = at + this.buffer.write(text.slice(start, end), at);
      start = end;
    }
  }
}
