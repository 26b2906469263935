/** A turn's payload: reading, decoding, and summing it up. */
import {
  byteSize,
  bytes,
  clip,
  type Diagnosis,
  declaredAs,
  type Glimpse,
  hex,
  msgpack,
  quote,
  type Reader,
  struct,
  u32,
} from '../../../src/kit/index.js';
import type { PackedHash, TurnContent } from '../facts.js';
import { NOT_MSGPACK } from '../findings.js';
import { fingerprintOfType } from '../fingerprints.js';
import { MSGPACK, type Options, ZSTD } from '../protocol.js';
import type { Declaration } from './declaration.js';
import { CONVERSATION_ITEM, CONVERSATION_TYPE_IDS, CONVERSATION_VERSION, KIND, TEXT } from './schemas.js';
import { TypeCheck } from './type-check.js';
import { extraWrapping, verifyPayload } from './verify.js';
import { isJson, unwrap } from './wrappings.js';

export const payload = struct({ payload_len: u32, payload_bytes: declaredAs('data', bytes('payload_len')) });

export interface Payload {
  readonly glimpse: Glimpse | undefined;
  readonly hasRightHash: boolean;
  /** Null unless it is msgpack of a known type. */
  readonly check: TypeCheck | null;
}

const UNREADABLE: Payload = { glimpse: undefined, hasRightHash: false, check: null };

/** Reads, decompresses, verifies and decodes a payload. One that is being appended is also held to its type. */
export function readPayload(r: Reader, declared: Declaration, options: Options, isAppended: boolean): Payload {
  const sent = payload.fill(r).payload_bytes;
  const verified = verifyPayload(r, declared, sent);
  if (verified === null) return UNREADABLE;
  const { bytes, form, hasRightHash } = verified;
  const { declared_type_id: typeId, declared_type_version: version, encoding } = declared;
  r.offer(() => `${hex(declared.content_hash_b3_256)}.${encoding === MSGPACK ? 'msgpack' : 'bin'}`, bytes);
  if (encoding !== MSGPACK || bytes.length === 0) return { glimpse: undefined, hasRightHash, check: null };

  const registered = options.registry?.types.get(typeId)?.get(version);
  const schema = registered ?? (CONVERSATION_TYPE_IDS.includes(typeId) ? CONVERSATION_ITEM : undefined);
  // Other versions of the built-in type borrow its names, but nothing says that they have its types.
  const isTyped = registered !== undefined || (schema !== undefined && version === CONVERSATION_VERSION);
  const check = isAppended && isTyped ? new TypeCheck() : undefined;
  const settings = { asSent: options.tags === 'numbers', observer: check };
  const source = form === null ? undefined : { name: form, bytes };
  const glimpse = r.unpack(sent, () => msgpack(r, schema, settings), {
    source,
    byteOrder: 'big',
    onFault: NOT_MSGPACK,
    diagnose: () => encodingMistake(bytes, declared),
  });
  return { glimpse, hasRightHash, check: (glimpse && check) ?? null };
}

function encodingMistake(bytes: Uint8Array, declared: Declaration): Diagnosis | undefined {
  const inner = unwrap(bytes);
  // A short word is valid hex or base64 by chance, so what it spells must begin as a map does.
  const [lead] = inner?.bytes ?? [];
  if (inner && (inner.form === 'zstd' || inner.form === 'gzip' || lead >> 4 === 8 || lead === 0xde))
    return extraWrapping(inner, declared);
  if (!isJson(bytes)) return undefined;
  return { cause: 'other_encoding', advice: 'the payload is JSON; encode it as a msgpack map with numeric tags' };
}

/** Why the HTTP gateway cannot read a turn of this type, if the registry shows that it cannot. */
export function unregisteredVersion(declared: Declaration, { registry }: Options): string | null {
  const { declared_type_id: typeId, declared_type_version: version } = declared;
  const versions = registry?.types.get(typeId);
  if (!versions || versions.has(version)) return null;
  const known = [...versions.keys()].sort((a, b) => a - b).join(', ') || 'none';
  return `${quote(typeId, 60)} has no version ${version} in the registry (it has ${known}), so HTTP cannot read this context`;
}

export function contentOf(declared: Declaration, glimpse: Glimpse | undefined, hash: PackedHash): TurnContent {
  const { declared_type_id: typeId, declared_type_version: version, encoding, uncompressed_len: length } = declared;
  const type = fingerprintOfType(typeId, version, encoding, length);
  return { hash, type, typeId: clip(typeId, 60), version, length, glimpse };
}

/** A payload's kind and first text, or else its size. */
export function describeGlimpse(glimpse: Glimpse | undefined, length: number): string {
  const kind = glimpse?.[KIND] ? `${clip(glimpse[KIND], 30)} ` : '';
  return kind + (glimpse?.[TEXT] ? quote(glimpse[TEXT], 32) : byteSize(length));
}

export function describeTurn(declared: Declaration, { glimpse, hasRightHash }: Payload): string {
  const { declared_type_id: typeId, declared_type_version: version, uncompressed_len: length } = declared;
  const marks = `${declared.compression === ZSTD ? '  zstd' : ''}${hasRightHash ? '  hash ok' : ''}`;
  return `${clip(typeId, 60)} v${version}  ${describeGlimpse(glimpse, length)}${marks}`;
}
