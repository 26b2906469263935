import { InputError } from '../../../../base/errors.js';
import { didYouMean } from '../../../../base/suggest.js';
import { SCALARS, type ScalarType } from '../scalars.js';
import type { EnumType, FieldSpec, MessageType } from '../schema.js';
import { GROUP, LARGEST_FIELD_NUMBER, LENGTH } from '../wire.js';
import {
  type Declaration,
  type EnumDescriptor,
  type Features,
  type FieldDescriptor,
  joinNames,
  type MessageDescriptor,
  type SchemaFile,
} from './descriptor.js';

const EDITIONS: Features = {
  fieldPresence: 'EXPLICIT',
  enumType: 'OPEN',
  utf8Validation: 'VERIFY',
  messageEncoding: 'LENGTH_PREFIXED',
};
const PROTO2: Features = { ...EDITIONS, enumType: 'CLOSED', utf8Validation: 'NONE' };
const PROTO3: Features = { ...EDITIONS, fieldPresence: 'IMPLICIT' };

const SCALAR_TYPES = new Map<string | undefined, ScalarType>(
  Object.entries(SCALARS).map(([name, scalar]) => [`TYPE_${name.toUpperCase()}`, scalar]),
);

/** Where something is declared, and the features that hold there. */
interface Context {
  readonly file: SchemaFile;
  readonly scope: string;
  readonly features: Features;
}

interface Definition {
  readonly file: SchemaFile;
  readonly message: MessageType | null;
  readonly enumType: EnumType | null;
}

interface DeclaredField extends Context {
  readonly descriptor: FieldDescriptor;
  /** Null for an extension. */
  readonly owner: MessageType | null;
}

/** Resolves the names in the files, and gives the messages by their full names. Throws InputError. */
export function link(files: readonly SchemaFile[]): ReadonlyMap<string, MessageType> {
  return new Linker(files).messages;
}

class Linker {
  readonly messages = new Map<string, MessageType>();
  private readonly definitions = new Map<string, Definition>();
  private readonly fields: DeclaredField[] = [];

  constructor(files: readonly SchemaFile[]) {
    for (const file of files) {
      const { descriptor } = file;
      const defaults = descriptor.syntax === 'editions' ? EDITIONS : descriptor.syntax === 'proto3' ? PROTO3 : PROTO2;
      const context = { file, scope: descriptor.package ?? '', features: inherit(defaults, descriptor) };
      this.declareMembers({ ...descriptor, nestedType: descriptor.messageType }, context);
    }
    // An extension must know the names that its message already has.
    for (const field of this.fields) if (field.owner) this.addField(field, field.owner);
    for (const field of this.fields) if (!field.owner) this.addField(field, this.extendeeOf(field));
    for (const { name, isMapEntry } of this.messages.values()) if (isMapEntry) this.checkMapEntry(name);
  }

  private declareMembers(
    { nestedType = [], enumType = [], extension = [] }: MessageDescriptor,
    context: Context,
  ): void {
    for (const descriptor of nestedType) this.declareMessage(descriptor, context);
    for (const descriptor of enumType) this.declareEnum(descriptor, context);
    for (const descriptor of extension) this.fields.push({ ...context, descriptor, owner: null });
  }

  private declareMessage(descriptor: MessageDescriptor, { file, scope, features: outer }: Context): void {
    const name = joinNames(scope, descriptor.name);
    const message: MessageType = {
      name,
      file: file.name,
      fields: new Map(),
      required: [],
      implicit: [],
      isMapEntry: descriptor.options?.mapEntry === true,
      pool: this.messages,
    };
    if (!this.define(name, { file, message, enumType: null })) return;
    this.messages.set(name, message);
    const context = { file, scope: name, features: inherit(outer, descriptor) };
    for (const field of descriptor.field ?? []) {
      const features = inherit(context.features, descriptor.oneofDecl?.[field.oneofIndex ?? -1]);
      this.fields.push({ ...context, features, descriptor: field, owner: message });
    }
    this.declareMembers(descriptor, context);
  }

  private declareEnum(descriptor: EnumDescriptor, { file, scope, features }: Context): void {
    const name = joinNames(scope, descriptor.name);
    const { value: values = [] } = descriptor;
    // Of several names for one number, the first counts.
    const names = Object.fromEntries(values.toReversed().map((value) => [value.number ?? 0, value.name ?? '']));
    const isClosed = inherit(features, descriptor).enumType === 'CLOSED';
    this.define(name, { file, message: null, enumType: { name, names, first: values[0]?.number ?? 0, isClosed } });
  }

  /** False for a second copy of a well-known type, which many trees of files carry. */
  private define(name: string, definition: Definition): boolean {
    const earlier = this.definitions.get(name);
    if (earlier && name.startsWith('google.protobuf.')) return false;
    if (earlier) throw mistake(definition.file, name, `is already defined in ${earlier.file.placeOf(name)}`);
    this.definitions.set(name, definition);
    return true;
  }

  private addField(declared: DeclaredField, owner: MessageType): void {
    const { file, descriptor } = declared;
    const { name = '', number = 0, label, oneofIndex = -1 } = descriptor;
    const fullName = joinNames(declared.scope, name);
    const rival = owner.fields.get(number);
    // A file may come both from a descriptor set and from a folder.
    if (rival?.fullName === fullName && !declared.owner) return;
    if (rival) throw mistake(file, fullName, `has the number ${number}, which ${rival.fullName} has too`);
    if (number < 1 || number > LARGEST_FIELD_NUMBER) {
      throw mistake(file, fullName, `has the number ${number}; numbers go from 1 to ${LARGEST_FIELD_NUMBER}`);
    }
    const features = inherit(declared.features, descriptor);
    const plain = SCALAR_TYPES.get(descriptor.type);
    const { message = null, enumType = null } = plain ? {} : this.resolve(descriptor.typeName, declared);
    const scalar = plain ?? (enumType && SCALARS.int32);
    const isDelimited = features.messageEncoding === 'DELIMITED' && !message?.isMapEntry && !owner.isMapEntry;
    const isTaken = !declared.owner && [...owner.fields.values()].some((other) => other.name === name);
    const field: FieldSpec = {
      name: isTaken ? `[${fullName}]` : name,
      fullName,
      number,
      wireType: scalar?.wireType ?? (isDelimited || descriptor.type === 'TYPE_GROUP' ? GROUP : LENGTH),
      scalar,
      enumType,
      message,
      isRepeated: label === 'LABEL_REPEATED',
      oneof: declared.owner ? oneofIndex : -1,
      verifiesText: scalar === SCALARS.string && features.utf8Validation === 'VERIFY',
    };
    owner.fields.set(number, field);
    if (!declared.owner || field.isRepeated || field.oneof >= 0) return;
    if (label === 'LABEL_REQUIRED' || features.fieldPresence === 'LEGACY_REQUIRED') owner.required.push(field);
    else if (scalar && features.fieldPresence === 'IMPLICIT') owner.implicit.push(field);
  }

  private extendeeOf(field: DeclaredField): MessageType {
    const { extendee, name } = field.descriptor;
    const { message } = this.resolve(extendee, field);
    if (message) return message;
    throw mistake(field.file, joinNames(field.scope, name), `extends ${extendee}, which is no message`);
  }

  /** As in C++, a name is looked for in its own scope first, and then outwards. */
  private resolve(name = '', declared: DeclaredField): Definition {
    const { file, scope } = declared;
    const parts = name.startsWith('.') || scope === '' ? [] : scope.split('.');
    const found: Definition[] = [];
    for (let depth = parts.length; depth >= 0; depth--) {
      const definition = this.definitions.get([...parts.slice(0, depth), name.replace(/^\./, '')].join('.'));
      if (definition) found.push(definition);
    }
    // A file that is not imported must not hide a type of one that is.
    if (found.length > 1) return found.find((each) => reachedFrom(file).has(each.file)) ?? found[0];
    if (found.length === 1) return found[0];
    const problem = `names the unknown type ${name.replace(/^\./, '')}${this.adviceOn(name, file)}`;
    throw mistake(file, this.nameInSource(declared), problem);
  }

  /** The value of a map entry is written as the map's. */
  private nameInSource({ scope, descriptor, owner }: DeclaredField): string {
    const isItsMap = (other: DeclaredField): boolean => joinNames(other.scope, other.descriptor.typeName) === scope;
    const map = owner?.isMapEntry ? this.fields.find(isItsMap) : undefined;
    return map ? joinNames(map.scope, map.descriptor.name) : joinNames(scope, descriptor.name);
  }

  /** An import that is not found matters only once a type is missing, since many bring nothing but options. */
  private adviceOn(name: string, file: SchemaFile): string {
    const missing = new Set([...reachedFrom(file)].flatMap(({ missingImports }) => missingImports));
    if (missing.size > 0) {
      return `\nImports that were not found: ${[...missing].join(', ')}. Name them or their root folder with --proto.`;
    }
    const names = [...this.definitions.keys()].filter((each) => !this.messages.get(each)?.isMapEntry);
    const outOfScope = names.filter((each) => each.endsWith(`.${name}`));
    if (outOfScope.length > 0) return `; did you mean ${outOfScope[0]}?`;
    return didYouMean(name, name.includes('.') ? names : names.map((each) => each.slice(each.lastIndexOf('.') + 1)));
  }

  private checkMapEntry(name: string): void {
    const { file, message } = this.definitions.get(name) as Definition;
    const [key, value] = [1, 2].map((number) => message?.fields.get(number));
    if (key?.scalar && value && !key.isRepeated && !value.isRepeated && message?.fields.size === 2) return;
    throw mistake(file, name, 'is a map entry, but is not a key and a value');
  }
}

function inherit(outer: Features, declaration: Declaration | undefined): Features {
  const own = Object.entries(declaration?.options?.features ?? {}).filter(([, value]) => value !== undefined);
  return own.length === 0 ? outer : { ...outer, ...Object.fromEntries(own) };
}

/** The file, and all that it imports at any remove. */
function reachedFrom(file: SchemaFile): Set<SchemaFile> {
  const reached = new Set([file]);
  for (const { imports } of reached) for (const imported of imports) reached.add(imported);
  return reached;
}

function mistake(file: SchemaFile, name: string, problem: string): InputError {
  return new InputError(`${file.placeOf(name)}: ${name} ${problem}`);
}
