// As much of HTTP/1 as it takes to find where a tunnel begins.
import { startsWith } from './carrier.js';

/** The length of a start line and headers with the empty line after them, or 0 if that has not come. */
export function headLength(bytes: Buffer): number {
  for (let at = bytes.indexOf('\n'); at >= 0; at = bytes.indexOf('\n', at + 1)) {
    if (bytes[at + 1] === 0x0a) return at + 2;
    if (bytes[at + 1] === 0x0d && bytes[at + 2] === 0x0a) return at + 3;
  }
  return 0;
}

const STATUS_LINE_BYTES = 'HTTP/1.1 200'.length;

/** A response's status; null if the bytes are no response, and undefined while they are too few to tell. */
export function statusOf(bytes: Buffer): number | null | undefined {
  if (startsWith(bytes, 'HTTP/1.') === false) return null;
  if (bytes.length < STATUS_LINE_BYTES) return undefined;
  const status = /^HTTP\/1\.\d (\d{3})/.exec(bytes.toString('latin1', 0, STATUS_LINE_BYTES))?.[1];
  return status ? Number(status) : null;
}

/** For bytes after a gap: how many are the rest of a head, `more` if it goes on, or null if they are not text. */
export function restOfHead(bytes: Buffer): number | 'more' | null {
  const length = /^(\r?\n){1,2}$/.test(bytes.toString('latin1', 0, 5)) ? bytes.length : headLength(bytes);
  const isText = bytes.subarray(0, length || undefined).every((byte) => byte >= 0x09 && byte < 0x7f);
  return isText ? length || 'more' : null;
}
