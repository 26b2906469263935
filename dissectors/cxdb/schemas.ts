import type { Schema, Tagged } from '../../src/kit/index.js';
import { duration, unixTime } from '../../src/kit/index.js';

/** The slots of a payload's glimpse. */
export const KIND = 0;
export const TEXT = 1;

function map(tags: Readonly<Record<number, string | Tagged>>): Schema {
  const named = Object.entries(tags).map(([tag, field]): [number, Tagged] => [
    Number(tag),
    typeof field === 'string' ? { name: field } : field,
  ]);
  return { tags: new Map(named) };
}

const nested = (name: string, tags: Parameters<typeof map>[0]): Tagged => ({ name, ...map(tags) });
const headline = (name: string): Tagged => ({ name, glimpse: TEXT });
const time = (name: string): Tagged => ({ name, format: (value) => (value > 0 ? unixTime(value) : '') });
const DURATION: Tagged = { name: 'duration_ms', format: duration };

const CALL = map({
  1: 'id',
  2: headline('name'),
  3: 'args',
  4: 'status',
  5: 'description',
  6: 'streaming_output',
  7: 'streaming_output_truncated',
  8: nested('result', { 1: 'content', 2: 'content_truncated', 3: 'success', 4: 'exit_code' }),
  9: nested('error', { 1: 'code', 2: 'message', 3: 'exit_code' }),
  10: DURATION,
});

const METRICS = nested('metrics', {
  1: 'input_tokens',
  2: 'output_tokens',
  3: 'total_tokens',
  4: 'cached_tokens',
  5: 'reasoning_tokens',
  6: DURATION,
  7: 'model',
  8: 'usage_status',
});

const PROVENANCE = nested('provenance', {
  1: 'parent_context_id',
  2: 'spawn_reason',
  3: 'root_context_id',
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
  43: 'process_pid',
  44: 'process_owner',
  45: 'host_name',
  46: 'host_arch',
  50: 'client_address',
  51: 'client_port',
  60: 'env',
  70: 'sdk_name',
  71: 'sdk_version',
  80: time('captured_at'),
});

export const CONVERSATION_TYPE_IDS: readonly string[] = ['cxdb.ConversationItem', 'cxdb.v3:ConversationItem'];

/** The type that both clients write. */
export const CONVERSATION_ITEM = map({
  1: { name: 'item_type', glimpse: KIND },
  2: 'status',
  3: time('timestamp'),
  4: 'id',
  10: nested('user_input', { 1: headline('text'), 2: 'files', 3: 'synthetic' }),
  11: nested('turn', {
    1: headline('text'),
    2: { name: 'tool_calls', items: CALL },
    3: 'reasoning',
    4: METRICS,
    5: 'agent',
    6: 'turn_number',
    7: 'max_turns',
    8: 'finish_reason',
  }),
  12: nested('system', { 1: 'kind', 2: headline('title'), 3: headline('content') }),
  13: nested('handoff', { 1: 'from_agent', 2: headline('to_agent'), 3: 'tool_name', 4: 'input', 5: 'reason' }),
  20: nested('assistant', {
    1: headline('text'),
    2: 'reasoning',
    3: 'model',
    4: 'input_tokens',
    5: 'output_tokens',
    6: 'stop_reason',
  }),
  21: nested('tool_call', { 1: 'call_id', 2: headline('name'), 3: 'args', 4: 'description' }),
  22: nested('tool_result', {
    1: 'call_id',
    2: headline('content'),
    3: 'is_error',
    4: 'exit_code',
    5: 'streaming_output',
    6: 'output_truncated',
    7: DURATION,
  }),
  30: nested('context_metadata', {
    1: 'client_tag',
    2: 'title',
    3: 'labels',
    4: 'custom',
    5: 'tenant',
    10: PROVENANCE,
  }),
});

const DIRECTORY_ENTRY = map({
  1: headline('name'),
  2: { name: 'kind', format: { 0: 'file', 1: 'directory', 2: 'symlink' } },
  3: { name: 'mode', format: (mode) => `0${mode.toString(8)}` },
  4: 'size',
  5: 'hash',
});

export const DIRECTORY: Schema = { items: { ...DIRECTORY_ENTRY, exact: true } };

/** The same structure with every tag and value as sent. Only for the schemas here, which hold no cycle. */
export function asSent({ tags, items, exact, glimpse }: Schema): Schema {
  const inner = tags && new Map([...tags].map(([tag, field]) => [tag, asSent(field)]));
  return { tags: inner, items: items && asSent(items), exact, glimpse };
}

/** Every name that the schemas give. */
export function namesIn(schemas: Iterable<Schema>): Set<string> {
  const all = new Set<Tagged>(schemas);
  for (const { tags, items } of all)
    for (const inner of [...(tags?.values() ?? []), items ?? []].flat()) all.add(inner);
  return new Set([...all].flatMap(({ name }) => name ?? []));
}
