import protobufjs from 'protobufjs';
import { InputError, reasonOf } from '../../../../base/errors.js';
import { clip } from '../../../../base/words.js';
import { SCALARS } from '../scalars.js';
import type { Declaration, EnumDescriptor, FieldDescriptor, FileDescriptor, MessageDescriptor } from './descriptor.js';
import { withoutGroups } from './groups.js';
import { syntaxOf } from './source-index.js';

const { Enum, Field, MapField, OneOf, Root, Type } = protobufjs;

/** Parses one .proto file by itself, and resolves none of its names. Throws InputError. */
export function parseProto(path: string, source: string): FileDescriptor {
  const tokens = attempt(() => withoutGroups(source));
  const rewritten = Array.isArray(tokens) ? tokens : null;
  const text = rewritten?.map((token) => token.text).join('\n') ?? source;
  const parsed = tryParse(text);
  if (typeof parsed === 'string') {
    const { line, problem } = explain(parsed, text);
    throw new InputError(`${path}:${rewritten?.[line - 1]?.line ?? line}: ${problem}`);
  }
  const syntax = syntaxOf(source);
  if (!['proto2', 'proto3', 'editions'].includes(syntax)) {
    throw new InputError(`${path}:1: the syntax is "proto2" or "proto3", not "${clip(syntax, 40)}"`);
  }
  const dependency = [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])];
  return { ...fileOf(parsed.root, parsed.package), dependency, syntax };
}

function tryParse(source: string): protobufjs.IParserResult | string {
  return attempt(() => protobufjs.parse(source, new Root(), { keepCase: true }));
}

/** A string is protobufjs's complaint. */
function attempt<T>(parse: () => T): T | string {
  try {
    return parse();
  } catch (error) {
    return reasonOf(error);
  }
}

function explain(complaint: string, source: string): { line: number; problem: string } {
  const [, text = complaint, line = firstLineWith(complaint, source)] = /^(.*) \(line (\d+)\)$/s.exec(complaint) ?? [];
  const plain = text
    .replace(/^illegal [a-z ]+ 'null'/, 'the file ends too soon')
    .replace(/^illegal token /, 'unexpected ')
    .replace(/^illegal (string|comment)$/, 'a $1 has no end')
    .replace(/^max depth exceeded$/, 'definitions are nested too deep')
    .replace(/^duplicate id /, 'two definitions have the number ')
    .replace(/ in (?:Type|Enum|Namespace) \.?/, ' in ')
    .replace(/ in Root$/, '');
  return { line: Number(line), problem: clip(plain, 200) };
}

/** Complaints about duplicates have no line, so this looks for the shortest start of the file that draws the same. */
function firstLineWith(complaint: string, source: string): number {
  const lines = source.split('\n');
  let [low, high] = [1, lines.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tryParse(lines.slice(0, middle).join('\n')) === complaint) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function fileOf(root: protobufjs.Root, packageName: string | undefined): FileDescriptor {
  const { nestedType, ...members } = membersOf(packageName ? root.define(packageName) : root);
  return { ...members, package: packageName, messageType: nestedType };
}

function membersOf({ nestedArray }: protobufjs.NamespaceBase): MessageDescriptor {
  // An optional extension in proto3 lies in a oneof of its own.
  const members = nestedArray.flatMap((member) => (member instanceof OneOf ? member.fieldsArray : member));
  return {
    nestedType: members.filter((member) => member instanceof Type).map(messageOf),
    enumType: members.filter((member) => member instanceof Enum).map(enumOf),
    extension: members.filter((member) => member instanceof Field).map((field) => fieldOf(field)),
  };
}

function messageOf(type: protobufjs.Type): MessageDescriptor {
  const members = membersOf(type);
  // protobufjs copies an extension into the message that it extends.
  const fields = type.fieldsArray.filter((field) => !field.declaringField);
  const maps = fields.flatMap((field) => (field instanceof MapField ? entryOf(field) : []));
  return {
    ...members,
    ...declarationOf(type),
    nestedType: [...(members.nestedType ?? []), ...maps],
    field: fields.map((field) => fieldOf(field, type.oneofsArray)),
    oneofDecl: type.oneofsArray.map(declarationOf),
  };
}

function fieldOf(field: protobufjs.Field, oneofs: readonly protobufjs.OneOf[] = []): FieldDescriptor {
  const { id: number, extend: extendee, partOf } = field;
  const { rule = 'optional' } = field.toJSON();
  const common = { ...declarationOf(field), number, extendee, label: `LABEL_${rule.toUpperCase()}` };
  if (field instanceof MapField) return { ...common, label: 'LABEL_REPEATED', typeName: entryName(field) };
  const oneofIndex = partOf && oneofs.includes(partOf) ? oneofs.indexOf(partOf) : undefined;
  return { ...common, ...typeOf(field.type), name: field.protoName ?? field.name, oneofIndex };
}

function typeOf(name: string): FieldDescriptor {
  return Object.hasOwn(SCALARS, name) ? { type: `TYPE_${name.toUpperCase()}` } : { typeName: name };
}

/** A map is a repeated message with a key and a value, named as protoc names it. */
function entryOf(map: protobufjs.MapField): MessageDescriptor {
  const { options } = declarationOf(map);
  const field = [
    { name: 'key', number: 1, options, ...typeOf(map.keyType) },
    { name: 'value', number: 2, options, ...typeOf(map.type) },
  ];
  return { name: entryName(map), field, options: { mapEntry: true } };
}

function entryName({ name }: protobufjs.ReflectionObject): string {
  return `${name.replace(/(?:^_*|_+)(.?)/g, (_, letter: string) => letter.toUpperCase())}Entry`;
}

function enumOf(type: protobufjs.Enum): EnumDescriptor {
  return { ...declarationOf(type), value: Object.entries(type.values).map(([name, number]) => ({ name, number })) };
}

/** The parser has already copied the file's features to the definitions at its top. */
function declarationOf({ name, options }: protobufjs.ReflectionObject): Declaration {
  const given: Readonly<Record<string, string | undefined>> = options?.features ?? {};
  const features = {
    fieldPresence: given.field_presence,
    enumType: given.enum_type,
    utf8Validation: given.utf8_validation,
    messageEncoding: given.message_encoding,
  };
  return { name, options: { features } };
}
