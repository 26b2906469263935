import type { Comparison, Schema, Tagged } from '../../src/kit/index.js';
import { CONVERSATION_ITEM } from './payload/schemas.js';
import type { Options } from './protocol.js';

const PAYLOADS = ['payload_bytes', 'items.payload_bytes'];

/** The fields of a conversation item that tell of the process that wrote it. */
const OF_THE_PROCESS = [
  'trace_id',
  'span_id',
  'correlation_id',
  'service_instance_id',
  'process_pid',
  'host_name',
  'client_address',
  'client_port',
];

export function comparison({ registry, tags }: Options): Comparison {
  const inItems = (isWanted: (field: Tagged) => boolean): string[] =>
    PAYLOADS.flatMap((payload) => pathsIn(CONVERSATION_ITEM, payload, isWanted, tags === 'numbers'));
  const named = (...names: string[]): string[] => inItems(({ name = '' }) => names.includes(name));
  const registered = [...(registry?.types.values() ?? [])]
    .flatMap((versions) => [...versions.values()])
    .flatMap(({ tags }) => [...(tags?.values() ?? [])]);
  return {
    ignored: [
      ...['req_id', 'idempotency_key', 'len', 'count', 'client_tag_len', 'client_meta_json_len', 'server_tag_len'],
      ...['declared_type_id_len', 'idempotency_key_len', 'raw_len', 'detail_len'],
      ...['items.declared_type_id_len', 'items.uncompressed_len'],
      // This one is computed from the request, and older reports lack it.
      'GET_LAST response: context_id',
      ...inItems(isTime),
      ...named(...OF_THE_PROCESS),
      ...registered
        .filter(isTime)
        .flatMap(({ name }) => PAYLOADS.map((payload) => `${payload}.**.${JSON.stringify(name)}`)),
    ],
    ids: {
      session: { fields: ['session_id'] },
      context: { fields: ['context_id', ...named('parent_context_id', 'root_context_id')], none: 0 },
      turn: {
        fields: [
          'turn_id',
          'new_turn_id',
          'parent_turn_id',
          'base_turn_id',
          'head_turn_id',
          'items.turn_id',
          'items.parent_turn_id',
        ],
        none: 0,
      },
      item: { fields: named('id', 'call_id'), none: '' },
    },
    derived: {
      fields: [
        'content_hash_b3_256',
        'uncompressed_len',
        'payload_len',
        'items.content_hash_b3_256',
        'items.payload_len',
      ],
      from: [...PAYLOADS, 'raw_bytes'],
    },
    cumulative: ['new_depth', 'head_depth', 'items.depth', 'was_new'],
  };
}

/** In a payload's schema, only times and durations are formatted by a function. */
function isTime({ format }: Tagged): boolean {
  return typeof format === 'function';
}

function pathsIn(
  { tags, items }: Schema,
  path: string,
  isWanted: (field: Tagged) => boolean,
  byNumber: boolean,
): string[] {
  if (items) return pathsIn(items, path, isWanted, byNumber);
  return [...(tags ?? [])].flatMap(([tag, field]) => {
    const below = `${path}.${byNumber ? tag : field.name}`;
    return isWanted(field) ? [below] : pathsIn(field, below, isWanted, byNumber);
  });
}
