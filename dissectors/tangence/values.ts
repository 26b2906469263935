/** Reads items of any kind. Items describe themselves, so only their names depend on earlier messages. */

import { itemName, plural, readText } from '../../src/kit/index.js';
import { checkClientHolds } from './checks.js';
import { builtInStruct, type Item } from './definitions.js';
import { asName, type Items } from './items.js';
import {
  beginsName,
  DICT,
  FLOAT64,
  type Integer,
  isInteger,
  kindOf,
  LIST,
  NUMBER_TYPES,
  OBJECT,
  RECORD,
  readSize,
  STRING,
  TRUE,
} from './leader.js';
import { floatText, shortName } from './preview.js';
import { DIMENSIONS } from './protocol.js';
import type { Type } from './types.js';

/** The width of `object#12` or `struct#1{`. */
const USUAL_NAME = 9;

/**
 * Reads one item, and checks it against its declared type. The result is null unless the item is being kept. The field
 * of a dict's entry begins at its key.
 */
export function value(items: Items, name: string, type?: Type, keyStart?: number): Item {
  const leader = items.leader(name);
  const start = keyStart ?? items.r.position - 1;
  if (type === undefined || type.accepts(leader)) return afterLeader(items, name, start, leader, type?.element);
  const item = afterLeader(items, name, start, leader);
  items.mismatch(name, start, leader, type);
  return item;
}

function afterLeader(items: Items, name: string, start: number, leader: number, elementType?: Type): Item {
  switch (kindOf(leader)) {
    case STRING:
      return string(items, name, start, leader);
    case LIST:
      return list(items, name, start, readSize(items.r.raw, leader), elementType);
    case DICT:
      return dict(items, name, start, readSize(items.r.raw, leader), elementType);
    case OBJECT:
      return object(items, name, start, readSize(items.r.raw, leader));
    case RECORD:
      return record(items, name, start, readSize(items.r.raw, leader));
    default:
      return number(items, name, start, leader);
  }
}

/**
 * Reads the items up to the end of the message as an array, and returns their number. Info shows them between these
 * brackets. `types` has one type for all of them, or one for each.
 */
export function remainingItems(
  items: Items,
  name: string,
  opener: string,
  closer: string,
  types?: Type | readonly Type[],
): number {
  const { r, preview } = items;
  const opened = preview.open(opener, closer);
  r.open(name, 'array');
  let index = 0;
  for (; r.remaining > 0; index++) {
    preview.next(index);
    value(items, itemName(index), types && 'length' in types ? types[index] : types);
  }
  r.close();
  preview.close(opened);
  return index;
}

function isKept({ r, keepUntil }: Items, ahead = 0): boolean {
  return r.position + ahead <= keepUntil;
}

function number(items: Items, name: string, start: number, leader: number): Item {
  const { r, preview } = items;
  const type = NUMBER_TYPES[leader] ?? items.reject(name, leader, 'a value');
  const format = items.isInClass && name === 'dimension' ? dimensionText : type.format;
  const read = r.emit(name, start, type.read(r.raw), format);
  if (!preview.hasRoom()) return read;
  if (leader <= TRUE || isInteger(leader)) preview.add(`${read}`, 2 + 2 * type.bytes);
  else preview.add(floatText(read as number, leader !== FLOAT64), 2 * type.bytes);
  return read;
}

function dimensionText(dimension: Integer | boolean): string {
  return DIMENSIONS[Number(dimension)] ?? '';
}

function string(items: Items, name: string, start: number, leader: number): Item {
  const { r } = items;
  const length = items.stringLength(name, leader);
  items.preview.addString(r.raw, length);
  if (r.wants(name) || isKept(items, length)) return r.emit(name, start, readText(r.raw, length));
  r.raw.skip(length);
  return r.emit(name, start, null);
}

function list(items: Items, name: string, start: number, count: number, elementType?: Type): Item {
  const { r, preview } = items;
  const kept: Item[] | null = isKept(items) ? [] : null;
  r.open(name, 'array', start);
  const opened = preview.open('[', ']');
  for (let index = 0; index < count; index++) {
    preview.next(index);
    const element = value(items, itemName(index), elementType);
    if (isKept(items)) kept?.push(element);
  }
  preview.close(opened);
  r.close();
  return kept;
}

function dict(items: Items, name: string, start: number, count: number, elementType?: Type): Item {
  const { r, preview } = items;
  const kept = isKept(items) ? new Map<string, Item>() : null;
  r.open(name, 'object', start);
  const opened = preview.open('{', '}');
  for (let index = 0; index < count; index++) {
    const isBare = hasBareKey(items);
    if (!isBare) items.peek('key');
    const keyStart = r.position;
    const text = isBare ? items.nulTerminated() : readText(r.raw, items.stringLength('key', r.raw.u8()));
    const key = asName(text);
    preview.next(index, key);
    const entry = value(items, key, elementType, keyStart);
    if (isKept(items)) kept?.set(key, entry);
  }
  preview.close(opened);
  r.close();
  return kept;
}

/** Where the minor is not known, a printable name that a NUL ends is taken for a key of minor 0. */
function hasBareKey({ r: { raw }, connection: { minor } }: Items): boolean {
  if (minor !== null) return minor === 0;
  if (raw.available === 0 || !beginsName(raw.peek())) return false;
  let length = 1;
  while (length < raw.available && raw.peek(length) >= 0x20) length++;
  return length < raw.available && raw.peek(length) === 0;
}

function object(items: Items, name: string, start: number, size: number): Item {
  const { r, connection, preview } = items;
  if (size === 0) {
    if (preview.hasRoom()) preview.add('null', 4);
    return r.emit(name, start, null);
  }
  if (size !== 4) {
    r.raw.position = start;
    r.fail(`the object reference at offset ${start} has ${plural(size, 'byte')}, not 4 or 0`);
  }
  r.open(name, 'object', start);
  const instance = r.annotation(() => {
    const found = connection.object(r.u32('object'));
    if (found.className !== undefined) r.computed('class_name', found.className);
    if (items.from === 'client') checkClientHolds(items, found, 'object');
    return found;
  });
  r.describe(() => instance.toString(), instance.id);
  r.close();
  const isNew = items.newest === instance;
  items.newest = null;
  if (preview.hasRoom()) {
    if (isNew) preview.add('new ', 4);
    preview.add(instance.toString(), instance.className?.length ?? USUAL_NAME);
  }
  return null;
}

function record(items: Items, name: string, start: number, count: number): Item {
  const { r, preview } = items;
  const kept = isKept(items) ? new Map<string, Item>() : null;
  r.open(name, 'object', start);
  const id = r.annotation(() => items.integer('struct_id'));
  const struct = items.isInClass ? builtInStruct(id, count) : items.connection.struct(id, count, items.from);
  if (struct && !items.isInClass) r.annotation(() => r.computed('struct_name', struct.name));
  r.describe(struct?.name ?? 'a record of an unknown struct');
  const opener = preview.hasRoom() ? `${struct ? shortName(struct.name) : `struct#${id}`}{` : '';
  const opened = preview.open(opener, '}', struct?.name.length ?? USUAL_NAME);
  for (let index = 0; index < count; index++) {
    const field = struct?.fields[index];
    preview.next(index, field);
    const entry = value(items, field ?? `field_${index}`);
    if (field !== undefined && isKept(items)) kept?.set(field, entry);
  }
  preview.close(opened);
  r.close();
  return kept;
}
