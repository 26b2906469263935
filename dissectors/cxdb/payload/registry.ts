/** Turns the definitions of registry bundles into schemas. */
import { duration, type EnumTable, type Format, type MsgpackType, unixTime } from '../../../src/kit/index.js';
import { addBundle, type Definitions, type Json, NO_DEFINITIONS } from './bundles.js';
import { CONVERSATION_TYPE_IDS, type FieldSchema, field, METADATA_TAG, TEXT, TYPES } from './schemas.js';

type Tags = Map<number, FieldSchema>;

export interface TypeRegistry {
  readonly definitions: Definitions;
  /** By type id, then by version. */
  readonly types: ReadonlyMap<string, ReadonlyMap<number, FieldSchema>>;
}

const FORMATS = new Map<unknown, Format<number>>([
  ['unix_ms', unixTime],
  ['time_ms', unixTime],
  ['timestamp_ms', unixTime],
  ['unix_sec', (seconds) => unixTime(seconds * 1000)],
  ['duration_ms', duration],
]);

/** A descriptor's `type` is free text, and any other takes any value. */
const TYPE_NAMES: readonly (readonly [RegExp, readonly MsgpackType[]])[] = [
  [/^string$/, TYPES.string],
  [/^bool$/, TYPES.boolean],
  [/^(?:bytes|typed_blob)$/, TYPES.binary],
  [/^u(?:int)?(?:8|16|32|64)$/, TYPES.unsigned],
  [/^(?:i(?:nt)?(?:8|16|32|64)|unix_ms|time_ms|timestamp_ms)$/, TYPES.signed],
  [/^f(?:loat)?(?:32|64)$/, TYPES.float],
  [/^array$/, TYPES.array],
  [/^(?:map|ref)$/, TYPES.map],
];

/** All schemas are made anew, since a reference means the highest version in any bundle. */
export function withBundle(text: string, earlier?: TypeRegistry | null): TypeRegistry {
  const definitions = addBundle(earlier?.definitions ?? NO_DEFINITIONS, text);
  const types = new Map<string, Map<number, FieldSchema>>();
  const registry = { definitions, types };
  // Types may refer to each other and to themselves, so all exist before any is filled.
  for (const [id, versions] of definitions.types) {
    const empty = (): FieldSchema => field({ types: TYPES.payload, tags: new Map() });
    types.set(id, new Map([...versions.keys()].map((version) => [version, empty()])));
  }
  for (const [id, versions] of definitions.types) {
    for (const [version, descriptors] of versions) {
      const tags = types.get(id)?.get(version)?.tags as Tags;
      for (const [tag, descriptor] of descriptors) {
        const watched = tag === METADATA_TAG && CONVERSATION_TYPE_IDS.includes(id);
        tags.set(tag, field({ ...schemaOf(descriptor, registry), name: String(descriptor.name), watched }));
      }
    }
  }
  return registry;
}

function schemaOf(descriptor: Json, registry: TypeRegistry): FieldSchema {
  const { type, semantic, items } = descriptor;
  const versions = registry.types.get(String(descriptor.ref ?? descriptor.nested));
  const labels = registry.definitions.enums.get(String(descriptor.enum));
  const [, types] = TYPE_NAMES.find(([pattern]) => pattern.test(String(type))) ?? [];
  return field({
    // The server looks an integer up in the enum before it looks at the type.
    types: types && labels ? [...types, 'unsigned'] : types,
    tags: versions?.get(Math.max(...versions.keys()))?.tags,
    hasFreeKeys: type !== 'ref' || descriptor.ref === undefined,
    items: items ? schemaOf(typeof items === 'string' ? { type: items } : Object(items), registry) : undefined,
    format: labels ? enumTable(labels) : (FORMATS.get(semantic) ?? FORMATS.get(type)),
    glimpse: type === 'string' ? TEXT : undefined,
  });
}

/** An enum may have words for keys too. Those label no number. */
function enumTable(labels: Json): EnumTable {
  const numbered = Object.entries(labels).filter(([key]) => /^-?\d+$/.test(key));
  return Object.fromEntries(numbered.map(([key, label]) => [Number(key), String(label)]));
}
