import { type MsgpackObserver, type MsgpackType, quote, type Schema, type Tagged } from '../../../src/kit/index.js';
import type { Metadata } from '../facts.js';
import type { FieldSchema } from './schemas.js';

const MOST_MISFITS = 8;
/** What the server's parser of integers takes. */
const TAG_TEXT = /^\+?\d{1,19}$/;

const TYPE_WORDS: Readonly<Record<MsgpackType, string>> = {
  nil: 'nil',
  boolean: 'a boolean',
  unsigned: 'an integer',
  negative: 'a negative integer',
  float: 'a float',
  string: 'a string',
  binary: 'binary',
  array: 'an array',
  map: 'a map',
  extension: 'an extension',
};

/** Collects how one payload differs from its type, while it is decoded. */
export class TypeCheck implements MsgpackObserver {
  readonly misfits: string[] = [];
  metadata: Metadata | null = null;
  /** Each field is named once, however many items of a list have the mistake. */
  private named: Schema[] | null = null;
  private hasNamedKey = false;

  wrongType(schema: FieldSchema, found: MsgpackType, path: readonly string[]): void {
    this.named ??= [];
    if (this.named.length >= MOST_MISFITS || this.named.includes(schema)) return;
    this.named.push(schema);
    const [wanted] = schema.types ?? [];
    const wantedWords = found === 'negative' && wanted === 'unsigned' ? 'an unsigned one' : TYPE_WORDS[wanted];
    this.misfits.push(`${placeOf(path)} is ${TYPE_WORDS[found]}, but its type wants ${wantedWords}`);
  }

  unknownKey({ tags, hasFreeKeys }: FieldSchema, key: number | string, path: readonly string[]): void {
    // A tag without a descriptor is legal.
    if (hasFreeKeys || this.hasNamedKey || TAG_TEXT.test(String(key))) return;
    this.hasNamedKey = true;
    const [tag] = [...(tags ?? [])].find(([, { name }]) => name === key) ?? [];
    const remedy = tag === undefined ? 'keys must be numeric tags' : `send its tag, ${tag}`;
    this.misfits.push(`${placeOf(path)} has the key ${quote(String(key))}, which the server drops; ${remedy}`);
  }

  /** The watched entries of a turn are its context metadata. */
  entry(_tag: Tagged, isTextKey: boolean): void {
    if (isTextKey) this.metadata = 'unreadable';
    else this.metadata ??= 'readable';
  }
}

function placeOf(path: readonly string[]): string {
  return path.length === 0 ? 'the payload' : quote(path.join('.').replaceAll('.[', '['), 80);
}
