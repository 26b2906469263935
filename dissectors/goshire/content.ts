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
import { CONTENT_MISMATCH, NOT_UTF8 } from './findings.js';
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
import { JSON_PARAMS, MSGPACK_PARAMS } from './protocol.js';

type DataFormat = 'json' | 'msgpack' | 'string' | 'bytes';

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
const GZIP_MAGIC = [0x1f, 0x8b];
/** Mislabelled gzip is decompressed only to confirm the cause, so only this far. */
const DIAGNOSED_GZIP_BYTES = 2 ** 22;

/** Reads params or a hello, which the peer decodes into a map. */
export function map(r: Reader, name: string, encoding: number, length: number): Data | null {
  if (length === 0) return null;
  const bytes = encoding === JSON_PARAMS ? r.textBytes(name, length) : r.bytes(name, length);
  if (encoding !== JSON_PARAMS && encoding !== MSGPACK_PARAMS) return { format: 'bytes', bytes, wasCompressed: false };
  const label = encoding === JSON_PARAMS ? 'json' : 'msgpack';
  const format = unpackLabelled(r, name, label, bytes, undefined, MALFORMED);
  const isJson = format === 'json';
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
  if (label === 'json' || label === 'msgpack')
    return unpackLabelled(r, 'content', label, sent, undefined, CONTENT_MISMATCH);
  if (label !== 'string') return detect(r, sent, undefined);
  if (isUtf8(sent)) return 'string';
  r.report(NOT_UTF8, 'content is not UTF-8', 'content');
  return 'bytes';
}

function decompressed(r: Reader, label: string, sent: Uint8Array): Data {
  const result = decompressGzip(sent, LIMITS.decompressedBytes);
  if ('failure' in result) {
    const format = result.failure === 'invalid' ? detect(r, sent, undefined) : 'bytes';
    if (format !== 'bytes') reportMislabelled(r, CONTENT_MISMATCH, 'content', label, format);
    else if (result.failure === 'invalid')
      r.report(CONTENT_MISMATCH, `content is not gzip: ${result.reason}`, 'content');
    else r.report(LIMIT_EXCEEDED, `content is past the limit on decompressed size: ${result.reason}`, 'content');
    return { format, bytes: sent, wasCompressed: false };
  }
  const { bytes } = result;
  const source = { name: 'gzip', bytes };
  if (label === 'json-gzip') {
    return { format: unpackLabelled(r, 'content', 'json', sent, source, CONTENT_MISMATCH), bytes, wasCompressed: true };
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
  const likely = likelyFormat(bytes);
  if (likely === 'msgpack' && bytes.length < SHORTEST_UNLABELLED_MSGPACK) return 'bytes';
  return likely && unpacksAs(r, likely, sent, source) ? r.computed('content_detected', likely) : 'bytes';
}

/** The format in which the bytes begin a map or an array. */
function likelyFormat(bytes: Uint8Array): 'json' | 'msgpack' | undefined {
  const first = firstJsonByte(bytes);
  if (first === OPEN_BRACE || first === OPEN_BRACKET) return 'json';
  return isMsgpackMap(bytes[0]) || isMsgpackArray(bytes[0]) ? 'msgpack' : undefined;
}

/** Decodes a field as its label says, unless all of it is valid in another encoding. That is then the cause. */
function unpackLabelled(
  r: Reader,
  name: string,
  label: 'json' | 'msgpack',
  sent: Uint8Array,
  source: Unpacking['source'],
  onFault: FindingKind,
): DataFormat {
  const bytes = source?.bytes ?? sent;
  const likely = likelyFormat(bytes);
  if (likely && likely !== label && unpacksAs(r, likely, sent, source)) {
    reportMislabelled(r, onFault, name, label, likely);
    return likely;
  }
  if (
    bytes[0] === GZIP_MAGIC[0] &&
    bytes[1] === GZIP_MAGIC[1] &&
    'bytes' in decompressGzip(bytes, DIAGNOSED_GZIP_BYTES)
  ) {
    reportMislabelled(r, onFault, name, label, 'gzip');
    return 'bytes';
  }
  return unpackAs(r, label, sent, source, onFault);
}

function reportMislabelled(r: Reader, kind: FindingKind, name: string, label: string, actual: string): void {
  const advice = `Send ${label}, or correct the label; the older and the newer layouts number content_encoding differently.`;
  r.report(kind, `${name} is labelled ${label}, but is ${actual}`, name, {
    cause: 'other_encoding',
    advice: name === 'content' ? advice : `Send ${name} as JSON, with the encoding 0.`,
  });
}

/** Tries a format without a finding, and leaves the field as it was if the bytes are not that. */
function unpacksAs(r: Reader, format: 'json' | 'msgpack', sent: Uint8Array, source: Unpacking['source']): boolean {
  return r.quietly(() => unpackAs(r, format, sent, source, 'ignore')) === format;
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
