import { KIB } from '../../../base/limits.js';

const LONE_SURROGATE = /\p{Cs}/u;

/** Whether UTF-8 can hold the text. */
export function isWellFormed(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

/** A growing buffer for the counts and texts of format.ts. */
export class ByteWriter {
  length = 0;
  private buffer = Buffer.allocUnsafeSlow(64 * KIB);

  /** Valid until the next write. */
  get written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  count(value: number): void {
    this.reserve(8);
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.buffer[this.length++] = 0x80 | (rest % 0x80);
    this.buffer[this.length++] = rest;
  }

  signed(value: number): void {
    this.count(value < 0 ? -2 * value - 1 : 2 * value);
  }

  float(value: number): void {
    this.reserve(8);
    this.length = this.buffer.writeDoubleLE(value, this.length);
  }

  bytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  utf8(text: string, length: number = Buffer.byteLength(text)): void {
    this.reserve(length);
    this.length += this.buffer.write(text, this.length);
  }

  text(text: string): void {
    const isJson = !isWellFormed(text);
    const spelt = isJson ? JSON.stringify(text) : text;
    const length = Buffer.byteLength(spelt);
    this.count(2 * length + Number(isJson));
    this.utf8(spelt, length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(this.length + more, 2 * this.buffer.length));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}
