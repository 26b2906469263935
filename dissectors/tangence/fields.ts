import type { FieldType, FieldTypes } from '../../src/kit/index.js';
import { CHANGE_TYPES, CURSOR_DIRECTIONS, CURSOR_STARTS, MESSAGE_TYPES } from './protocol.js';

const BY_TYPE = {
  integer: `length major minor minor_max minor_min object_id member_id cursor_id index first_index last_index start count
    delta object request_object_id construct_id class_id struct_id`,
  boolean: 'want_initial',
  text: 'method event property key message object_class request_member class_name struct_name smash_keys field_names field_types',
  bytes: 'payload',
  group: 'construct class struct',
  data: 'arguments value elements identity smashed definition',
} as const;

/** The decoders are imperative, so a test checks this list against the fields that they record. */
export function fields(): FieldTypes {
  const plain = Object.entries(BY_TYPE).flatMap(([type, names]) =>
    names.split(/\s+/).map((name) => [name, type as FieldType]),
  );
  const enums = { code: MESSAGE_TYPES, change_type: CHANGE_TYPES, from: CURSOR_STARTS, direction: CURSOR_DIRECTIONS };
  return { ...enums, ...Object.fromEntries(plain) };
}
