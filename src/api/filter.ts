import type { Endpoint } from '../model/endpoint.js';
import type { Field } from '../model/field.js';
import type { Message } from '../model/message.js';
import type { Time } from '../model/time.js';
import type { MessageRecord } from '../output/records/record.js';
import type { PlainObject } from '../output/records/values.js';
import { compileFilter as compile, type Filterable } from '../query/filter/index.js';
import { fieldCatalog } from './catalog.js';
import { createRegistry, type ProtocolOptions } from './options.js';

/** What filters read and a record lacks, by the record's `values`, which a shallow copy of it shares. */
const originals = new WeakMap<PlainObject, Filterable>();

/**
 * A display filter as a predicate. It answers as `-Y` does for the messages of `dissect` and `decode`. One that was
 * read back from JSON is judged by its `tree`. Throws InputError.
 */
export function compileFilter(text: string, options: ProtocolOptions = {}): (message: MessageRecord) => boolean {
  const filter = compile(text, fieldCatalog(createRegistry(options)));
  return (record) => filter.matches(originals.get(record.values) ?? fromJson(record, filter.fieldNames.size > 0));
}

/** Makes the message's record, and keeps a copy of the message for as long as the record lives. */
export function filterableRecord(message: Message, toRecord: (message: Message) => MessageRecord): MessageRecord {
  for (const field of message.fields) detach(field);
  const record = toRecord(message);
  const { number, packet, time, relativeTime, stream, source, destination, from, offset, length } = message;
  const { protocol, type, role, responseTo, latencyMs, info, fields, findings } = message;
  originals.set(record.values, {
    ...{ number, packet, time, relativeTime, stream, source, destination, from, offset, length },
    ...{ protocol, type, role, responseTo, latencyMs, info, fields, findings },
    bytes: new Uint8Array(message.bytes),
  });
  return record;
}

/** A field points into buffers that the next message will use. */
function detach(field: Field): void {
  if (typeof field.format === 'function') {
    const display = field.display ?? '';
    field.format = (): string => display;
  }
  if (field.value instanceof Uint8Array) field.value = new Uint8Array(field.value);
  for (const child of field.children ?? []) detach(child);
}

function fromJson(record: MessageRecord, readsFields: boolean): Filterable {
  if (readsFields && !record.tree) throw new TypeError('this filter reads fields, and the message has no tree');
  return {
    ...record,
    time: record.time === null ? null : timeOf(record.time),
    relativeTime: null,
    source: record.src === null ? null : endpointOf(record.src),
    destination: record.dst === null ? null : endpointOf(record.dst),
    responseTo: record.response_to,
    latencyMs: record.latency_ms,
    fields: record.tree ?? [],
    findings: record.findings.map(({ code, severity, text, field }) => ({ kind: { code, severity }, text, field })),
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
