// Writes the JSON of `plainObject` straight from the fields. An object that is not simply its fields in order is built.
import type { Field, Scalar } from '../../../model/field.js';
import type { Writer } from '../../files/writer.js';
import { plainObject, plainScalar, plainValue } from '../../records/values.js';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  writeJson,
  writeNumber,
  writeString,
} from './json-text.js';
import { type Name, nameOf } from './names.js';
import { MOST_HEX_BYTES, writeQuotedHex, writeQuotedInteger } from './quoted.js';

const NO_FIELDS: readonly Field[] = [];
const LARGEST_EXACT = BigInt(Number.MAX_SAFE_INTEGER);

let objects = 0;

export function writeValues(out: Writer, fields: readonly Field[]): void {
  const keys = keysOf(fields);
  if (keys === null) {
    writeJson(out, plainObject(fields));
    return;
  }
  out.byte(OPEN_OBJECT);
  let written = 0;
  for (let index = 0; index < fields.length; index++) {
    if (fields[index].use === 'framing') continue;
    if (written++ > 0) out.byte(COMMA);
    out.writeEncodedText(keys[index].key);
    writeValue(out, fields[index]);
  }
  out.byte(CLOSE_OBJECT);
}

/** The JSON of `plainScalar`. */
export function writeScalar(out: Writer, value: Scalar): void {
  if (typeof value === 'string') writeString(out, value);
  else if (typeof value === 'number' && Number.isFinite(value)) writeNumber(out, value);
  else if (typeof value === 'bigint' && value >= 0n && value <= LARGEST_EXACT) writeQuotedInteger(out, Number(value));
  else if (value instanceof Uint8Array && value.length <= MOST_HEX_BYTES) writeQuotedHex(out, value);
  else writeJson(out, plainScalar(value));
}

/** Each field's key, or null if the object would merge or reorder them, or gain others. */
function keysOf(fields: readonly Field[]): Name[] | null {
  const keys = new Array<Name>(fields.length);
  const object = ++objects;
  for (let index = 0; index < fields.length; index++) {
    const field = fields[index];
    if (field.use === 'framing') continue;
    const name = nameOf(field.use === 'data' ? field.name : `$${field.name}`);
    if (name === undefined || name.beginsWithDigit || name.lastObject === object) return null;
    if (passesAnnotationUp(field)) return null;
    name.lastObject = object;
    keys[index] = name;
  }
  return keys;
}

function passesAnnotationUp({ shape, children }: Field): boolean {
  if (children === null || shape === 'object') return false;
  for (const child of children) if (child.use === 'annotation' || passesAnnotationUp(child)) return true;
  return false;
}

function writeValue(out: Writer, field: Field): void {
  const { shape, value } = field;
  const children = field.children ?? NO_FIELDS;
  if (shape === 'object') writeValues(out, children);
  else if (shape === 'array') writeItems(out, children);
  else if (shape === 'wrapper' && children.some(isData)) {
    const items = children.filter(isData);
    if (items.length === 1) writeValue(out, items[0]);
    else writeItems(out, items);
  } else if (value instanceof Uint8Array && value.length > MOST_HEX_BYTES) writeJson(out, plainValue(field));
  else writeScalar(out, field.enumName ?? value ?? null);
}

function writeItems(out: Writer, children: readonly Field[]): void {
  out.byte(OPEN_ARRAY);
  let written = 0;
  for (const child of children) {
    if (!isData(child)) continue;
    if (written++ > 0) out.byte(COMMA);
    writeValue(out, child);
  }
  out.byte(CLOSE_ARRAY);
}

function isData({ use }: Field): boolean {
  return use === 'data';
}
