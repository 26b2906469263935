import type { EnumTable } from '../model/field.js';

/** An enum whose numbers depend on something else, such as the protocol's version. */
export interface OneOfEnums {
  readonly oneOf: readonly EnumTable[];
}

/** What a filter may compare a field with. Below a `data` field, such as JSON or msgpack, any name is allowed. */
export type FieldType =
  'integer' | 'float' | 'boolean' | 'text' | 'bytes' | 'group' | 'data' | 'any' | EnumTable | OneOfEnums;

export type FieldTypes = Readonly<Record<string, FieldType>>;
