import type { EnumTable } from '../../../model/field.js';
import type { ScalarType } from './scalars.js';

/** A message's definition, with every name resolved and every feature of its syntax or edition applied. */
export interface MessageType {
  readonly name: string;
  readonly file: string;
  /** By number, extensions included. */
  readonly fields: Map<number, FieldSpec>;
  /** The fields that must be sent, and those whose absence means their default. */
  readonly required: FieldSpec[];
  readonly implicit: FieldSpec[];
  /** It is the key and value of a map. */
  readonly isMapEntry: boolean;
  /** All the types of its schema, for an Any to name. */
  readonly pool: ReadonlyMap<string, MessageType>;
}

export interface EnumType {
  readonly name: string;
  readonly names: EnumTable;
  readonly first: number;
  /** Parsers set aside a number that has no name. */
  readonly isClosed: boolean;
}

/** It has either `scalar` or `message`. An enum is an int32 with `enumType`. */
export interface FieldSpec {
  readonly name: string;
  readonly fullName: string;
  readonly number: number;
  readonly wireType: number;
  readonly scalar: ScalarType | null;
  readonly enumType: EnumType | null;
  readonly message: MessageType | null;
  readonly isRepeated: boolean;
  /** The index of its oneof in the message, or -1. */
  readonly oneof: number;
  /** Parsers refuse a string that is not UTF-8. */
  readonly verifiesText: boolean;
}

/** Whether the field is the bytes of an Any, which are a message of the type that its URL names. */
export function isAnyValue({ fullName, scalar }: FieldSpec): boolean {
  return fullName === 'google.protobuf.Any.value' && scalar?.filterType === 'bytes';
}

/** What `loadProto` gives. */
export interface ProtoSchema {
  /** The paths of the files that were read, imports included. */
  readonly files: readonly string[];
  /** @internal By full name. */
  readonly messages: ReadonlyMap<string, MessageType>;
}
