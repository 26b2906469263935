import type { FieldTypes } from '../../kit/dissector.js';
import type { Endpoint } from '../../model/endpoint.js';
import type { Scalar, Shape, Use } from '../../model/field.js';
import type { Severity } from '../../model/finding.js';
import type { Time } from '../../model/time.js';

/** The names that filters may use. */
export interface FieldCatalog {
  readonly protocols: readonly string[];
  /** What `finding.code` may equal. Without it, any text is accepted. */
  readonly findingCodes?: readonly string[];
  /** Null when any name is accepted. */
  fieldsOf(protocol: string): FieldTypes | null;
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

export interface FilterableFinding {
  readonly kind: { readonly code: string; readonly severity: Severity };
  readonly text: string;
  readonly field: string | null;
}

/** What filters read of a message. A `Message` is one. */
export interface Filterable {
  readonly number: number;
  readonly packet: number | null;
  readonly time: Time | null;
  readonly relativeTime: number | null;
  readonly stream: number;
  readonly source: Endpoint | null;
  readonly destination: Endpoint | null;
  readonly from: string;
  readonly offset: number;
  readonly length: number;
  /** Without them, a search of the whole message, such as `frame contains "x"`, finds nothing. */
  readonly bytes?: Uint8Array;
  readonly protocol: string;
  readonly type: string;
  readonly role: string;
  readonly responseTo: number | null;
  readonly latencyMs: number | null;
  readonly info: string;
  readonly fields: readonly FilterableField[];
  readonly findings: readonly FilterableFinding[];
}
