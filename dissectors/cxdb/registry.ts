import type { Schema, Tagged } from '../../src/kit/index.js';
import { duration, type Format, unixTime } from '../../src/kit/index.js';
import { TEXT } from './schemas.js';

type Json = Readonly<Record<string, unknown>>;
type Tags = Map<number, Tagged>;

/** By type id, then by version. */
export type TypeRegistry = ReadonlyMap<string, ReadonlyMap<number, { readonly tags: Tags }>>;

const FORMATS = new Map<unknown, Format<number>>([
  ['unix_ms', unixTime],
  ['time_ms', unixTime],
  ['timestamp_ms', unixTime],
  ['unix_sec', (seconds) => unixTime(seconds * 1000)],
  ['duration_ms', duration],
]);

/** Reads a registry bundle, as the server takes it over HTTP. */
export function parseBundle(text: string): TypeRegistry {
  const bundle = objectAt(JSON.parse(text), 'the bundle');
  const enums = objectAt(bundle.enums ?? {}, 'enums');
  const registry = new Map<string, Map<number, { tags: Tags }>>();
  const unread: [place: string, fields: Json, tags: Tags][] = [];
  // Types may refer to each other and to themselves, so all exist before any is filled.
  for (const [id, type] of Object.entries(objectAt(bundle.types, 'types'))) {
    const versions = new Map<number, { tags: Tags }>();
    registry.set(id, versions);
    for (const [version, spec] of numbered(objectAt(type, `type ${id}`).versions, `the versions of ${id}`)) {
      const place = `${id} version ${version}`;
      const tags: Tags = new Map();
      versions.set(version, { tags });
      unread.push([place, objectAt(spec, place), tags]);
    }
  }
  for (const [place, spec, tags] of unread) {
    for (const [tag, field] of numbered(spec.fields, `the fields of ${place}`)) {
      const descriptor = objectAt(field, `tag ${tag} of ${place}`);
      if (typeof descriptor.name !== 'string') throw new Error(`tag ${tag} of ${place} has no name`);
      tags.set(tag, { name: descriptor.name, ...schemaOf(descriptor, registry, enums) });
    }
  }
  return registry;
}

function schemaOf(descriptor: Json, registry: TypeRegistry, enums: Json): Schema {
  const { type, semantic, items } = descriptor;
  const versions = registry.get(String(descriptor.ref ?? descriptor.nested));
  const enumId = String(descriptor.enum);
  const labels = Object.hasOwn(enums, enumId) ? numbered(enums[enumId], `enum ${enumId}`) : null;
  return {
    tags: versions?.get(Math.max(...versions.keys()))?.tags,
    items: items
      ? schemaOf(typeof items === 'string' ? { type: items } : objectAt(items, 'items'), registry, enums)
      : undefined,
    format: labels
      ? Object.fromEntries(labels.map(([number, label]) => [number, String(label)]))
      : (FORMATS.get(semantic) ?? FORMATS.get(type)),
    glimpse: type === 'string' ? TEXT : undefined,
  };
}

function objectAt(value: unknown, place: string): Json {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Json;
  throw new Error(`not a registry bundle: ${place} must be a JSON object${Array.isArray(value) ? ', not a list' : ''}`);
}

function numbered(value: unknown, place: string): [number, unknown][] {
  return Object.entries(objectAt(value, place)).map(([key, item]) => {
    if (!/^-?\d+$/.test(key)) throw new Error(`not a registry bundle: "${key}" in ${place} is no number`);
    return [Number(key), item];
  });
}
