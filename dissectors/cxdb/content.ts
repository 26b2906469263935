import {
  blake3,
  byteSize,
  clip,
  decompressZstd,
  type Glimpse,
  hex,
  LIMIT_EXCEEDED,
  LIMITS,
  msgpack,
  quote,
  type Reader,
  type Schema,
  sameBytes,
  shortHex,
} from '../../src/kit/index.js';
import { DECOMPRESS_FAILED, HASH_MISMATCH, LENGTH_MISMATCH, NOT_MSGPACK, type Options } from './protocol.js';
import { asSent, CONVERSATION_ITEM, CONVERSATION_TYPE_IDS, DIRECTORY, KIND, TEXT } from './schemas.js';

/** What a turn says of its payload. */
export interface Declaration {
  readonly typeId: string;
  readonly version: number;
  readonly encoding: number;
  readonly compression: number;
  readonly length: number;
  readonly hash: Uint8Array;
}

export interface Content {
  readonly glimpse: Glimpse | undefined;
  /** The hash was checked, and is right. */
  readonly verified: boolean;
}

const UNREADABLE: Content = { glimpse: undefined, verified: false };
const CONVERSATION_AS_SENT = asSent(CONVERSATION_ITEM);
const DIRECTORY_AS_SENT = asSent(DIRECTORY);

/** Reads, decompresses, verifies and decodes the payload of a turn. */
export function turnPayload(r: Reader, declared: Declaration, options: Options): Content {
  const sent = r.bytes('payload_bytes', r.u32('payload_len'));
  if (declared.compression > 1) return UNREADABLE;
  const bytes = declared.compression === 1 ? decompress(r, sent) : sent;
  if (bytes === null) return UNREADABLE;
  if (bytes.length !== declared.length) {
    r.report(LENGTH_MISMATCH, `the payload has ${bytes.length} bytes, not ${declared.length}`, 'uncompressed_len');
  }
  const verified = verifyHash(r, declared.hash, bytes, 'content_hash_b3_256');
  r.offer(() => `${hex(declared.hash)}.${declared.encoding === 1 ? 'msgpack' : 'bin'}`, bytes);
  if (declared.encoding !== 1 || bytes.length === 0) return { glimpse: undefined, verified };
  const schema = schemaOf(declared, options);
  const source = bytes === sent ? undefined : { name: 'zstd', bytes };
  const glimpse = r.unpack(sent, () => msgpack(r, schema), { source, byteOrder: 'big', onFault: NOT_MSGPACK });
  return { glimpse, verified };
}

/** Reads a blob, and decodes it if it is a directory. `hash` is null when nothing states it. */
export function blob(r: Reader, hash: Uint8Array | null, hashField: string, options: Options): () => string {
  const bytes = r.bytes('raw_bytes', r.u32('raw_len'));
  const verified = hash !== null && verifyHash(r, hash, bytes, hashField);
  r.offer(() => `${hex(hash ?? blake3(bytes))}.bin`, bytes);
  const schema = options.tags === 'names' ? DIRECTORY : DIRECTORY_AS_SENT;
  // Nothing marks a directory: it is a blob that reads as a non-empty array of entries.
  const isArray =
    (bytes[0] > 0x90 && bytes[0] <= 0x9f) || ((bytes[0] === 0xdc || bytes[0] === 0xdd) && bytes.length > 5);
  const entries = isArray && r.unpack(bytes, () => msgpack(r, schema), { byteOrder: 'big', onFault: 'ignore' });
  return () => {
    const kind = entries ? `  directory with ${quote(entries[TEXT] ?? '')}` : '';
    return `${hash ? `${shortHex(hash)}  ` : ''}${byteSize(bytes.length)}${kind}${verified ? '  hash ok' : ''}`;
  };
}

export function describeTurn(
  { typeId, version, length, compression }: Declaration,
  { glimpse, verified }: Content,
): string {
  const kind = glimpse?.[KIND] ? `${clip(glimpse[KIND], 30)} ` : '';
  const gist = glimpse?.[TEXT] ? quote(glimpse[TEXT], 32) : byteSize(length);
  return `${clip(typeId, 60)} v${version}  ${kind}${gist}${compression === 1 ? '  zstd' : ''}${verified ? '  hash ok' : ''}`;
}

function verifyHash(r: Reader, stated: Uint8Array, bytes: Uint8Array, field: string): boolean {
  const actual = blake3(bytes);
  if (sameBytes(actual, stated)) return true;
  r.report(HASH_MISMATCH, `the hash of the bytes is ${contrast(actual, stated)}`, field);
  return false;
}

/** `4b2f2cb1…, not 9d03aa71…`, or both in full if they begin alike. */
export function contrast(actual: Uint8Array, expected: Uint8Array): string {
  const show = shortHex(actual) === shortHex(expected) ? hex : shortHex;
  return `${show(actual)}, not ${show(expected)}`;
}

function decompress(r: Reader, sent: Uint8Array): Uint8Array | null {
  const result = decompressZstd(sent, LIMITS.decompressedBytes);
  if ('bytes' in result) return result.bytes;
  if (result.failure === 'invalid')
    r.report(DECOMPRESS_FAILED, `the payload is not zstd: ${result.reason}`, 'payload_bytes');
  else
    r.report(LIMIT_EXCEEDED, `the payload is past the limit on decompressed size: ${result.reason}`, 'payload_bytes');
  return null;
}

function schemaOf({ typeId, version }: Declaration, { registry, tags }: Options): Schema | undefined {
  const isConversation = CONVERSATION_TYPE_IDS.includes(typeId);
  if (tags === 'numbers') return isConversation ? CONVERSATION_AS_SENT : undefined;
  return registry?.get(typeId)?.get(version) ?? (isConversation ? CONVERSATION_ITEM : undefined);
}
