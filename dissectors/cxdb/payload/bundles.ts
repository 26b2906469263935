/** Reads and merges registry bundles by the server's rules. It takes a few that the server would not, and no fewer. */

export type Json = Readonly<Record<string, unknown>>;

/** The descriptors of one version of a type, by tag. */
export type Descriptors = ReadonlyMap<number, Json>;

export interface Definitions {
  /** By type id, then by version. */
  readonly types: ReadonlyMap<string, ReadonlyMap<number, Descriptors>>;
  readonly enums: ReadonlyMap<string, Json>;
}

export const NO_DEFINITIONS: Definitions = { types: new Map(), enums: new Map() };

/** Throws an Error for a bundle of another shape, or one that redefines what an earlier one has. */
export function addBundle(earlier: Definitions, text: string): Definitions {
  const bundle = objectAt(JSON.parse(text), 'the bundle');
  if (['registry_version', 'types', 'enums'].every((key) => bundle[key] === undefined))
    throw new Error('not a registry bundle: it has no registry_version, types or enums');
  const enums = new Map(earlier.enums);
  for (const [id, value] of Object.entries(objectAt(bundle.enums ?? {}, 'enums'))) {
    const labels = objectAt(value, `enum ${id}`);
    if (spelt(Object.entries(enums.get(id) ?? labels)) !== spelt(Object.entries(labels)))
      throw new Error(`enum ${id} has other labels in an earlier bundle`);
    enums.set(id, labels);
  }
  const types = new Map(earlier.types);
  for (const [id, type] of Object.entries(objectAt(bundle.types ?? {}, 'types'))) {
    const versions = new Map(types.get(id));
    for (const [version, spec] of numbered(objectAt(type, `type ${id}`).versions, `the versions of ${id}`)) {
      const place = `${id} version ${version}`;
      versions.set(version, merged(versions.get(version), descriptorsOf(objectAt(spec, place), place), place));
    }
    types.set(id, versions);
  }
  return { types, enums };
}

function descriptorsOf(spec: Json, place: string): Descriptors {
  const descriptors = new Map<number, Json>();
  for (const [tag, value] of numbered(spec.fields, `the fields of ${place}`)) {
    const descriptor = objectAt(value, `tag ${tag} of ${place}`);
    if (typeof descriptor.name !== 'string') throw new Error(`tag ${tag} of ${place} has no name`);
    descriptors.set(tag, descriptor);
  }
  return descriptors;
}

/** A version that comes again without fields, as for its renderer alone, adds nothing. */
function merged(earlier: Descriptors | undefined, later: Descriptors, place: string): Descriptors {
  if (!earlier?.size) return later;
  const signature = (descriptors: Descriptors): string =>
    spelt([...descriptors].map(([tag, it]) => [tag, it.name, it.type, it.enum, it.ref]));
  if (later.size === 0 || signature(earlier) === signature(later)) return earlier;
  throw new Error(`${place} has other fields in an earlier bundle`);
}

/** The same text for the same items in any order. */
function spelt(items: readonly unknown[]): string {
  return items
    .map((item) => JSON.stringify(item))
    .sort()
    .join();
}

function objectAt(value: unknown, place: string): Json {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Json;
  throw new Error(`not a registry bundle: ${place} must be a JSON object${Array.isArray(value) ? ', not a list' : ''}`);
}

function numbered(value: unknown, place: string): [number, unknown][] {
  return Object.entries(objectAt(value ?? {}, place)).map(([key, item]) => {
    if (!/^[+-]?\d+$/.test(key)) throw new Error(`not a registry bundle: "${key}" in ${place} is no number`);
    return [Number(key), item];
  });
}
