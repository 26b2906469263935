import {
  blake3,
  byteSize,
  bytes,
  checked,
  clip,
  declaredAs,
  decompressZstd,
  type Glimpse,
  hex,
  LIMIT_EXCEEDED,
  LIMITS,
  MALFORMED,
  msgpack,
  quote,
  type Reader,
  type Schema,
  shortHex,
  struct,
  text,
  u32,
  type ValueOf,
} from '../../src/kit/index.js';
import { hash, verifyHash } from './hashes.js';
import { COMPRESSIONS, DECOMPRESS_FAILED, ENCODINGS, LENGTH_MISMATCH, NOT_MSGPACK, type Options } from './protocol.js';
import { asSent, CONVERSATION_ITEM, CONVERSATION_TYPE_IDS, DIRECTORY, KIND, TEXT } from './schemas.js';

const compression = checked(u32.named(COMPRESSIONS), (method, r) => {
  if (method > 1) r.report(MALFORMED, `compression ${method} is neither none (0) nor zstd (1)`, 'compression');
});

/** What a turn says of its payload. */
export const declaration = struct({
  declared_type_id_len: u32,
  declared_type_id: text('declared_type_id_len'),
  declared_type_version: u32,
  encoding: u32.named(ENCODINGS),
  compression,
  uncompressed_len: u32,
  content_hash_b3_256: hash,
});
export type Declaration = ValueOf<typeof declaration>;

export const payload = struct({ payload_len: u32, payload_bytes: declaredAs('data', bytes('payload_len')) });
export const blob = struct({ raw_len: u32, raw_bytes: declaredAs('data', bytes('raw_len')) });

export interface Content {
  readonly glimpse: Glimpse | undefined;
  /** The hash was checked, and is right. */
  readonly verified: boolean;
}

const UNREADABLE: Content = { glimpse: undefined, verified: false };
const CONVERSATION_AS_SENT = asSent(CONVERSATION_ITEM);
const DIRECTORY_AS_SENT = asSent(DIRECTORY);

/** Reads, decompresses, verifies and decodes the payload of a turn. */
export function readPayload(r: Reader, declared: Declaration, options: Options): Content {
  const sent = payload.fill(r).payload_bytes;
  if (declared.compression > 1) return UNREADABLE;
  const bytes = declared.compression === 1 ? decompress(r, sent) : sent;
  if (bytes === null) return UNREADABLE;
  if (bytes.length !== declared.uncompressed_len) {
    r.report(
      LENGTH_MISMATCH,
      `the payload has ${bytes.length} bytes, not ${declared.uncompressed_len}`,
      'uncompressed_len',
    );
  }
  const verified = verifyHash(r, declared.content_hash_b3_256, bytes, 'content_hash_b3_256');
  r.offer(() => `${hex(declared.content_hash_b3_256)}.${declared.encoding === 1 ? 'msgpack' : 'bin'}`, bytes);
  if (declared.encoding !== 1 || bytes.length === 0) return { glimpse: undefined, verified };
  const schema = schemaOf(declared, options);
  const source = bytes === sent ? undefined : { name: 'zstd', bytes };
  const glimpse = r.unpack(sent, () => msgpack(r, schema), { source, byteOrder: 'big', onFault: NOT_MSGPACK });
  return { glimpse, verified };
}

/** Reads a blob, and decodes it if it is a directory. `hash` is null when nothing states it. */
export function readBlob(r: Reader, hash: Uint8Array | null, hashField: string, options: Options): () => string {
  const bytes = blob.fill(r).raw_bytes;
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

/** A payload's kind and first text, or else its size. */
export function describeGlimpse(glimpse: Glimpse | undefined, length: number): string {
  const kind = glimpse?.[KIND] ? `${clip(glimpse[KIND], 30)} ` : '';
  return kind + (glimpse?.[TEXT] ? quote(glimpse[TEXT], 32) : byteSize(length));
}

export function conversationSchema({ tags }: Options): Schema {
  return tags === 'numbers' ? CONVERSATION_AS_SENT : CONVERSATION_ITEM;
}

export function describeTurn(
  { declared_type_id: typeId, declared_type_version: version, uncompressed_len: length, compression }: Declaration,
  { glimpse, verified }: Content,
): string {
  return `${clip(typeId, 60)} v${version}  ${describeGlimpse(glimpse, length)}${compression === 1 ? '  zstd' : ''}${verified ? '  hash ok' : ''}`;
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

function schemaOf(
  { declared_type_id: typeId, declared_type_version: version }: Declaration,
  { registry, tags }: Options,
): Schema | undefined {
  const isConversation = CONVERSATION_TYPE_IDS.includes(typeId);
  if (tags === 'numbers') return isConversation ? CONVERSATION_AS_SENT : undefined;
  return registry?.get(typeId)?.get(version) ?? (isConversation ? CONVERSATION_ITEM : undefined);
}
