import { byteSize, LIMIT_EXCEEDED, LIMITS, type Peer, type Reader } from '../../src/kit/index.js';
import { BUILT_IN_STRUCTS, type ClassDefinition, type MemberKind, type Struct } from './definitions.js';
import type { Integer } from './leader.js';
import { nameText, shortName } from './preview.js';
import { otherPeer } from './protocol.js';

const REGISTRY_ID = 0;
const REGISTRY_CLASS = 'Tangence.Registry';
/** Superclasses come from the wire, so they may form a cycle. */
const MAX_ANCESTORS = 64;

/** An object for as long as it holds its id. */
export class Instance {
  readonly id: Integer;
  readonly className: string | undefined;
  private text: string | undefined;

  constructor(id: Integer, className: string | undefined) {
    this.id = id;
    this.className = className;
  }

  toString(): string {
    this.text ??= `${this.className === undefined ? 'object' : shortName(this.className)}#${this.id}`;
    return this.text;
  }
}

/** A method, event or property of an object. */
export class Member {
  readonly object: Instance;
  readonly name: string;

  constructor(object: Instance, name: string) {
    this.object = object;
    this.name = name;
  }

  toString(): string {
    return `${this.object}.${nameText(this.name)}`;
  }
}

/** A map that refuses entries past its limit, and says so once. Definitions count by their bytes on the wire. */
class Table<Key, Value extends object | string> {
  /** Most tables of most connections stay empty. */
  private entries: Map<Key, Value> | null = null;
  private readonly what: string;
  private readonly bytesOf: ((value: Value) => number) | undefined;
  private used = 0;
  private hasOverflowed = false;

  constructor(what: string, bytesOf?: (value: Value) => number) {
    this.what = what;
    this.bytesOf = bytesOf;
  }

  get(key: Key): Value | undefined {
    return this.entries?.get(key);
  }

  set(r: Reader, key: Key, value: Value): void {
    this.delete(key);
    const cost = this.bytesOf?.(value) ?? 1;
    const limit = this.bytesOf ? LIMITS.learntDefinitionBytes : LIMITS.learntIds;
    if (this.used + cost <= limit) {
      this.entries ??= new Map();
      this.entries.set(key, value);
      this.used += cost;
    } else if (!this.hasOverflowed) {
      this.hasOverflowed = true;
      const most = this.bytesOf ? byteSize(limit) : limit;
      r.report(LIMIT_EXCEEDED, `${this.what} past the limit of ${most} on one connection are shown without names`);
    }
  }

  delete(key: Key): void {
    const value = this.get(key);
    if (value === undefined) return;
    this.entries?.delete(key);
    this.used -= this.bytesOf?.(value) ?? 1;
  }

  keepOnly(keys: readonly Key[]): void {
    for (const key of this.entries?.keys() ?? []) if (!keys.includes(key)) this.delete(key);
  }
}

const bytesOf = (definition: { readonly bytes: number }): number => definition.bytes;

/** What the messages of a connection have told so far. */
export class Connection {
  /** Null until INITED or the form of a meta item tells. */
  minor: Integer | null = null;
  rootId: Integer = REGISTRY_ID;
  /** The object of the latest CONSTRUCT, until the reference that follows it. */
  newest: Instance | null = null;
  readonly classNames = new Table<Integer, string>('classes');
  readonly classes = new Table<string, ClassDefinition>('class definitions', bytesOf);
  readonly objects = new Table<Integer, Instance>('objects');
  readonly cursors = new Table<Integer, Member>('cursors');
  readonly structs: Readonly<Record<Peer, Table<Integer, Struct>>> = {
    client: new Table<Integer, Struct>('struct definitions', bytesOf),
    server: new Table<Integer, Struct>('struct definitions', bytesOf),
  };
  /** Both directions have been seen from the handshake on, so a STRUCT that is not known was never sent. */
  isComplete = false;
  /** How many requests wait for an OK from each peer, as far as was seen. */
  readonly pendingOks: Record<Peer, number> = { client: 0, server: 0 };
  private losses = 0;

  /**
   * Lost bytes may have destroyed an object and given its id to another. The registry and the root last as long as the
   * server, and the ids of classes, structs and cursors are never used again.
   */
  noteLosses(losses: number): void {
    if (losses === this.losses) return;
    this.losses = losses;
    this.isComplete = false;
    this.pendingOks.client = this.pendingOks.server = 0;
    this.objects.keepOnly([REGISTRY_ID, this.rootId]);
  }

  object(id: Integer): Instance {
    return this.objects.get(id) ?? new Instance(id, id === REGISTRY_ID ? REGISTRY_CLASS : undefined);
  }

  /** Each peer numbers its structs from 1, on top of the other's and the built-in ones, and may use all three. */
  struct(id: Integer, fieldCount: number, from: Peer): Struct | undefined {
    const own = this.structs[from].get(id);
    if (own?.fields.length === fieldCount) return own;
    if (own === undefined && !this.isComplete) return undefined;
    const others = this.structs[otherPeer(from)].get(id);
    if (others?.fields.length === fieldCount) return others;
    return this.isComplete ? builtInStruct(id, fieldCount) : undefined;
  }

  /** How the object's class, or else the first of its superclasses, declares a member. */
  signature({ className }: Instance, kind: MemberKind, name: string): string {
    const pending = className === undefined ? [] : [className];
    const seen = new Set<string>();
    for (let next = pending.pop(); next !== undefined && seen.size < MAX_ANCESTORS; next = pending.pop()) {
      if (seen.has(next)) continue;
      seen.add(next);
      const definition = this.classes.get(next);
      const signature = definition?.members[kind].get(name);
      if (signature !== undefined) return next === className ? signature : `${signature}, from ${next}`;
      pending.push(...(definition?.superclasses.slice(0, MAX_ANCESTORS).reverse() ?? []));
    }
    return '';
  }
}

export function builtInStruct(id: Integer, fieldCount: number): Struct | undefined {
  const struct = BUILT_IN_STRUCTS[Number(id)];
  return struct?.fields.length === fieldCount ? struct : undefined;
}
