import type { EnumTable } from '../model/field.js';

/** What a filter may compare a field with. Below a `data` field, such as JSON or msgpack, any name is allowed. */
export type FieldType = 'integer' | 'float' | 'boolean' | 'text' | 'bytes' | 'group' | 'data' | 'any' | EnumTable;

export type FieldTypes = Readonly<Record<string, FieldType>>;
