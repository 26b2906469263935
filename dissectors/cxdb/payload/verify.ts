/** Holds a payload to its declared compression, length and hash, and names the mistake if it does not fit. */
import {
  type Diagnosis,
  decompressZstd,
  LIMIT_EXCEEDED,
  LIMITS,
  MALFORMED,
  type Reader,
} from '../../../src/kit/index.js';
import { DECOMPRESS_FAILED, LENGTH_MISMATCH } from '../findings.js';
import { HexHash, isHashOf, reportHash } from '../hashes.js';
import { UNCOMPRESSED, ZSTD } from '../protocol.js';
import type { Declaration } from './declaration.js';
import { type Unwrapped, unwrap, wrappingMistake } from './wrappings.js';

const HASH = 'content_hash_b3_256';
const SUBJECT = 'the payload';
const SWAPPED_ZSTD = ZSTD << 24;

export interface Verified {
  /** Without any compression. */
  readonly bytes: Uint8Array;
  /** How they were got from the bytes as sent, if they are not those. */
  readonly form: string | null;
  readonly hasRightHash: boolean;
}

/** Null if the payload's bytes cannot be had. */
export function verifyPayload(r: Reader, declared: Declaration, sent: Uint8Array): Verified | null {
  const { compression, uncompressed_len: length, [HASH]: stated } = declared;
  if (compression > ZSTD) {
    reportCompression(r, declared, sent);
    return null;
  }
  const bytes = compression === ZSTD ? decompress(r, declared, sent) : sent;
  if (bytes === null) return null;
  const hasRightHash = isHashOf(stated, bytes);
  if (!hasRightHash || bytes.length !== length) {
    const meant = hasRightHash ? null : meantIn(bytes, declared);
    if (meant) return reportWrapped(r, declared, bytes, meant);
    if (bytes.length !== length) reportLength(r, declared, bytes, lengthMistake(declared, sent, bytes));
    if (!hasRightHash) reportPayloadHash(r, stated, sent, bytes);
  }
  return {
    bytes,
    form: compression === ZSTD ? 'zstd' : null,
    hasRightHash: hasRightHash && !(stated instanceof HexHash),
  };
}

/** `sent` is null for an item that comes without its payload. */
export function reportCompression(r: Reader, declared: Declaration, sent: Uint8Array | null): void {
  const { compression } = declared;
  // The engine names a byte order.
  const diagnosis = sent && compression !== SWAPPED_ZSTD ? compressionMistake(declared, sent) : undefined;
  r.report(MALFORMED, `compression ${compression} is neither none (0) nor zstd (1)`, 'compression', diagnosis);
}

/** The mistake in a payload that is wrapped once more than `compression` says. */
export function extraWrapping(inner: Unwrapped, { compression }: Declaration): Diagnosis {
  if (inner.form !== 'zstd') return wrappingMistake(inner, SUBJECT);
  if (compression === ZSTD) return { cause: 'other_encoding', advice: 'the payload is compressed twice; do it once' };
  return {
    cause: 'missing_flag',
    advice: 'the payload is zstd; set compression to 1, with the length and hash of the uncompressed bytes',
  };
}

function decompress(r: Reader, declared: Declaration, sent: Uint8Array): Uint8Array | null {
  const result = decompressZstd(sent, LIMITS.decompressedBytes);
  if ('bytes' in result) return result.bytes;
  if (result.failure === 'invalid') {
    const diagnosis = compressionMistake(declared, sent);
    r.report(DECOMPRESS_FAILED, `the payload is not zstd: ${result.reason}`, 'payload_bytes', diagnosis);
  } else {
    r.report(LIMIT_EXCEEDED, `the payload is past the limit on decompressed size: ${result.reason}`, 'payload_bytes');
  }
  return null;
}

/** What the bytes wrap, if the declaration describes that. */
function meantIn(bytes: Uint8Array, declared: Declaration): Unwrapped | null {
  const inner = unwrap(bytes);
  return inner && isHashOf(declared[HASH], inner.bytes) ? inner : null;
}

/** The hash tells what the payload is, when `compression` does not. */
function compressionMistake(declared: Declaration, sent: Uint8Array): Diagnosis | undefined {
  const other = (advice: string): Diagnosis => ({ cause: 'other_encoding', advice });
  const inner = unwrap(sent);
  const isPlain = isHashOf(declared[HASH], sent);
  if (!inner || !(isPlain || isHashOf(declared[HASH], inner.bytes))) {
    // Bytes that begin as zstd and are hashed as they stand are damaged, not plain.
    const beginsAsZstd = sent[0] === 0x28 && sent[1] === 0xb5;
    return isPlain && !beginsAsZstd
      ? other(`the payload is not compressed; set compression to ${UNCOMPRESSED}, or compress it with zstd`)
      : undefined;
  }
  if (inner.form === 'zstd') return other(`the payload is zstd; set compression to ${ZSTD}`);
  if (inner.form === 'gzip') return other(`the payload is gzip; CXDB takes only zstd, as compression ${ZSTD}`);
  return wrappingMistake(inner, SUBJECT);
}

/** One mistake makes both the length and the hash wrong, so it is reported once. */
function reportWrapped(r: Reader, declared: Declaration, bytes: Uint8Array, meant: Unwrapped): Verified {
  const diagnosis = extraWrapping(meant, declared);
  if (bytes.length !== declared.uncompressed_len) reportLength(r, declared, bytes, diagnosis);
  else reportHash(r, { stated: declared[HASH], content: bytes, subject: SUBJECT }, HASH, diagnosis);
  return { bytes: meant.bytes, form: meant.form, hasRightHash: false };
}

function reportLength(r: Reader, declared: Declaration, bytes: Uint8Array, diagnosis: Diagnosis | undefined): void {
  const text = `the payload has ${bytes.length} bytes, not ${declared.uncompressed_len}`;
  r.report(LENGTH_MISMATCH, text, 'uncompressed_len', diagnosis);
}

function lengthMistake(declared: Declaration, sent: Uint8Array, bytes: Uint8Array): Diagnosis | undefined {
  if (declared.uncompressed_len === sent.length) {
    const advice = `this is the size after compression; send the size before it, ${bytes.length}`;
    return { cause: 'compressed_length', advice };
  }
  const inner = unwrap(bytes);
  return inner?.bytes.length === declared.uncompressed_len ? extraWrapping(inner, declared) : undefined;
}

function reportPayloadHash(r: Reader, stated: Uint8Array, sent: Uint8Array, content: Uint8Array): void {
  const advice = 'this is the hash of the compressed bytes; hash the payload before compressing it';
  const otherContents = sent === content ? [] : [{ content: sent, cause: 'hash_of_compressed', advice }];
  reportHash(r, { stated, content, subject: SUBJECT, otherContents }, HASH);
}
