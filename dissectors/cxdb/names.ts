/** Text that the server refuses unless it is UTF-8. */
import { type Layout, type Reader, shortHex, text, textOrBytes } from '../../src/kit/index.js';
import { NOT_UTF8 } from './findings.js';

export function expectUtf8(r: Reader, bytes: Uint8Array, name: string): void {
  if (typeof textOrBytes(bytes) === 'string') return;
  r.report(NOT_UTF8, `${name} must be UTF-8, and ${shortHex(bytes, 12)} is not`, name);
}

export function utf8(lengthName: string): Layout<string> {
  const inner = text(lengthName);
  return {
    ...inner,
    read(r, name, cx, start, scope): string {
      const value = inner.read(r, name, cx, start, scope);
      if (value.includes('\ufffd')) expectUtf8(r, r.raw.since(start), name);
      return value;
    },
  };
}
