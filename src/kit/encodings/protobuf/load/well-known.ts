import protobufjs from 'protobufjs';
import api from 'protobufjs/google/protobuf/api.json' with { type: 'json' };
import descriptor from 'protobufjs/google/protobuf/descriptor.json' with { type: 'json' };
import sourceContext from 'protobufjs/google/protobuf/source_context.json' with { type: 'json' };
import type from 'protobufjs/google/protobuf/type.json' with { type: 'json' };
import type { FileDescriptor } from './descriptor.js';
import { fileOf } from './proto-text.js';

/** protobufjs has the others in `common`. */
const LARGER_FILES = new Map<string, object>([
  ['google/protobuf/api.proto', api],
  ['google/protobuf/descriptor.proto', descriptor],
  ['google/protobuf/source_context.proto', sourceContext],
  ['google/protobuf/type.proto', type],
]);

/** One of the files that come with protoc, by the name that imports it. */
export function wellKnownFile(name: string): FileDescriptor | null {
  if (!name.startsWith('google/protobuf/')) return null;
  const json = LARGER_FILES.get(name) ?? protobufjs.common.get(name);
  if (!json) return null;
  const root = new protobufjs.Root();
  root.addJSON((json as protobufjs.INamespace).nested ?? {});
  return { ...fileOf(root, 'google.protobuf'), syntax: json === descriptor ? 'proto2' : 'proto3' };
}
