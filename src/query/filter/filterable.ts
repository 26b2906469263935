import type { FieldTypes } from '../../kit/field-types.js';
import type { Scalar, Shape, Use } from '../../model/field.js';
import type { Finding, FindingKind } from '../../model/finding.js';
import type { MessageHead } from '../../model/message-head.js';

/** How an explanation tells its reader where to look things up. Each is the subject of a sentence. */
export interface Pointers {
  readonly fields: string;
  readonly connections: string;
}

/** The names that filters may use. */
export interface FieldCatalog {
  readonly protocols: readonly string[];
  /** What `finding.code` may equal. Without it, any text is accepted. */
  readonly findingCodes?: readonly string[];
  /** What `finding.cause` may equal. Without it, any text is accepted. */
  readonly causes?: readonly string[];
  /** What `msg.type` may equal. Without it, any text is accepted. */
  readonly messageTypes?: readonly string[];
  /** The run's history, if its messages are fed to one. Without it, a filter remembers the messages that it is given. */
  readonly history?: RequestFinder;
  /** Without it, explanations point to the command line's flags. */
  readonly pointers?: Pointers;
  /** Null when any name is accepted. */
  fieldsOf(protocol: string): FieldTypes | null;
}

/** Finds the earlier messages that `request.NAME` and `first.NAME` read. */
export interface RequestFinder {
  /** Says that this field of the tree, or the bytes, will be read. */
  keep(prefix: 'request' | 'first', fieldName: string | null, bytes: boolean): void;
  requestOf(message: Filterable): Filterable | undefined;
  firstOf(message: Filterable): Filterable | undefined;
  /** The client's first one-way message, if it came before the stream's first request. */
  greetingOf(message: Filterable): Filterable | undefined;
}

/** One occurrence of a field, or one result of a function. */
export interface Value {
  /** As on the wire, or as in a JSON record: a wide integer as a decimal string, bytes in hex. */
  readonly value?: Scalar;
  readonly enumName?: string;
  readonly display?: string;
  /** In bytes on the wire. */
  readonly length?: number;
  /** Without it, children named `[0]`, `[1]`, … make an array, and any others an object. */
  readonly shape?: Shape;
  readonly use?: Use;
  readonly children?: readonly FilterableField[] | null;
}

/** What filters read of a tree node. A `Field` is one, and so is a node of a JSON record's `tree`. */
export interface FilterableField extends Value {
  readonly name: string;
}

export interface FilterableFinding extends Pick<Finding, 'text'> {
  readonly kind: Pick<FindingKind, 'code' | 'severity'>;
  readonly field?: string | null;
  readonly cause?: string | null;
  readonly advice?: string | null;
}

/**
 * What filters read of a message. A `Message` is one. Whatever is left out is an absent field, so a finding on a
 * stream is tested as `{ stream, source, destination, protocol, fields: [], findings }`, which has no `msg.*`.
 */
export interface Filterable extends Partial<MessageHead> {
  readonly bytes?: Uint8Array;
  readonly fields: readonly FilterableField[];
  /** All the wanted fields, where they are more than `fields` may hold. */
  readonly searchable?: readonly FilterableField[] | null;
  readonly findings: readonly FilterableFinding[];
}
