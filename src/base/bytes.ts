import { isUtf8 } from 'node:buffer';
import { codeAt } from './code-units.js';

const HEX_PAIRS: readonly string[] = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** The same memory, with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The same memory, for reading integers: quicker than Buffer's methods where one view serves many reads. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Holds a key or a hash on its way to hex. */
const scratch = Buffer.allocUnsafeSlow(128);

export function hex(bytes: Uint8Array): string {
  const { length } = bytes;
  if (length > scratch.length) return asBuffer(bytes).toString('hex');
  // A copy is quicker than a view, for which a small array must first be moved off the heap.
  scratch.set(bytes);
  return scratch.toString('hex', 0, length);
}

const LONGEST_RECENT_TEXT = 40;
const RECENT_TEXT_BITS = 10;
const recentTexts = new Array<string>(1 << RECENT_TEXT_BITS).fill('');

/** `buffer[start..end)` as UTF-8. Names come again and again, and finding one is quicker than a call into C++. */
export function utf8Text(buffer: Buffer, start: number, end: number): string {
  const length = end - start;
  if (length > LONGEST_RECENT_TEXT || !(length >= 1)) return buffer.toString('utf8', start, end);
  const sample = (buffer[start] << 24) | (buffer[start + (length >> 1)] << 16) | (buffer[end - 1] << 8) | length;
  const slot = Math.imul(sample, 0x9e3779b1) >>> (32 - RECENT_TEXT_BITS);
  if (!isAsciiOf(recentTexts[slot], buffer, start, length)) recentTexts[slot] = buffer.toString('utf8', start, end);
  return recentTexts[slot];
}

function isAsciiOf(text: string, buffer: Buffer, start: number, length: number): boolean {
  if (text.length !== length) return false;
  for (let index = 0; index < length; index++) {
    const byte = buffer[start + index];
    if (byte >= 0x80 || byte !== codeAt(text, index)) return false;
  }
  return true;
}

/** The first bytes in hex, as in `4b2f2cb1…`. */
export function shortHex(bytes: Uint8Array, most = 4): string {
  let text = '';
  for (let i = 0; i < most && i < bytes.length; i++) text += HEX_PAIRS[bytes[i] as number];
  return bytes.length > most ? `${text}…` : text;
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  // For a hash, the call into C++ costs more than the loop.
  if (a.length > 64) return Buffer.compare(a, b) === 0;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Text if the bytes are valid UTF-8, and otherwise the bytes, so that nothing is lost. */
export function textOrBytes(bytes: Uint8Array): string | Uint8Array {
  const text = asBuffer(bytes).toString('utf8');
  return text.includes('\ufffd') && !isUtf8(bytes) ? bytes : text;
}

/** Copies `source[start..end)`. For a few bytes a loop is quicker than making a view. */
export function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
  if (end - start > 48) target.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at);
  else for (let i = start; i < end; i++) target[at + i - start] = source[i];
}
