import type { MsgpackType, Schema, Tagged } from '../../../src/kit/index.js';
import { duration, unixTime } from '../../../src/kit/index.js';

/** The slots of a payload's glimpse. */
export const KIND = 0;
export const TEXT = 1;

export interface FieldSchema extends Tagged {
  /** The server shows this map as it is, so its keys need not be tags. */
  readonly hasFreeKeys?: boolean;
}

/** Both clients write nil for what is absent, so any field may be nil. */
export const TYPES = {
  string: ['string', 'nil'],
  boolean: ['boolean', 'nil'],
  binary: ['binary', 'nil'],
  unsigned: ['unsigned', 'nil'],
  signed: ['unsigned', 'nil', 'negative'],
  // An encoder for a language with one kind of number writes 2.0 as 2.
  float: ['float', 'nil', 'unsigned', 'negative'],
  array: ['array', 'nil'],
  map: ['map', 'nil'],
  payload: ['map'],
} as const satisfies Record<string, readonly MsgpackType[]>;

/** Every schema gets all members in one order, so that the decoder's hot loop meets one shape of object. */
export function field(parts: FieldSchema): FieldSchema {
  const { name, types, tags, items, exact, format, glimpse, watched, hasFreeKeys } = parts;
  return { name, types, tags, items, exact, format, glimpse, watched, hasFreeKeys };
}

/** A name alone is a string. */
type Fields = Readonly<Record<number, string | FieldSchema>>;

const string = (name?: string): FieldSchema => field({ name, types: TYPES.string });
const headline = (name: string): FieldSchema => field({ ...string(name), glimpse: TEXT });
const flag = (name: string): FieldSchema => field({ name, types: TYPES.boolean });
const integer = (name: string): FieldSchema => field({ name, types: TYPES.signed });
const id = (name: string): FieldSchema => field({ name, types: TYPES.unsigned });
const list = (name: string, items: FieldSchema): FieldSchema => field({ name, types: TYPES.array, items });
const dictionary = (name: string): FieldSchema => field({ name, types: TYPES.map });
const watched = (schema: FieldSchema): FieldSchema => field({ ...schema, watched: true });
const DURATION = field({ ...integer('duration_ms'), format: duration });

function time(name: string): FieldSchema {
  return field({ ...integer(name), format: (value) => (value > 0 ? unixTime(value) : '') });
}

function map(name: string | undefined, fields: Fields): FieldSchema {
  const tags = Object.entries(fields).map(([tag, each]): [number, Tagged] => [
    Number(tag),
    typeof each === 'string' ? string(each) : each,
  ]);
  return field({ name, types: TYPES.map, tags: new Map(tags) });
}

const CALL = map(undefined, {
  1: 'id',
  2: headline('name'),
  3: 'args',
  4: 'status',
  5: 'description',
  6: 'streaming_output',
  7: flag('streaming_output_truncated'),
  8: map('result', { 1: 'content', 2: flag('content_truncated'), 3: flag('success'), 4: integer('exit_code') }),
  9: map('error', { 1: 'code', 2: 'message', 3: integer('exit_code') }),
  10: DURATION,
});

const METRICS = map('metrics', {
  1: integer('input_tokens'),
  2: integer('output_tokens'),
  3: integer('total_tokens'),
  4: integer('cached_tokens'),
  5: integer('reasoning_tokens'),
  6: DURATION,
  7: 'model',
  8: 'usage_status',
});

const PROVENANCE = map('provenance', {
  1: id('parent_context_id'),
  2: 'spawn_reason',
  3: id('root_context_id'),
  10: 'trace_id',
  11: 'span_id',
  12: 'correlation_id',
  20: 'on_behalf_of',
  21: 'on_behalf_of_source',
  22: 'on_behalf_of_email',
  30: 'writer_method',
  31: 'writer_subject',
  32: 'writer_issuer',
  40: 'service_name',
  41: 'service_version',
  42: 'service_instance_id',
  43: integer('process_pid'),
  44: 'process_owner',
  45: 'host_name',
  46: 'host_arch',
  50: 'client_address',
  51: integer('client_port'),
  60: dictionary('env'),
  70: 'sdk_name',
  71: 'sdk_version',
  80: time('captured_at'),
});

export const CONVERSATION_TYPE_IDS: readonly string[] = ['cxdb.ConversationItem', 'cxdb.v3:ConversationItem'];
export const CONVERSATION_VERSION = 3;
export const METADATA_TAG = 30;

/** The type that both clients write. The watched entries are those that the server indexes. */
export const CONVERSATION_ITEM: Schema = field({
  ...map(undefined, {
    1: field({ ...string('item_type'), glimpse: KIND }),
    2: 'status',
    3: time('timestamp'),
    4: 'id',
    10: map('user_input', { 1: headline('text'), 2: list('files', string()), 3: flag('synthetic') }),
    11: map('turn', {
      1: headline('text'),
      2: list('tool_calls', CALL),
      3: 'reasoning',
      4: METRICS,
      5: 'agent',
      6: integer('turn_number'),
      7: integer('max_turns'),
      8: 'finish_reason',
    }),
    12: map('system', { 1: 'kind', 2: headline('title'), 3: headline('content') }),
    13: map('handoff', { 1: 'from_agent', 2: headline('to_agent'), 3: 'tool_name', 4: 'input', 5: 'reason' }),
    20: map('assistant', {
      1: headline('text'),
      2: 'reasoning',
      3: 'model',
      4: integer('input_tokens'),
      5: integer('output_tokens'),
      6: 'stop_reason',
    }),
    21: map('tool_call', { 1: 'call_id', 2: headline('name'), 3: 'args', 4: 'description' }),
    22: map('tool_result', {
      1: 'call_id',
      2: headline('content'),
      3: flag('is_error'),
      4: integer('exit_code'),
      5: 'streaming_output',
      6: flag('output_truncated'),
      7: DURATION,
    }),
    [METADATA_TAG]: watched(
      map('context_metadata', {
        1: watched(string('client_tag')),
        2: watched(string('title')),
        3: watched(list('labels', string())),
        4: dictionary('custom'),
        5: 'tenant',
        10: watched(PROVENANCE),
      }),
    ),
  }),
  types: TYPES.payload,
});

export const ENTRY_NAME = watched(headline('name'));
export const ENTRY_HASH = watched({ name: 'hash' });

const DIRECTORY_ENTRY = map(undefined, {
  1: ENTRY_NAME,
  2: field({ name: 'kind', format: { 0: 'file', 1: 'directory', 2: 'symlink' } }),
  3: field({ name: 'mode', format: (mode) => `0${mode.toString(8)}` }),
  4: field({ name: 'size' }),
  5: ENTRY_HASH,
});

export const DIRECTORY: Schema = field({ items: field({ ...DIRECTORY_ENTRY, exact: true }) });

/** Every name that the schemas give. */
export function namesIn(schemas: Iterable<Schema>): Set<string> {
  const all = new Set<Tagged>(schemas);
  for (const { tags, items } of all)
    for (const inner of [...(tags?.values() ?? []), items ?? []].flat()) all.add(inner);
  return new Set([...all].flatMap(({ name }) => name ?? []));
}
