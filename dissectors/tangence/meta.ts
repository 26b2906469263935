/** A meta item defines a class, an object or a struct, once, just before its first use. It may precede any item. */

import { itemName, LIMITS, plural, textOrBytes } from '../../src/kit/index.js';
import { sharedDefinition } from './definitions.js';
import { SIGNATURE_MISMATCH } from './findings.js';
import { asName, Items } from './items.js';
import { beginsName, CLASS, CONSTRUCT, DICT, FALSE, kindOf, LIST, RECORD, readSize, STRUCT } from './leader.js';
import { findDeclaration } from './lineage.js';
import { Instance, Member } from './objects.js';
import { NO_PREVIEW } from './preview.js';
import { NAME_BYTES } from './protocol.js';
import { value } from './values.js';

/** Earlier minors send smashed values as `any`. */
const FIRST_TYPED_SMASH_MINOR = 4;

/** `start` is the position of its leader. */
type Read = (items: Items, start: number) => void;

const META_ITEMS: Readonly<Record<number, readonly [name: string, read: Read] | undefined>> = {
  [CONSTRUCT]: ['construct', construct],
  [CLASS]: ['class', defineClass],
  [STRUCT]: ['struct', defineStruct],
};

/** Reads the meta item that begins with this leader, as an annotation. Returns false if the leader is unassigned. */
export function meta(outer: Items, leader: number): boolean {
  const { r, connection, from } = outer;
  const item = META_ITEMS[leader];
  if (!item) return false;
  const [name, read] = item;
  r.annotation(() => {
    const start = r.position;
    r.open(name, 'object');
    r.raw.skip(1);
    const inner = new Items(r, connection, from, NO_PREVIEW);
    read(inner, start);
    outer.newest = inner.newest ?? outer.newest;
    r.close();
  });
  return true;
}

function construct(items: Items): void {
  const { r, connection } = items;
  // Minor 0 has a raw id here, whose first byte reads as `false`.
  const isMinorZero = connection.minor === null ? r.reading('construct_id').peek() === FALSE : connection.minor === 0;
  const id = isMinorZero ? r.u32('construct_id') : items.integer('construct_id');
  const className = isMinorZero ? bareClassName(items) : connection.classNames.get(items.integer('class_id'));
  if (className !== undefined && !isMinorZero) r.computed('class_name', className);
  const instance = new Instance(id, className);
  r.describe(() => instance.toString());
  // The object is stored before its smashed values are read, because they may refer back to it.
  connection.addObject(r, instance);

  const [start, count] = listHead(items, 'smashed');
  const keys = connection.lineage(instance).definitions[0]?.smashKeys;
  const names = keys?.length === count ? keys : undefined;
  r.open('smashed', names ? 'object' : 'array', start);
  for (let index = 0; index < count; index++) {
    if (names) smashedValue(items, instance, names[index]);
    else value(items, itemName(index));
  }
  r.close();
  if (keys && !names) {
    const text = `${instance} has ${plural(count, 'smashed value')}, but its class has ${plural(keys.length, 'smash key')}`;
    r.report(SIGNATURE_MISMATCH, text, 'smashed');
  }
  items.newest = instance;
  if (isMinorZero) connection.minor = 0;
}

function smashedValue(items: Items, object: Instance, name: string): void {
  const { connection } = items;
  const lineage = connection.lineage(object);
  const isTyped = lineage.isCheckable && (connection.minor ?? 0) >= FIRST_TYPED_SMASH_MINOR;
  items.member = new Member(object, name, isTyped ? findDeclaration(lineage, 'property', name) : undefined);
  value(items, name, items.member.declaration?.valueType ?? undefined);
}

function defineClass(items: Items, start: number): void {
  const { r, connection } = items;
  const isMinorZero = connection.minor === null ? beginsName(r.reading('class_name').peek()) : connection.minor === 0;
  const name = isMinorZero ? bareClassName(items) : items.string('class_name');
  r.describe(name);
  if (!isMinorZero) connection.classNames = connection.classNames.with(r, items.integer('class_id'), name);

  items.keepUntil = start + LIMITS.learntDefinitionBytes;
  items.isInClass = true;
  const kind = kindOf(items.peek('definition'));
  if (kind !== RECORD && kind !== DICT) items.reject('definition', r.raw.u8(), 'a record or a dict');
  const definition = value(items, 'definition');
  const smashKeys = names(items, 'smash_keys');
  connection.defineClass(r, name, sharedDefinition(r.raw.since(start), name, definition, smashKeys));
  if (isMinorZero) connection.minor = 0;
}

function defineStruct(items: Items, start: number): void {
  const { r, connection } = items;
  const name = items.string('struct_name');
  r.describe(name);
  const id = items.integer('struct_id');
  items.keepUntil = start + LIMITS.learntDefinitionBytes;
  const fields = names(items, 'field_names');
  names(items, 'field_types');
  connection.defineStruct(r, items.from, id, { name, fields, bytes: r.position - start });
}

function bareClassName(items: Items): string {
  const { r } = items;
  const start = r.position;
  r.field('class_name', () => items.nulTerminated());
  return asName(textOrBytes(r.raw.since(start).subarray(0, -1).subarray(0, NAME_BYTES)));
}

/** Reads a list of strings, and returns those that lie before `keepUntil`. */
function names(items: Items, name: string): string[] {
  const { r } = items;
  const [start, count] = listHead(items, name);
  const kept: string[] = [];
  r.open(name, 'array', start);
  for (let index = 0; index < count; index++) {
    const text = items.string(itemName(index));
    if (r.position <= items.keepUntil) kept.push(text);
  }
  r.close();
  return kept;
}

function listHead(items: Items, name: string): [start: number, count: number] {
  const leader = items.leader(name);
  if (kindOf(leader) !== LIST) items.reject(name, leader, 'a list');
  return [items.r.position - 1, readSize(items.r.raw, leader)];
}
