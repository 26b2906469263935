// The parts of google/protobuf/descriptor.proto that decoding needs. Both kinds of schema file are read into this form.

export interface Features {
  readonly fieldPresence?: string;
  readonly enumType?: string;
  readonly utf8Validation?: string;
  readonly messageEncoding?: string;
}

export interface Declaration {
  readonly name?: string;
  readonly options?: { readonly features?: Features; readonly mapEntry?: boolean };
}

export interface FieldDescriptor extends Declaration {
  readonly number?: number;
  /** Such as `LABEL_REPEATED`. */
  readonly label?: string;
  /** Such as `TYPE_INT32`. It may be absent where `typeName` is set. */
  readonly type?: string;
  readonly typeName?: string;
  readonly extendee?: string;
  readonly oneofIndex?: number;
}

export interface EnumDescriptor extends Declaration {
  readonly value?: readonly { readonly name?: string; readonly number?: number }[];
}

interface Scope extends Declaration {
  readonly enumType?: readonly EnumDescriptor[];
  readonly extension?: readonly FieldDescriptor[];
}

export interface MessageDescriptor extends Scope {
  readonly field?: readonly FieldDescriptor[];
  readonly nestedType?: readonly MessageDescriptor[];
  readonly oneofDecl?: readonly Declaration[];
}

export interface FileDescriptor extends Scope {
  readonly package?: string;
  readonly dependency?: readonly string[];
  readonly messageType?: readonly MessageDescriptor[];
  /** `proto3` or `editions`; otherwise it is proto2. */
  readonly syntax?: string;
}

/** One file of a schema, from wherever it was read. */
export interface SchemaFile {
  readonly descriptor: FileDescriptor;
  /** For `-G types`. */
  readonly name: string;
  readonly imports: SchemaFile[];
  readonly missingImports: string[];
  /** For a message about a mistake: the file, and the line of the definition with this full name if that is known. */
  placeOf(fullName: string): string;
}

export function joinNames(scope: string, name = ''): string {
  return scope === '' ? name : `${scope}.${name}`;
}
