import type { FindingKind } from '../../../model/finding.js';

export const MISSING_REQUIRED: FindingKind = {
  code: 'protobuf.missing_required',
  severity: 'error',
  about: 'A protobuf message lacks a required field, so parsers refuse it.',
};

export const INVALID_TEXT: FindingKind = {
  code: 'protobuf.invalid_text',
  severity: 'error',
  about: 'A protobuf string is not UTF-8, where the schema has parsers check that.',
};

export const WRONG_WIRE_TYPE: FindingKind = {
  code: 'protobuf.wrong_wire_type',
  severity: 'warning',
  about: 'A protobuf field is not encoded as its type is, so parsers take it for an unknown field.',
};

export const UNKNOWN_FIELD: FindingKind = {
  code: 'protobuf.unknown_field',
  severity: 'note',
  about: 'A protobuf message has a field number that its schema lacks.',
};

export const UNKNOWN_ENUM: FindingKind = {
  code: 'protobuf.unknown_enum',
  severity: 'note',
  about: 'A protobuf enum has a number that its schema gives no name.',
};

export const OVERWRITTEN: FindingKind = {
  code: 'protobuf.overwritten',
  severity: 'note',
  about: 'A protobuf field, oneof or map key is sent more than once, and only the last value counts.',
};

export const DEFAULTS_LEFT_OUT: FindingKind = {
  code: 'protobuf.defaults_left_out',
  severity: 'note',
  about: 'A protobuf message has too many absent fields for the tree to hold the default of each.',
};

export const PROTOBUF_FINDINGS: readonly FindingKind[] = [
  MISSING_REQUIRED,
  INVALID_TEXT,
  WRONG_WIRE_TYPE,
  UNKNOWN_FIELD,
  UNKNOWN_ENUM,
  OVERWRITTEN,
  DEFAULTS_LEFT_OUT,
];
