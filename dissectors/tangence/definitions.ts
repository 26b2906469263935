import { clip, LIMITS, type Scalar } from '../../src/kit/index.js';
import { DIMENSIONS } from './protocol.js';

/** An item as data. A dict and a record are both maps. */
export type Item = Scalar | Item[] | Map<string, Item>;

export type MemberKind = 'method' | 'event' | 'property';

export interface Struct {
  readonly name: string;
  readonly fields: readonly string[];
  /** Its size on the wire. */
  readonly bytes: number;
}

export interface ClassDefinition {
  /** The signatures of its own members, by name. */
  readonly members: Readonly<Record<MemberKind, ReadonlyMap<string, string>>>;
  readonly superclasses: readonly string[];
  readonly smashKeys: readonly string[];
  /** Its size on the wire. */
  readonly bytes: number;
}

export const BUILT_IN_STRUCTS: Readonly<Record<number, Struct | undefined>> = {
  1: { name: 'Tangence.Class', fields: ['methods', 'events', 'properties', 'superclasses'], bytes: 0 },
  2: { name: 'Tangence.Method', fields: ['arguments', 'returns'], bytes: 0 },
  3: { name: 'Tangence.Event', fields: ['arguments'], bytes: 0 },
  4: { name: 'Tangence.Property', fields: ['dimension', 'type', 'smashed'], bytes: 0 },
};

const LONGEST_SIGNATURE = 200;

/** A server sends the same classes on every connection, so definitions are shared. The key is their bytes. */
const shared = new Map<string, ClassDefinition>();
let sharedBytes = 0;

export function sharedDefinition(sent: Uint8Array, definition: Item, smashKeys: readonly string[]): ClassDefinition {
  if (sent.length > LIMITS.learntDefinitionBytes) return classDefinition(definition, smashKeys, sent.length);
  const key = Buffer.from(sent).toString('latin1');
  const cached = shared.get(key);
  if (cached) return cached;
  if (sharedBytes + sent.length > LIMITS.learntDefinitionBytes) {
    shared.clear();
    sharedBytes = 0;
  }
  const made = classDefinition(definition, smashKeys, sent.length);
  shared.set(key, made);
  sharedBytes += sent.length;
  return made;
}

/** Reads a record of `Tangence.Class`, or the dict with shorter keys that minors 0 and 1 send. */
function classDefinition(definition: Item, smashKeys: readonly string[], bytes: number): ClassDefinition {
  const members = {
    method: signatures(part(definition, 'methods'), callSignature),
    event: signatures(part(definition, 'events'), callSignature),
    property: signatures(part(definition, 'properties'), propertySignature),
  };
  return { members, superclasses: strings(part(definition, 'superclasses', 'isa')), smashKeys, bytes };
}

function signatures(members: Item, describe: (member: Item) => string): Map<string, string> {
  const entries = members instanceof Map ? [...members] : [];
  return new Map(entries.map(([name, member]) => [name, clip(describe(member), LONGEST_SIGNATURE)]));
}

function callSignature(member: Item): string {
  const returns = part(member, 'returns', 'ret');
  const takes = `(${strings(part(member, 'arguments', 'args')).join(', ')})`;
  return returns && typeof returns === 'string' ? `${takes} → ${returns}` : takes;
}

function propertySignature(member: Item): string {
  const dimension = DIMENSIONS[Number(part(member, 'dimension', 'dim'))] ?? 'property';
  const type = part(member, 'type');
  const prefix = part(member, 'smashed', 'smash') ? 'smashed ' : '';
  return `${prefix}${dimension}${typeof type === 'string' ? ` of ${type}` : ''}`;
}

function part(item: Item, key: string, oldKey = key): Item {
  return item instanceof Map ? (item.get(key) ?? item.get(oldKey) ?? null) : null;
}

function strings(item: Item): string[] {
  return Array.isArray(item) ? item.filter((each) => typeof each === 'string') : [];
}
