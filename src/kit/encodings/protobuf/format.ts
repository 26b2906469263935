import type { FieldType, FieldTypes } from '../../field-types.js';
import { FieldNames } from '../../layout/layout.js';
import type { ValueFormat, ValueType } from '../../value-type.js';
import { PROTOBUF_FINDINGS } from './findings.js';
import { protobuf, readMessage } from './read.lazy.js';
import { type FieldSpec, isAnyValue, type MessageType, type ProtoSchema } from './schema.js';

/** `protobuf`, and each message of the schema by its full name. */
export function protobufFormat(schema?: ProtoSchema): ValueFormat {
  const messages = [...(schema?.messages.values() ?? [])].filter((type) => !type.isMapEntry);
  return {
    name: 'protobuf',
    byteOrder: 'little',
    findings: PROTOBUF_FINDINGS,
    types: () => ({
      protobuf: { about: 'Any protobuf message, by field number; --proto adds named types', read: protobuf },
      ...Object.fromEntries(messages.map((type) => [type.name, valueType(type)])),
    }),
  };
}

function valueType(type: MessageType): ValueType {
  return {
    about: `A protobuf message of ${type.file}`,
    read: (r) => readMessage(r, type),
    fields: () => filterNames(type),
  };
}

/** The fields of the message, and of every message that it may hold. */
function filterNames(root: MessageType): FieldTypes {
  const names = new FieldNames();
  // Unknown fields have no name to list, so any name goes below `protobuf`.
  names.add('protobuf', 'data');
  names.add('overwritten', 'bytes');
  const reached = new Set([root]);
  for (const type of reached) {
    for (const field of type.fields.values()) {
      if (!type.isMapEntry) names.add(field.name, filterType(field));
      if (field.message) reached.add(field.message);
    }
  }
  return names.types;
}

function filterType(field: FieldSpec): FieldType {
  const { enumType, scalar, message } = field;
  if (message?.isMapEntry || isAnyValue(field)) return 'data';
  return enumType?.names ?? scalar?.filterType ?? 'group';
}
