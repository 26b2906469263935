import { isUtf8 } from 'node:buffer';
import {
  decompressGzip,
  type FindingKind,
  json,
  LIMIT_EXCEEDED,
  LIMITS,
  MALFORMED,
  msgpack,
  type Reader,
  type Unpacking,
} from '../../src/kit/index.js';
import {
  firstJsonByte,
  isMsgpackArray,
  isMsgpackMap,
  JSON_NULL,
  MSGPACK_NIL,
  OPEN_BRACE,
  OPEN_BRACKET,
} from './first-bytes.js';
import type { Layout } from './layouts.js';
import { choice, notNegative } from './primitives.js';
import { CONTENT_MISMATCH, JSON_PARAMS, MSGPACK_PARAMS, NOT_UTF8 } from './protocol.js';

export type DataFormat = 'json' | 'msgpack' | 'string' | 'bytes';

/** Params or content, after any decompression, and what they turned out to be. */
export interface Data {
  readonly format: DataFormat;
  readonly bytes: Uint8Array;
  readonly wasCompressed: boolean;
}

const EXTENSIONS: Readonly<Record<DataFormat, string>> = {
  json: 'json',
  msgpack: 'msgpack',
  string: 'txt',
  bytes: 'bin',
};
/** Shorter content is too often valid msgpack by chance. */
const SHORTEST_UNLABELLED_MSGPACK = 4;

/** Reads params or a hello, which the peer decodes into a map. */
export function map(r: Reader, name: string, encoding: number, length: number): Data | null {
  if (length === 0) return null;
  const bytes = encoding === JSON_PARAMS ? r.textBytes(name, length) : r.bytes(name, length);
  if (encoding !== JSON_PARAMS && encoding !== MSGPACK_PARAMS) return { format: 'bytes', bytes, wasCompressed: false };
  const isJson = encoding === JSON_PARAMS;
  const format = unpackAs(r, isJson ? 'json' : 'msgpack', bytes, undefined, MALFORMED);
  const first = isJson ? firstJsonByte(bytes) : bytes[0];
  const isMapOrNull = isJson
    ? first === OPEN_BRACE || first === JSON_NULL
    : isMsgpackMap(first) || first === MSGPACK_NIL;
  if (format !== 'bytes' && !isMapOrNull) r.report(MALFORMED, `${name} must be a map of keys to values`, name);
  return { format, bytes, wasCompressed: false };
}

export interface ContentHeader {
  readonly label: string | undefined;
  readonly length: number;
}

export function contentHeader(r: Reader, { contentEncodings }: Layout): ContentHeader {
  const label = contentEncodings[choice(r, 'content_encoding', contentEncodings)];
  return { label, length: notNegative(r, 'content_length', r.i32('content_length')) };
}

/** `fileStem` names the content as an exported file. */
export function content(r: Reader, { label, length }: ContentHeader, fileStem: () => string): Data | null {
  if (length === 0) return null;
  const isText = label === 'json' || label === 'string';
  const sent = isText ? r.textBytes('content', length) : r.bytes('content', length);
  const data =
    label === 'gzip' || label === 'json-gzip'
      ? decompressed(r, label, sent)
      : { format: uncompressed(r, label, sent), bytes: sent, wasCompressed: false };
  r.offer(() => `${fileStem()}.${EXTENSIONS[data.format]}`, data.bytes);
  return data;
}

function uncompressed(r: Reader, label: string | undefined, sent: Uint8Array): DataFormat {
  if (label === 'json' || label === 'msgpack') return unpackAs(r, label, sent, undefined, CONTENT_MISMATCH);
  if (label !== 'string') return detect(r, sent, undefined);
  if (isUtf8(sent)) return 'string';
  r.report(NOT_UTF8, 'content is not UTF-8', 'content');
  return 'bytes';
}

function decompressed(r: Reader, label: string, sent: Uint8Array): Data {
  const result = decompressGzip(sent, LIMITS.decompressedBytes);
  if ('failure' in result) {
    if (result.failure === 'invalid') r.report(CONTENT_MISMATCH, `content is not gzip: ${result.reason}`, 'content');
    else r.report(LIMIT_EXCEEDED, `content is past the limit on decompressed size: ${result.reason}`, 'content');
    return { format: 'bytes', bytes: sent, wasCompressed: false };
  }
  const { bytes } = result;
  const source = { name: 'gzip', bytes };
  if (label === 'json-gzip') {
    return { format: unpackAs(r, 'json', sent, source, CONTENT_MISMATCH), bytes, wasCompressed: true };
  }
  let format = detect(r, sent, source);
  if (format === 'bytes') {
    if (!bytes.includes(0) && isUtf8(bytes)) format = 'string';
    const read = format === 'string' ? r.textBytes : r.bytes;
    r.unpack(sent, () => read.call(r, format, bytes.length), { source });
  }
  return { format, bytes, wasCompressed: true };
}

/** The legacy server labels its JSON replies as bytes, and the current encoder does the same to msgpack. */
function detect(r: Reader, sent: Uint8Array, source: Unpacking['source']): DataFormat {
  const bytes = source?.bytes ?? sent;
  const first = firstJsonByte(bytes);
  const isJsonLike = first === OPEN_BRACE || first === OPEN_BRACKET;
  const isMsgpackLike =
    bytes.length >= SHORTEST_UNLABELLED_MSGPACK && (isMsgpackMap(bytes[0]) || isMsgpackArray(bytes[0]));
  if (!isJsonLike && !isMsgpackLike) return 'bytes';
  const format = r.quietly(() => unpackAs(r, isJsonLike ? 'json' : 'msgpack', sent, source, 'ignore'));
  return format === 'bytes' ? format : r.computed('content_detected', format);
}

/** Returns the format, or `bytes` if they are not that. */
function unpackAs(
  r: Reader,
  format: 'json' | 'msgpack',
  sent: Uint8Array,
  source: Unpacking['source'],
  onFault: FindingKind | 'ignore',
): DataFormat {
  return r.unpack<unknown>(sent, format === 'json' ? json : msgpack, { source, onFault }) ? format : 'bytes';
}
