import { BUILT_IN } from '../../dissectors/index.js';
import { UNKNOWN } from '../engine/draft.js';
import { optionsOf } from '../engine/options.js';
import type { Registry } from '../engine/registry.js';
import { INTERRUPTED, UNREADABLE } from '../input/findings.js';
import { INPUT_FINDINGS } from '../input/index.js';
import { DISSECT_FINDINGS } from '../kit/findings.js';
import { CAUSES, type FindingKind } from '../model/finding.js';
import { NETWORK_FINDINGS } from '../network/index.js';
import type { FieldCatalog, ListedField } from '../query/filter/index.js';
import { listFields } from '../query/filter/index.lazy.js';
import { CARRIER_FINDINGS } from '../stream/carriers/index.js';
import { TCP_FINDINGS } from '../stream/tcp/index.js';
import { createRegistry, type ProtocolOptions } from './options.js';

export interface ListedProtocol {
  readonly name: string;
  readonly title: string;
  readonly ports: readonly number[];
  readonly options: readonly { readonly name: string; readonly values: string; readonly about: string }[];
  readonly statistics: readonly { readonly name: string; readonly about: string }[];
}

export interface Catalog {
  /** What `as` takes. */
  readonly types: readonly { readonly name: string; readonly about: string }[];
  readonly protocols: readonly ListedProtocol[];
  readonly fields: readonly ListedField[];
  readonly findings: readonly FindingKind[];
}

/** What `-G` lists. */
export function catalog(options: ProtocolOptions = {}): Catalog {
  const registry = createRegistry(options);
  const { dissectors } = registry;
  const docs = new Map<string, string>(
    dissectors.flatMap(({ name, fieldDocs = {} }) =>
      Object.entries(fieldDocs).map(([field, doc]) => [`${name}.${field}`, doc] as const),
    ),
  );
  return {
    protocols: dissectors.map((dissector) => ({
      name: dissector.name,
      title: dissector.title ?? dissector.name,
      ports: dissector.ports ?? [],
      options: optionsOf(dissector).map(([name, { about, choices, file }]) => ({
        name: `${dissector.name}.${name}`,
        values: choices?.join('|') ?? (file ? 'FILE' : 'VALUE'),
        about,
      })),
      statistics: Object.entries(dissector.statistics ?? {}).map(([name, about]) => ({
        name: `${dissector.name},${name}`,
        about,
      })),
    })),
    fields: listFields(fieldCatalog(registry)).map((field) => ({
      ...field,
      about: docs.get(field.name) ?? field.about,
    })),
    findings: findingKinds(registry),
    types: registry.types.all.map(({ name, about }) => ({ name, about })),
  };
}

/** The names and texts that filters may use. Any code or type goes if a dissector does not list its own. */
export function fieldCatalog(registry: Registry): FieldCatalog {
  const { dissectors } = registry;
  const listsFindings = dissectors.every(({ findings }) => findings !== undefined);
  const listsTypes = dissectors.every(({ messageTypes }) => Array.isArray(messageTypes));
  const types = new Set([...dissectors.flatMap(({ messageTypes = [] }) => messageTypes), UNKNOWN]);
  for (const { shortName } of registry.valueType ? [registry.valueType] : registry.types.recognisable)
    types.add(shortName);
  return {
    protocols: registry.protocols,
    findingCodes: listsFindings ? findingKinds(registry).map(({ code }) => code) : undefined,
    messageTypes: listsTypes ? [...types] : undefined,
    causes: dissectors.every((each) => BUILT_IN.includes(each)) ? Object.keys(CAUSES) : undefined,
    fieldsOf: (protocol) => registry.fieldsOf(protocol),
  };
}

function findingKinds({ findings }: Registry): FindingKind[] {
  const kinds = [
    DISSECT_FINDINGS,
    INPUT_FINDINGS,
    [INTERRUPTED, UNREADABLE],
    NETWORK_FINDINGS,
    TCP_FINDINGS,
    CARRIER_FINDINGS,
    findings,
  ].flat();
  return [...new Map(kinds.map((kind) => [kind.code, kind])).values()];
}
