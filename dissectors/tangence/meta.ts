/** Meta items tell of a class, an object or a struct, once, just before its first use. They may precede any item. */

import { itemName, LIMITS, textOrBytes } from '../../src/kit/index.js';
import { sharedDefinition } from './definitions.js';
import { asName, Items, NAME_BYTES } from './items.js';
import { Instance } from './knowledge.js';
import { beginsName, CLASS, CONSTRUCT, DICT, FALSE, kindOf, LIST, RECORD, readSize, STRUCT } from './leader.js';
import { NO_PREVIEW } from './preview.js';
import { value } from './values.js';

/** `start` is the position of its leader. */
type Read = (items: Items, start: number) => void;

const META_ITEMS: Readonly<Record<number, readonly [name: string, read: Read] | undefined>> = {
  [CONSTRUCT]: ['construct', construct],
  [CLASS]: ['class', defineClass],
  [STRUCT]: ['struct', defineStruct],
};

/** Reads the meta item that begins with this leader, as an annotation. Returns false if the leader is unassigned. */
export function meta({ r, known, from }: Items, leader: number): boolean {
  const item = META_ITEMS[leader];
  if (!item) return false;
  const [name, read] = item;
  r.annotation(() => {
    const start = r.position;
    r.open(name, 'object');
    r.raw.skip(1);
    read(new Items(r, known, from, NO_PREVIEW), start);
    r.close();
  });
  return true;
}

function construct(items: Items): void {
  const { r, known } = items;
  // Minor 0 has a raw id here, whose first byte reads as `false`.
  const isOld = known.minor === null ? r.reading('construct_id').peek() === FALSE : known.minor === 0;
  const id = isOld ? r.u32('construct_id') : items.integer('construct_id');
  const className = isOld ? bareClassName(items) : known.classNames.get(items.integer('class_id'));
  if (className !== undefined && !isOld) r.computed('class_name', className);
  const instance = new Instance(id, className);
  r.describe(() => instance.toString());
  // Before the smashed values, which may refer back to it.
  known.objects.set(r, id, instance);

  const [start, count] = listHead(items, 'smashed');
  const keys = className === undefined ? undefined : known.classes.get(className)?.smashKeys;
  const names = keys?.length === count ? keys : undefined;
  r.open('smashed', names ? 'object' : 'array', start);
  for (let index = 0; index < count; index++) value(items, names?.[index] ?? itemName(index));
  r.close();
  known.newest = instance;
  if (isOld) known.minor = 0;
}

function defineClass(items: Items, start: number): void {
  const { r, known } = items;
  const isOld = known.minor === null ? beginsName(r.reading('class_name').peek()) : known.minor === 0;
  const name = isOld ? bareClassName(items) : items.string('class_name');
  r.describe(name);
  if (!isOld) known.classNames.set(r, items.integer('class_id'), name);

  items.keepUntil = start + LIMITS.learntDefinitionBytes;
  items.isInClass = true;
  const kind = kindOf(items.peek('definition'));
  if (kind !== RECORD && kind !== DICT) items.reject('definition', r.raw.u8(), 'a record or a dict');
  const definition = value(items, 'definition');
  const smashKeys = names(items, 'smash_keys');
  known.classes.set(r, name, sharedDefinition(r.raw.since(start), definition, smashKeys));
  if (isOld) known.minor = 0;
}

function defineStruct(items: Items, start: number): void {
  const { r, known } = items;
  const name = items.string('struct_name');
  r.describe(name);
  const id = items.integer('struct_id');
  items.keepUntil = start + LIMITS.learntDefinitionBytes;
  const fields = names(items, 'field_names');
  names(items, 'field_types');
  known.structs[items.from].set(r, id, { name, fields, bytes: r.position - start });
}

function bareClassName(items: Items): string {
  const { r } = items;
  const start = r.position;
  r.field('class_name', () => items.bareString());
  return asName(textOrBytes(r.raw.since(start).subarray(0, -1).subarray(0, NAME_BYTES)));
}

/** A list of strings, as far as it is kept. */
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
