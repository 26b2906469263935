import { LIMITS, type Peer, type Reader, RecentMap } from '../../src/kit/index.js';
import { builtInStruct, type ClassDefinition, type Declaration, type Struct, sizeOnWire } from './definitions.js';
import type { Integer } from './leader.js';
import { type Lineage, NO_LINEAGE, traceLineage } from './lineage.js';
import { Instance, type Member, type Subscription } from './objects.js';
import { otherPeer } from './protocol.js';
import { SharedTables, Table } from './table.js';

const REGISTRY_ID = 0;
const REGISTRY_CLASS = 'Tangence.Registry';
const REMEMBERED_DESTROYED = 256;
/** Roughly the memory of an object, a cursor, a class name or a subscription, with its entry in a map. */
const ENTRY_BYTES = 160;

const NO_CLASS_NAMES = new Table<Integer, string>({ what: 'classes', shared: new SharedTables() });
const NO_CLASSES = new Table<string, ClassDefinition>({
  what: 'class definitions',
  bytesOf: sizeOnWire,
  shared: new SharedTables(),
});
const NO_OBJECTS = new Table<Integer, Instance>({ what: 'objects' });
const NO_CURSORS = new Table<Integer, Member>({ what: 'cursors' });
const NO_STRUCT_TABLE = new Table<Integer, Struct>({ what: 'struct definitions', bytesOf: sizeOnWire });
const NO_STRUCTS: Readonly<Record<Peer, Table<Integer, Struct>>> = { client: NO_STRUCT_TABLE, server: NO_STRUCT_TABLE };

/** By the table of classes that they were traced in, which connections may share. */
const lineagesByTable = new WeakMap<object, Map<string, Lineage>>();

/** What the messages of a connection have told so far. */
export class Connection {
  /** Null until INITED or the form of a meta item tells. */
  minor: Integer | null = null;
  rootId: Integer = REGISTRY_ID;
  classNames = NO_CLASS_NAMES;
  objects = NO_OBJECTS;
  cursors = NO_CURSORS;
  /** Both directions have been seen from the handshake on, so a STRUCT that is not known was never sent. */
  isComplete = false;
  /** How many of the client's requests have no answer yet. */
  openClientRequests = 0;
  /** How many requests wait for an OK from each peer, as far as was seen. */
  private dueClientOks = 0;
  private dueServerOks = 0;
  private classes = NO_CLASSES;
  private structs = NO_STRUCTS;
  /** Those of `classes`, once one has been asked for. */
  private lineages: Map<string, Lineage> | null = null;
  private destroyed: RecentMap<Integer, Instance> | null = null;
  private subscriptionCount = 0;
  private chargedBytes = 0;
  private losses = 0;
  private isInsideMessage = false;
  private hasMissedSomething = false;

  /** Whether every object, cursor and subscription of the connection is known, so that a missing one proves a fault. */
  get hasFullHistory(): boolean {
    const { objects, cursors } = this;
    return this.isComplete && !this.hasMissedSomething && !objects.hasOverflowed && !cursors.hasOverflowed;
  }

  /** A message that is begun and never finished was not read to its end, and may have hidden anything. */
  beginMessage(losses: number): void {
    if (this.isInsideMessage) this.forgetHistory();
    this.isInsideMessage = true;
    if (losses === this.losses) return;
    this.losses = losses;
    this.isComplete = false;
    this.destroyed = null;
    this.dueClientOks = this.dueServerOks = 0;
    // Lost bytes may have destroyed an object and given its id to another. The registry and the root last as long as
    // the server, and the ids of classes, structs and cursors are never used again.
    this.objects.keepOnly([REGISTRY_ID, this.rootId]);
  }

  finishMessage(): void {
    this.isInsideMessage = false;
  }

  owesOk(peer: Peer): boolean {
    return (peer === 'client' ? this.dueClientOks : this.dueServerOks) > 0;
  }

  countDueOks(peer: Peer, change: 1 | -1): void {
    if (peer === 'client') this.dueClientOks = Math.max(0, this.dueClientOks + change);
    else this.dueServerOks = Math.max(0, this.dueServerOks + change);
  }

  /** By how many bytes the state has grown since the last call. Definitions count by their size on the wire. */
  takeGrowth(): number {
    const { objects, cursors, classNames, classes, structs } = this;
    const entries = objects.used + cursors.used + classNames.used + this.subscriptionCount;
    const bytes = ENTRY_BYTES * entries + classes.used + structs.client.used + structs.server.used;
    const growth = bytes - this.chargedBytes;
    this.chargedBytes = bytes;
    return growth;
  }

  /** Ends the checks that need the full history. */
  forgetHistory(): void {
    this.hasMissedSomething = true;
    this.destroyed = null;
  }

  object(id: Integer): Instance {
    return this.objects.get(id) ?? new Instance(id, id === REGISTRY_ID ? REGISTRY_CLASS : undefined);
  }

  addObject(r: Reader, instance: Instance): void {
    const previous = this.objects.get(instance.id);
    instance.isAmbiguous = previous?.isDestroyed ?? false;
    // The reference server constructs an object twice when its smashed values refer back to it.
    if (previous && !previous.isDestroyed) instance.subscriptions = previous.subscriptions;
    this.destroyed?.delete(instance.id);
    this.objects = this.objects.with(r, instance.id, instance);
  }

  /** The server has sent the object's DESTROY. */
  destroy(object: Instance): void {
    object.isDestroyed = true;
    this.subscriptionCount -= object.subscriptions?.size ?? 0;
    object.subscriptions = null;
  }

  /** The client has answered the object's DESTROY. By now the id may have gone to a new object. */
  release(object: Instance): void {
    if (this.objects.get(object.id) !== object) return;
    this.objects.delete(object.id);
    this.destroyed ??= new RecentMap(REMEMBERED_DESTROYED);
    this.destroyed.set(object.id, object);
  }

  /** The object that last had this id, if it was released recently. */
  releasedObject(id: Integer): Instance | undefined {
    return this.destroyed?.get(id);
  }

  /** The counts for a member, which start at zero. There are none without the full history. */
  subscription(object: Instance, declaration: Declaration | undefined): Subscription | undefined {
    if (!declaration || !this.hasFullHistory || object.isDestroyed) return undefined;
    object.subscriptions ??= new Map();
    let subscription = object.subscriptions.get(declaration);
    if (!subscription) {
      subscription = { pending: 0, confirmed: 0 };
      object.subscriptions.set(declaration, subscription);
      if (++this.subscriptionCount > LIMITS.learntIds) this.forgetHistory();
    }
    return subscription;
  }

  defineClass(r: Reader, name: string, definition: ClassDefinition): void {
    // Subscriptions are kept by declaration, so those of the earlier definition would be lost.
    if (this.classes.get(name)) this.forgetHistory();
    this.classes = this.classes.with(r, name, definition);
    this.lineages = null;
    if (!this.classes.isShared) lineagesByTable.delete(this.classes);
  }

  defineStruct(r: Reader, from: Peer, id: Integer, struct: Struct): void {
    this.structs = { ...this.structs, [from]: this.structs[from].with(r, id, struct) };
  }

  lineage({ className }: Instance): Lineage {
    if (className === undefined) return NO_LINEAGE;
    if (!this.lineages) {
      this.lineages = lineagesByTable.get(this.classes) ?? new Map();
      lineagesByTable.set(this.classes, this.lineages);
    }
    let lineage = this.lineages.get(className);
    if (!lineage) {
      lineage = traceLineage(className, this.classes);
      if (lineage.definitions.length > 0) this.lineages.set(className, lineage);
    }
    return lineage;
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
}
