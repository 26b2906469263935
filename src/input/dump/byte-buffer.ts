import { KIB } from '../../base/limits.js';

const HEX_VALUES = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

/** The value of the hex digit at this index, or -1. */
export function hexDigit(text: string, index: number): number {
  const code = text.charCodeAt(index);
  return code < 128 ? HEX_VALUES[code] : -1;
}

export function skipHexDigits(text: string, index: number): number {
  let at = index;
  while (hexDigit(text, at) >= 0) at++;
  return at;
}

/** Collects the bytes that a reader decodes. Setting `length` lower drops the last of them. */
export class ByteBuffer {
  length = 0;
  private memory = Buffer.allocUnsafe(KIB);

  /** Valid until the next change. */
  view(start = 0): Buffer {
    return this.memory.subarray(start, this.length);
  }

  at(index: number): number {
    return this.memory[index];
  }

  push(byte: number): void {
    this.reserve(1);
    this.memory[this.length++] = byte;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.memory.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Takes an even number of hex digits: one word, in wire order or lowest byte last. */
  appendHex(text: string, start: number, end: number, littleEndian = false): void {
    this.reserve((end - start) / 2);
    for (let step = 0; step < end - start; step += 2) {
      const at = littleEndian ? end - 2 - step : start + step;
      this.memory[this.length++] = (hexDigit(text, at) << 4) | hexDigit(text, at + 1);
    }
  }

  /** Takes two hex digits, if they stand at this index. */
  appendPair(text: string, index: number): boolean {
    const byte = (hexDigit(text, index) << 4) | hexDigit(text, index + 1);
    if (byte >= 0) this.push(byte);
    return byte >= 0;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.memory.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.length + count));
    this.memory.copy(larger, 0, 0, this.length);
    this.memory = larger;
  }
}
