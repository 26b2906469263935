import type { Side } from './endpoint.js';
import { Field } from './field.js';
import type { MessageFinding } from './finding.js';
import { copyHead, type MessageHead } from './message-head.js';
import type { Stream } from './stream.js';

export interface OfferedObject {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** A decoded message. It is valid only during the call that hands it over: `copyHead` and `copyMessage` keep one. */
export interface Message extends MessageHead {
  /** Shorter than `length` when a gap cuts the message. */
  readonly bytes: Uint8Array;
  /** The top of the tree, or as much of it as was wanted. */
  readonly fields: readonly Field[];
  readonly findings: readonly MessageFinding[];
  readonly objects: readonly OfferedObject[];
  /** Where `fields` is cut at the limit on fields: the tree that filters read, which goes on past it. */
  readonly searchable?: readonly Field[];
  /** Even `searchable` lacks fields that a filter asked for. */
  readonly isUnsearchable?: boolean;
  /** The side of its stream that delivered it. */
  readonly side?: Side;
  /** Its bytes are exactly one segment, or one block of a dump. */
  readonly fillsDelivery?: boolean;
  /** What its stream came through. */
  readonly carriers?: Pick<Stream, 'layers' | 'originalClient' | 'target'>;
}

/** A message that shares no memory with the input, for whoever keeps one. */
export function copyMessage(message: Message): Message {
  const targets = new Map(message.findings.map(({ target }) => [target, target]));
  const copy = (field: Field): Field => {
    const own = copyField(field, copy);
    if (targets.has(field)) targets.set(field, own);
    return own;
  };
  return Object.assign(copyHead(message), {
    bytes: new Uint8Array(message.bytes),
    fields: message.fields.map(copy),
    searchable: message.searchable?.map((field) => copyField(field)),
    isUnsearchable: message.isUnsearchable,
    findings: message.findings.map((finding) => ({ ...finding, target: targets.get(finding.target) ?? null })),
    objects: message.objects.map(({ name, bytes }) => ({ name, bytes: new Uint8Array(bytes) })),
  });
}

/** A field and all below it, with their own bytes. */
export function copyField(field: Field, copyChild: (child: Field) => Field = (child) => copyField(child)): Field {
  const { name, offset, length, value, format, source, children } = field;
  const copy = Object.assign(new Field(name, offset, length, value), field);
  if (value instanceof Uint8Array) copy.value = new Uint8Array(value);
  // A format function may read the input, so it is called while that is still there.
  if (typeof format === 'function') copy.format = constant(field.display ?? '');
  copy.source = source && { name: source.name, bytes: new Uint8Array(source.bytes) };
  copy.children = children?.map((child) => copyChild(child)) ?? null;
  return copy;
}

function constant(text: string): () => string {
  return () => text;
}
