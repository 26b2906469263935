/** Writes filters for the reader. */
import { InputError } from '../../base/errors.js';
import { compileFilter, type FieldCatalog, type Filterable } from '../../query/filter/index.js';
import { isIndex } from '../../query/filter/tree.js';
import { hexByte } from '../text.js';
import type { FieldNode } from './body.js';
import { pathTo } from './fields.js';

const LONGEST_LITERAL = 256;

export function quoted(text: string): string {
  const spell = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `"${text.replace(/["\\]/g, '\\$&').replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029\ufeff]/gu, spell)}"`;
}

function literalOf({ value, enumName }: FieldNode): string | null {
  if (enumName !== undefined) return quoted(enumName);
  if (typeof value === 'string') return value.length > LONGEST_LITERAL ? null : quoted(value);
  if (!(value instanceof Uint8Array)) return value === undefined ? null : String(value);
  if (value.length > LONGEST_LITERAL) return null;
  return value.length === 0 ? '""' : Array.from(value, hexByte).join(':');
}

/** A filter for messages with this field and its value, or failing that with the field. It is tried on the message. */
export function filterOn(field: FieldNode, message: Filterable, catalog: FieldCatalog): string | null {
  const steps = pathTo(field)
    .filter(({ name }) => !isIndex(name))
    .map(({ name }) => (/^[\w$@]+$/.test(name) ? name : quoted(name)));
  const names = [steps, steps.slice(-1)].map((path) => [message.protocol, ...path].join('.'));
  const literal = literalOf(field);
  const holds = (text: string): boolean => {
    try {
      return compileFilter(text, catalog).matches(message);
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  return [...(literal === null ? [] : names.map((name) => `${name} == ${literal}`)), ...names].find(holds) ?? null;
}
