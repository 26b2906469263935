/** Writes filters for the reader. */
import { InputError } from '../../base/errors.js';
import { compileFilter, type FieldCatalog, type Filterable } from '../../query/filter/index.js';
import { isIndex } from '../../query/filter/tree.js';
import { grouped, hexByte } from '../text.js';
import type { FieldNode } from './body.js';
import { pathTo } from './fields.js';

/** A filter goes into the page's address, so it has only this much of a longer value. */
const LONGEST_LITERAL = 4096;

export interface FieldFilter {
  readonly text: string;
  /** How it falls short of comparing the whole value. */
  readonly caveat: string | null;
}

export function quoted(text: string): string {
  const spell = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `"${text.replace(/["\\]/g, '\\$&').replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029\ufeff]/gu, spell)}"`;
}

/** What may follow the field's name in a filter, the most exact first. */
function testsOf({ value, enumName, cutFrom }: FieldNode): FieldFilter[] {
  const presence = { text: '', caveat: 'No filter compares this value, so this one only asks for the field.' };
  if (value === undefined) return [{ text: '', caveat: null }];
  if (enumName !== undefined) return [{ text: ` == ${quoted(enumName)}`, caveat: null }, presence];
  if (typeof value !== 'string' && !(value instanceof Uint8Array))
    return [{ text: ` == ${value}`, caveat: null }, presence];
  const isText = typeof value === 'string';
  const literal = isText
    ? quoted(value.slice(0, LONGEST_LITERAL).replace(/\p{Cs}$/u, ''))
    : Array.from(value.subarray(0, LONGEST_LITERAL), hexByte).join(':') || '""';
  if (value.length <= LONGEST_LITERAL && cutFrom === null) return [{ text: ` == ${literal}`, caveat: null }, presence];
  const part = `${grouped(Math.min(value.length, LONGEST_LITERAL))} ${isText ? 'characters' : 'bytes'}`;
  return [
    { text: ` contains ${literal}`, caveat: `The value is long, so the filter looks for its first ${part}.` },
    presence,
  ];
}

/** A filter for messages with this field and its value, or failing that with the field. It is tried on the message. */
export function filterOn(field: FieldNode, message: Filterable, catalog: FieldCatalog): FieldFilter | null {
  const steps = pathTo(field)
    .filter(({ name }) => !isIndex(name))
    .map(({ name }) => (/^[\w$@]+$/.test(name) ? name : quoted(name)));
  const names = [steps, steps.slice(-1)].map((path) => [message.protocol, ...path].join('.'));
  const holds = ({ text }: FieldFilter): boolean => {
    try {
      return compileFilter(text, catalog).matches(message);
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  const filters = testsOf(field).flatMap(({ text, caveat }) => names.map((name) => ({ text: name + text, caveat })));
  return filters.find(holds) ?? null;
}
