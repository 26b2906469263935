/** The forms in which a sender may wrap bytes by mistake. Nothing here runs for a message without a fault. */
import { type Diagnosis, decompressGzip, decompressZstd } from '../../../src/kit/index.js';

/** This bounds the work on one fault. */
const MOST_BYTES = 16 * 1024 * 1024;
const MOST_TEXT_BYTES = 1024 * 1024;

export interface Unwrapped {
  readonly form: 'zstd' | 'gzip' | 'hex' | 'base64';
  readonly bytes: Uint8Array;
}

/** What the bytes hold, if all of them are in one of these forms. */
export function unwrap(sent: Uint8Array): Unwrapped | null {
  const form = sent[0] === 0x28 && sent[1] === 0xb5 ? 'zstd' : sent[0] === 0x1f && sent[1] === 0x8b ? 'gzip' : null;
  if (form) {
    const result = (form === 'zstd' ? decompressZstd : decompressGzip)(sent, MOST_BYTES);
    return 'bytes' in result ? { form, bytes: result.bytes } : null;
  }
  if (sent.length > MOST_TEXT_BYTES || sent.length % 2 === 1) return null;
  const text = Buffer.from(sent).toString('latin1');
  if (/^[\da-f]+$/i.test(text)) return { form: 'hex', bytes: Buffer.from(text, 'hex') };
  const isBase64 = text.length % 4 === 0 && /^[\w+/-]+={0,2}$/.test(text);
  return isBase64 ? { form: 'base64', bytes: Buffer.from(text, 'base64') } : null;
}

/** For bytes that should have been sent as they are. `subject` is `the payload` or `the blob`. */
export function wrappingMistake({ form }: Unwrapped, subject: string): Diagnosis {
  const what = form === 'zstd' || form === 'gzip' ? `compressed with ${form}` : `${form} text`;
  return {
    cause: form === 'hex' ? 'hex_for_bytes' : 'other_encoding',
    advice: `${subject} is ${what}; send its raw bytes`,
  };
}

/** A bare number or word does not count, since too much else looks like one. */
export function isJson(bytes: Uint8Array): boolean {
  if (bytes.length > MOST_BYTES) return false;
  const text = new TextDecoder().decode(bytes);
  if (!/^\s*[[{"]/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
