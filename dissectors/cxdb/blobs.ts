import {
  blake3,
  byteSize,
  bytes,
  clip,
  declaredAs,
  hex,
  type MsgpackObserver,
  msgpack,
  quote,
  type Reader,
  type Scalar,
  type Schema,
  shortHex,
  struct,
  u32,
} from '../../src/kit/index.js';
import type { DirectoryEntry, PackedHash } from './facts.js';
import { HexHash, isHashOf, packed, reportHash } from './hashes.js';
import { DIRECTORY, ENTRY_HASH, ENTRY_NAME, TEXT } from './payload/schemas.js';
import { unwrap, wrappingMistake } from './payload/wrappings.js';
import { HASH_BYTES, type Message } from './protocol.js';

const MOST_ENTRIES = 4096;
const SUBJECT = 'the blob';

export const blob = struct({ raw_len: u32, raw_bytes: declaredAs('data', bytes('raw_len')) });

/** Pairs the name and hash of each entry, which may come in either order. */
class Entries implements MsgpackObserver {
  readonly all: DirectoryEntry[] = [];
  private name: string | null = null;
  private hash: PackedHash | null = null;

  value(schema: Schema, value: Scalar): void {
    if (this.all.length === MOST_ENTRIES) return;
    if (schema === ENTRY_NAME) this.name = clip(String(value), 40);
    else if (schema === ENTRY_HASH && value instanceof Uint8Array && value.length === HASH_BYTES)
      this.hash = packed(value);
    if (this.name === null || this.hash === null) return;
    this.all.push({ name: this.name, hash: this.hash });
    this.name = this.hash = null;
  }
}

/** Reads a blob, and returns its entries if it is a directory. `hash` is null when nothing states it. */
export function readBlob(
  r: Reader,
  message: Message,
  hash: Uint8Array | null,
  hashField: string,
): DirectoryEntry[] | null {
  const bytes = blob.fill(r).raw_bytes;
  const hasRightHash = hash !== null && isHashOf(hash, bytes);
  if (hash !== null && !hasRightHash) {
    const inner = unwrap(bytes);
    const known = inner && isHashOf(hash, inner.bytes) ? wrappingMistake(inner, SUBJECT) : undefined;
    reportHash(r, { stated: hash, content: bytes, subject: SUBJECT }, hashField, known);
  }
  r.offer(() => `${hex(hash ?? blake3(bytes))}.bin`, bytes);
  // Nothing marks a directory: it is a blob that reads as a non-empty array of entries.
  const isArray =
    (bytes[0] > 0x90 && bytes[0] <= 0x9f) || ((bytes[0] === 0xdc || bytes[0] === 0xdd) && bytes.length > 5);
  const settings = { asSent: message.options.tags === 'numbers', observer: new Entries() };
  const glimpse =
    isArray && r.unpack(bytes, () => msgpack(r, DIRECTORY, settings), { byteOrder: 'big', onFault: 'ignore' });
  message.info = () => {
    const kind = glimpse ? `  directory with ${quote(glimpse[TEXT] ?? '')}` : '';
    return `${hash ? `${shortHex(hash)}  ` : ''}${byteSize(bytes.length)}${kind}${hasRightHash && !(hash instanceof HexHash) ? '  hash ok' : ''}`;
  };
  return glimpse ? settings.observer.all : null;
}
