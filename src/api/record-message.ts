/** Between a message and its record, for the filters that a program applies to records. */
import type { Endpoint } from '../model/endpoint.js';
import { copyMessage, type Message } from '../model/message.js';
import type { Time } from '../model/time.js';
import { type MessageRecord, messageRecord } from '../output/records/record.js';
import type { Filter, Filterable } from '../query/filter/index.js';
import { restoreFields } from './record-fields.js';

/**
 * A record lacks the message's bytes, and may lack its tree, so the library's records carry the message too. It is not
 * enumerable, which keeps a record equal to the JSON report's, and it is on `values`, which a shallow copy shares.
 */
const MESSAGE = Symbol.for('binproto-dissect.message');

export function libraryRecord(message: Message, withTree: boolean): MessageRecord {
  const record = messageRecord(message, withTree);
  Object.defineProperty(record.values, MESSAGE, { value: copyMessage(message) });
  return record;
}

/** What a filter reads of a record. One that was cloned or parsed is rebuilt from its own keys. */
export function messageOf(record: MessageRecord, filter: Filter): Filterable {
  const carried: Message | undefined = Reflect.get(record.values ?? {}, MESSAGE);
  if (carried) return carried;
  const readsFields = filter.fieldNames.size > 0;
  if (readsFields && !record.tree) throw new TypeError('this filter reads fields, and the message has no tree');
  if (filter.readsBytes || filter.readsRelativeTime)
    throw new TypeError(
      `this filter reads ${filter.readsBytes ? "the message's bytes" : 'frame.time_relative'}, which JSON does not hold`,
    );
  return {
    ...record,
    time: record.time === null ? null : timeOf(record.time),
    relativeTime: null,
    source: record.src === null ? null : endpointOf(record.src),
    destination: record.dst === null ? null : endpointOf(record.dst),
    responseTo: record.response_to,
    latencyMs: record.latency_ms,
    timing: record.timing ? { firstByteMs: record.timing.first_byte_ms, delay: record.timing.delay } : null,
    fields: readsFields ? restoreFields(record.tree ?? [], record.values ?? {}) : [],
    findings: record.findings.map(({ code, severity, ...rest }) => ({ ...rest, kind: { code, severity } })),
  };
}

function timeOf(text: string): Time {
  const [whole, fraction] = text.slice(0, -1).split('.');
  return { seconds: Date.parse(`${whole}Z`) / 1000, nanoseconds: Number(fraction) };
}

function endpointOf(text: string): Endpoint {
  const colon = text.lastIndexOf(':');
  return { address: text.slice(0, colon).replace(/[[\]]/g, ''), port: Number(text.slice(colon + 1)) };
}
