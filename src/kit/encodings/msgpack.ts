import { hex } from '../../base/bytes.js';
import { float32Text } from '../../base/float32.js';
import { unixTime } from '../../base/words.js';
import type { Format, Scalar } from '../../model/field.js';
import type { Cursor } from '../cursor.js';
import type { Reader } from '../reader.js';
import { itemName, narrowInteger, readText, textPreview } from './items.js';

/** Integers are `unsigned` or `negative` by their value, whatever their form on the wire. */
export type MsgpackType =
  'nil' | 'boolean' | 'unsigned' | 'negative' | 'float' | 'string' | 'binary' | 'array' | 'map' | 'extension';

/** What is known of a value beyond what msgpack says. */
export interface Schema {
  /** For a map whose keys are tags: integers, or strings of digits. */
  readonly tags?: ReadonlyMap<number, Tagged>;
  /** For an array. */
  readonly items?: Schema;
  /** The value must be a map with just these tags. */
  readonly exact?: boolean;
  /** For an integer. */
  readonly format?: Format<number>;
  /** For a string: the slot of `Glimpse` that takes the first such text. */
  readonly glimpse?: number;
  /** What the value may be, the usual type first. The observer hears of any other. */
  readonly types?: readonly MsgpackType[];
  /** The observer hears of this entry and its value. */
  readonly watched?: boolean;
}

export interface Tagged extends Schema {
  /** Without it the tag is the name. */
  readonly name?: string;
}

/** The beginnings of a few strings, for an Info line. */
export type Glimpse = (string | undefined)[];

/** Hears how a value compares with its schema, while it is read. A path has the names from the top down. */
export interface MsgpackObserver {
  wrongType?(schema: Schema, found: MsgpackType, path: readonly string[]): void;
  /** A map with `tags` has a key that is none of them. */
  unknownKey?(map: Schema, key: number | string, path: readonly string[]): void;
  /** A watched tag has a value other than nil. `isTextKey` tells "30" from 30. */
  entry?(tag: Tagged, isTextKey: boolean): void;
  /** A watched scalar. Bytes are a view, and a long string is cut short. */
  value?(schema: Schema, value: Scalar): void;
}

export interface MsgpackSettings {
  /** Shows tags and values without the schema's names and formats. */
  readonly asSent?: boolean;
  readonly observer?: MsgpackObserver;
}

interface Walk {
  readonly glimpse: Glimpse;
  readonly asSent: boolean;
  readonly observer: MsgpackObserver | undefined;
  /** The names of the open containers, by depth. */
  readonly path: string[];
}

const GLIMPSE_BYTES = 160;
const NIL = 0xc0;
const FLOAT32 = 0xca;
const FLOAT64 = 0xcb;
const TIMESTAMP_EXTENSION = -1;
const TAG_NAMES = Array.from({ length: 128 }, (_, tag) => String(tag));

/** Reads one msgpack value, in big-endian order: `r.unpack(bytes, msgpack, { byteOrder: 'big' })`. */
export function msgpack(r: Reader, schema?: Schema, { asSent = false, observer }: MsgpackSettings = {}): Glimpse {
  const walk: Walk = { glimpse: [], asSent, observer, path: [] };
  value(r, 'msgpack', r.position, schema, walk, 0);
  return walk.glimpse;
}

/** The field begins at `start`, so that a map entry covers its key too. */
function value(r: Reader, name: string, start: number, schema: Schema | undefined, walk: Walk, depth: number): void {
  const raw = r.reading(name);
  const lead = raw.u8();
  const pairs = mapSize(raw, lead);
  if (schema?.exact && pairs !== schema.tags?.size) r.fail('not the expected map');
  if (pairs >= 0) {
    if (schema?.types) checkType('map', schema, name, walk, depth);
    walk.path[depth] = name;
    r.open(name, 'object', start);
    for (let index = 0; index < pairs; index++) entry(r, schema, walk, depth + 1);
    r.close();
    return;
  }
  const length = stringSize(raw, lead);
  if (length >= 0) {
    if (schema?.types) checkType('string', schema, name, walk, depth);
    if (schema?.glimpse !== undefined && length > 0)
      walk.glimpse[schema.glimpse] ??= textPreview(raw, Math.min(length, GLIMPSE_BYTES));
    if (schema?.watched) walk.observer?.value?.(schema, textPreview(raw, Math.min(length, GLIMPSE_BYTES)));
    if (r.wants(name)) r.emit(name, start, readText(raw, length));
    else r.emit(name, start, skipped(raw, length));
    return;
  }
  const count = arraySize(raw, lead);
  if (count >= 0) {
    if (schema?.types) checkType('array', schema, name, walk, depth);
    walk.path[depth] = name;
    r.open(name, 'array', start);
    for (let index = 0; index < count; index++) value(r, itemName(index), r.position, schema?.items, walk, depth + 1);
    r.close();
  } else if ((lead >= 0xc7 && lead <= 0xc9) || (lead >= 0xd4 && lead <= 0xd8)) {
    if (schema?.types) checkType('extension', schema, name, walk, depth);
    extension(r, name, start, lead);
  } else {
    const scalar = simple(r, lead);
    if (schema?.types) checkType(typeOf(scalar, lead), schema, name, walk, depth);
    if (schema?.watched) walk.observer?.value?.(schema, scalar);
    const format = lead === FLOAT32 ? float32Text : walk.asSent ? undefined : schema?.format;
    if (typeof scalar === 'number') r.emit(name, start, scalar, format);
    else r.emit(name, start, scalar);
  }
}

function entry(r: Reader, schema: Schema | undefined, walk: Walk, depth: number): void {
  const start = r.position;
  const lead = r.raw.u8();
  const isTextKey = isStringLead(lead);
  const key = lead < 0x80 ? lead : readKey(r, lead);
  const known = typeof key === 'number' ? schema?.tags?.get(key) : undefined;
  if (!known) {
    if (schema?.exact) r.fail('not the expected map');
    if (schema?.tags) walk.observer?.unknownKey?.(schema, key, walk.path.slice(1, depth));
  } else if (known.watched && r.raw.available > 0 && r.raw.peek() !== NIL) walk.observer?.entry?.(known, isTextKey);
  const text = typeof key === 'number' ? (TAG_NAMES[key] ?? String(key)) : key;
  const name = walk.asSent ? text : (known?.name ?? text);
  const isRecordedTag = typeof key === 'number' && r.wants(name);
  value(r, name, start, known, walk, depth);
  if (isRecordedTag) r.sentUnder(isTextKey ? text : key);
}

function checkType(found: MsgpackType, schema: Schema, name: string, { observer, path }: Walk, depth: number): void {
  const types = schema.types as readonly MsgpackType[];
  if (found === types[0] || types.includes(found)) return;
  observer?.wrongType?.(schema, found, [...path.slice(0, depth), name].slice(1));
}

function typeOf(scalar: Scalar, lead: number): MsgpackType {
  if (scalar === null) return 'nil';
  if (typeof scalar === 'boolean') return 'boolean';
  if (typeof scalar === 'object') return 'binary';
  if (lead === FLOAT32 || lead === FLOAT64) return 'float';
  return (scalar as number) < 0 ? 'negative' : 'unsigned';
}

/** A tag is a number however it is spelt. A key that is no text is named by its bytes in hex. */
function readKey(r: Reader, lead: number): number | string {
  const { raw } = r;
  const start = raw.position - 1;
  const length = stringSize(raw, lead);
  if (length >= 0) {
    const key = digits(raw, length) ?? readText(raw, length);
    return typeof key === 'object' ? hex(key) : key;
  }
  if (lead >= 0xe0 || lead === NIL || (lead >= 0xc2 && lead <= 0xc6) || (lead >= 0xca && lead <= 0xd3)) {
    const key = simple(r, lead);
    return typeof key === 'number' ? key : key instanceof Uint8Array ? hex(key) : String(key);
  }
  raw.position = start;
  return containerKey(r, start);
}

function containerKey(r: Reader, start: number): string {
  r.framing(() => value(r, 'key', start, undefined, { glimpse: [], asSent: true, observer: undefined, path: [] }, 0));
  return hex(r.raw.since(start));
}

/** Reads a short string that is a number in its plain spelling, or leaves it unread. */
function digits(raw: Cursor, length: number): number | null {
  if (length === 0 || length > 9 || (length > 1 && raw.peek() === 0x30)) return null;
  let number = 0;
  for (let index = 0; index < length; index++) {
    const digit = raw.peek(index) - 0x30;
    if (digit < 0 || digit > 9) return null;
    number = number * 10 + digit;
  }
  raw.skip(length);
  return number;
}

function mapSize(raw: Cursor, lead: number): number {
  if (lead >> 4 === 0x8) return lead & 0x0f;
  return lead === 0xde ? raw.u16() : lead === 0xdf ? raw.u32() : -1;
}

function arraySize(raw: Cursor, lead: number): number {
  if (lead >> 4 === 0x9) return lead & 0x0f;
  return lead === 0xdc ? raw.u16() : lead === 0xdd ? raw.u32() : -1;
}

function isStringLead(lead: number): boolean {
  return lead >> 5 === 0x5 || (lead >= 0xd9 && lead <= 0xdb);
}

function stringSize(raw: Cursor, lead: number): number {
  if (lead >> 5 === 0x5) return lead & 0x1f;
  return lead >= 0xd9 && lead <= 0xdb ? size(raw, lead - 0xd9) : -1;
}

/** A size of 1, 2 or 4 bytes. */
function size(raw: Cursor, form: number): number {
  return form === 0 ? raw.u8() : form === 1 ? raw.u16() : raw.u32();
}

function simple(r: Reader, lead: number): Scalar {
  const { raw } = r;
  if (lead < 0x80) return lead;
  if (lead >= 0xe0) return lead - 0x100;
  switch (lead) {
    case NIL:
      return null;
    case 0xc2:
    case 0xc3:
      return lead === 0xc3;
    case 0xc4:
    case 0xc5:
    case 0xc6:
      return raw.bytes(size(raw, lead - 0xc4));
    case FLOAT32:
      return raw.f32();
    case FLOAT64:
      return raw.f64();
    case 0xcc:
    case 0xcd:
    case 0xce:
      return size(raw, lead - 0xcc);
    case 0xcf:
      return wide(raw.u32(), raw.u32());
    case 0xd0:
      return raw.i8();
    case 0xd1:
      return raw.i16();
    case 0xd2:
      return raw.i32();
    case 0xd3:
      return wide(raw.i32(), raw.u32());
    default:
      return r.fail(`byte 0x${lead.toString(16)} at offset ${r.position - 1} begins no msgpack value`);
  }
}

/** Most 64-bit integers are small, and need no bigint. */
function wide(high: number, low: number): number | bigint {
  return Math.abs(high) < 2 ** 20 ? high * 2 ** 32 + low : narrowInteger((BigInt(high) << 32n) + BigInt(low));
}

function extension(r: Reader, name: string, start: number, lead: number): void {
  const length = lead >= 0xd4 ? 1 << (lead - 0xd4) : size(r.raw, lead - 0xc7);
  r.open(name, 'object', start);
  const type = r.annotation(() => r.i8('ext'));
  r.bytes('data', length, type === TIMESTAMP_EXTENSION ? timestamp : undefined);
  r.close();
}

function timestamp(data: Uint8Array): string {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  if (data.length === 4) return unixTime(view.getUint32(0) * 1000);
  if (data.length === 12) return unixTime(Number(view.getBigInt64(4)) * 1000 + view.getUint32(0) / 1e6);
  if (data.length !== 8) return '';
  return unixTime(Number(view.getBigUint64(0) % 2n ** 34n) * 1000 + (view.getUint32(0) >>> 2) / 1e6);
}

function skipped(raw: Cursor, length: number): null {
  raw.skip(length);
  return null;
}
