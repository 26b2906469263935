import { InputError } from '../base/errors.js';
import type { ProtoSchema } from '../kit/encodings/protobuf/schema.js';

/** Reads .proto files, folders of them and descriptor sets, for the option `proto`. Throws InputError. */
export async function loadProto(paths: string | readonly string[]): Promise<ProtoSchema> {
  const all = [paths].flat();
  if (!all.every((path) => typeof path === 'string'))
    throw new InputError('loadProto takes a path, or an array of them');
  return (await import('../kit/encodings/protobuf/load/index.js')).loadSchema(all);
}
