import { clip, LIMITS, RecentMap, type Scalar } from '../../src/kit/index.js';
import { DICT, type Integer, LIST } from './leader.js';
import { DIMENSIONS } from './protocol.js';
import { containerOf, parseType, type Type } from './types.js';

/** An item as data. A dict and a record are both maps. */
export type Item = Scalar | Item[] | Map<string, Item>;

export type MemberKind = 'method' | 'event' | 'property';

export interface Struct {
  readonly name: string;
  readonly fields: readonly string[];
  /** Its size on the wire. */
  readonly bytes: number;
}

/** A member, as its class declares it. */
export interface Declaration {
  readonly className: string;
  /** As the tree shows it: `(int, int) → int`, or `queue of str`. */
  readonly signature: string;
  /** The types of a method's or an event's arguments. */
  readonly argumentTypes?: readonly Type[];
  /** The type of a method's result, or of a property's whole value. It is null if a method returns nothing. */
  readonly valueType?: Type | null;
  readonly dimension?: string;
  readonly elementType?: Type;
  readonly isSmashed?: boolean;
}

type Members = ReadonlyMap<string, Declaration>;

export interface ClassDefinition {
  /** Its own members, by name. */
  readonly methods: Members;
  readonly events: Members;
  readonly properties: Members;
  readonly superclasses: readonly string[];
  readonly smashKeys: readonly string[];
  /** Messages are checked only against a definition in the form of minor 2 and later. */
  readonly isCheckable: boolean;
  /** Its size on the wire. */
  readonly bytes: number;
}

const BUILT_IN_STRUCTS: Readonly<Record<number, Struct | undefined>> = {
  1: { name: 'Tangence.Class', fields: ['methods', 'events', 'properties', 'superclasses'], bytes: 0 },
  2: { name: 'Tangence.Method', fields: ['arguments', 'returns'], bytes: 0 },
  3: { name: 'Tangence.Event', fields: ['arguments'], bytes: 0 },
  4: { name: 'Tangence.Property', fields: ['dimension', 'type', 'smashed'], bytes: 0 },
};

const LONGEST_SIGNATURE = 200;

export function builtInStruct(id: Integer, fieldCount: number): Struct | undefined {
  const struct = BUILT_IN_STRUCTS[Number(id)];
  return struct?.fields.length === fieldCount ? struct : undefined;
}

export function membersOf({ methods, events, properties }: ClassDefinition, kind: MemberKind): Members {
  return kind === 'method' ? methods : kind === 'event' ? events : properties;
}

export const sizeOnWire = (definition: { readonly bytes: number }): number => definition.bytes;

/** A server sends the same classes on every connection, so definitions are shared. The key is their bytes. */
const shared = new RecentMap<string, ClassDefinition>(LIMITS.learntDefinitionBytes, sizeOnWire);

export function sharedDefinition(
  sent: Uint8Array,
  className: string,
  definition: Item,
  smashKeys: readonly string[],
): ClassDefinition {
  const create = (): ClassDefinition => classDefinition(className, definition, smashKeys, sent.length);
  if (sent.length > LIMITS.learntDefinitionBytes) return create();
  return shared.getOrCreate(Buffer.from(sent).toString('latin1'), create);
}

/** Reads a record of `Tangence.Class`, or the dict with shorter keys that minors 0 and 1 send. */
function classDefinition(className: string, item: Item, smashKeys: readonly string[], bytes: number): ClassDefinition {
  const declarations = (key: string, declare: (className: string, member: Item) => Declaration) => {
    const members = part(item, key);
    return new Map(
      [...(members instanceof Map ? members : [])].map(([name, each]) => [name, declare(className, each)]),
    );
  };
  return {
    methods: declarations('methods', declareCall),
    events: declarations('events', declareCall),
    properties: declarations('properties', declareProperty),
    superclasses: strings(part(item, 'superclasses', 'isa')),
    smashKeys,
    isCheckable: Array.isArray(part(item, 'superclasses')),
    bytes,
  };
}

function declareCall(className: string, member: Item): Declaration {
  const returns = part(member, 'returns', 'ret');
  const takes = strings(part(member, 'arguments', 'args'));
  const result = typeof returns === 'string' ? returns : '';
  const signature = clip(`(${takes.join(', ')})${result && ` → ${result}`}`, LONGEST_SIGNATURE);
  if (!Array.isArray(part(member, 'arguments'))) return { className, signature };
  const argumentTypes = takes.map((each) => parseType(each));
  return { className, signature, argumentTypes, valueType: result ? parseType(result) : null };
}

function declareProperty(className: string, member: Item): Declaration {
  const dimension: string | undefined = DIMENSIONS[Number(part(member, 'dimension', 'dim'))];
  const type = part(member, 'type');
  const isSmashed = Boolean(part(member, 'smashed', 'smash'));
  const words = `${isSmashed ? 'smashed ' : ''}${dimension ?? 'property'}${typeof type === 'string' ? ` of ${type}` : ''}`;
  const signature = clip(words, LONGEST_SIGNATURE);
  if (dimension === undefined || typeof type !== 'string') return { className, signature, isSmashed };
  const elementType = parseType(type);
  const valueType = dimension === 'scalar' ? elementType : containerOf(dimension === 'hash' ? DICT : LIST, elementType);
  return { className, signature, isSmashed, dimension, elementType, valueType };
}

function part(item: Item, key: string, oldKey = key): Item {
  return item instanceof Map ? (item.get(key) ?? item.get(oldKey) ?? null) : null;
}

function strings(item: Item): string[] {
  return Array.isArray(item) ? item.filter((each) => typeof each === 'string') : [];
}
