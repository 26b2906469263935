// This folder imports protobufjs, so it is reached only through import().
import type { ProtoSchema } from '../schema.js';
import { SchemaFiles } from './files.js';
import { link } from './link.js';

/** Throws InputError. */
export function loadSchema(paths: readonly string[]): ProtoSchema {
  const files = new SchemaFiles(paths);
  return { files: [...files.byPath.keys()], messages: link(files.all) };
}
