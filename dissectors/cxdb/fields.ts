import type { FieldType, FieldTypes } from '../../src/kit/index.js';
import { COMPRESSIONS, ENCODINGS, MESSAGE_TYPES, type Options } from './protocol.js';
import { CONVERSATION_ITEM, DIRECTORY, namesIn } from './schemas.js';

const BY_TYPE = {
  integer: `len flags req_id protocol_version session_id client_tag_len client_meta_json_len server_tag_len base_turn_id
    context_id head_turn_id head_depth parent_turn_id declared_type_id_len declared_type_version uncompressed_len payload_len
    idempotency_key_len new_turn_id new_depth limit include_payload count turn_id depth raw_len was_new code detail_len`,
  text: 'client_tag server_tag declared_type_id idempotency_key',
  bytes: 'content_hash_b3_256 fs_root_hash payload',
  group: 'items item',
  data: 'client_meta_json payload_bytes raw_bytes detail_bytes',
} as const;

/** A test holds this to what the decoders record. */
export function fields({ registry }: Options): FieldTypes {
  const types = new Map<string, FieldType>([
    ['msg_type', MESSAGE_TYPES],
    ['encoding', ENCODINGS],
    ['compression', COMPRESSIONS],
  ]);
  for (const [type, names] of Object.entries(BY_TYPE))
    for (const name of names.split(/\s+/)) types.set(name, type as FieldType);
  const registered = [...(registry?.values() ?? [])].flatMap((versions) => [...versions.values()]);
  // A payload may put any value under a tag, also under a name that the frame uses.
  for (const name of namesIn([CONVERSATION_ITEM, DIRECTORY, ...registered])) types.set(name, 'data');
  return Object.fromEntries(types);
}
