import { struct, u32, type ValueOf } from '../../../src/kit/index.js';
import { hash } from '../hashes.js';
import { utf8 } from '../names.js';
import { COMPRESSIONS, ENCODINGS } from '../protocol.js';

/** What a turn says of its payload. */
export const declaration = struct({
  declared_type_id_len: u32,
  declared_type_id: utf8('declared_type_id_len'),
  declared_type_version: u32,
  encoding: u32.named(ENCODINGS),
  compression: u32.named(COMPRESSIONS),
  uncompressed_len: u32,
  content_hash_b3_256: hash,
});

export type Declaration = ValueOf<typeof declaration>;
