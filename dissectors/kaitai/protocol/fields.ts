import { FieldNames, type FieldType, type FieldTypes } from '../../../src/kit/index.js';
import { allMembers, isAnonymous, type UserType } from '../description/model.js';
import { kindOfMember } from '../expression/compiler.js';
import type { Kind } from '../expression/kinds.js';

/** The names that filters may use. */
export function fieldsOf(types: readonly UserType[]): FieldTypes {
  const names = new FieldNames();
  for (const member of allMembers(types)) {
    const type = member.node.get('-binproto-as') ? 'data' : fieldType(kindOfMember(member));
    if (type && !isAnonymous(member)) names.add(member.id, type);
  }
  return { padding: 'bytes', ...names.types };
}

function fieldType(kind: Kind): FieldType | undefined {
  if (kind.is === 'array') return fieldType(kind.of);
  if (kind.is === 'integer') return kind.names?.table ?? 'integer';
  return kind.is === 'struct' ? 'group' : kind.is === 'stream' ? undefined : kind.is;
}

/** By name, the first `doc` that a member of that name has. */
export function docsOf(types: readonly UserType[]): Record<string, string> {
  const docs = allMembers(types).map(({ id, node }) => [id, node.get('doc')?.prose] as const);
  return Object.fromEntries(docs.filter((entry): entry is [string, string] => Boolean(entry[1])).reverse());
}
