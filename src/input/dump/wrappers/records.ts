import { findBytes, namesData, namesIdentifier } from '../byte-finder.js';
import { contextOf, directionWords, type LogField, MESSAGE_KEY } from '../fields.js';
import { matchAt } from '../lines.js';
import { LONGEST_LABEL } from '../prose.js';

/** Text that a wrapper holds. */
export interface Content {
  readonly text: string;
  /** About where it starts in the wrapper's line. */
  readonly index: number;
  /** What the wrapper says of it: the time, direction and connection. */
  readonly context: string;
  /** The next wrapper goes on with the same line. */
  readonly partial?: boolean;
}

interface RecordField extends LogField {
  /** A string as it was written, where it holds the bytes themselves and is to be read with its escapes. */
  readonly literal?: string;
  readonly isNumber?: boolean;
}

/** An object of indexes is a list of bytes, and no record. */
export const JSON_RECORD = /(?:^\[)?\{\s*"(?![01]")/;
export const LOGFMT_RECORD = /(?<!\S)(?:(?:time|ts|level|lvl|msg)=|[\w.-]{1,40}=")/;
const FIRST_PAIR = /(?<!\S)[\w.-]{1,40}=/;
const PAIR = /([\w.-]{1,40})=(?:("[^"\\]*(?:\\.[^"\\]*)*")|([^\s"]*))(?:\s+|$)/y;
/** Control characters, but for white space and the start of a colour code. U+FFFD stands for a byte that was lost. */
const BINARY = /[^\t\n\r -~\xa0-\ufffc](?!\[[\d;]*m)/;
const ENDS_IN_BYTES = /["'\\]|(?:(?<![\w:./-])(?:0x)?(?:[\da-f]{2})+:?[\s|]+){2}$/i;
/** A row of a dump, however short, or the offset that closes one. */
const ROW = /^\s*(?:0x)?0[\da-f]{3,15}:?\s+[\da-f]{2}|^0{3}[\da-f]{4,5}$/i;
const MOST_DATA_KEYS = 32;
/** The context is read again for each field that holds bytes. */
const LONGEST_CONTEXT = 4 * LONGEST_LABEL;
/** What journald adds to a record. */
const JOURNAL_KEY = /^_[A-Z_]+$/;

function stringField(key: string, value: string): RecordField {
  // Docker's `log` is whatever the program printed, so a control character in it is no notation.
  return { key, value, literal: key !== 'log' && BINARY.test(value) ? JSON.stringify(value) : undefined };
}

function isRecord(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !('0' in value);
}

function flatten(key: string, value: unknown, fields: RecordField[] = []): RecordField[] {
  if (typeof value === 'string') fields.push(stringField(key, value));
  else if (typeof value !== 'object' || value === null) fields.push({ key, value: String(value), isNumber: true });
  else if (isRecord(value)) {
    for (const [name, part] of Object.entries(value)) flatten(key ? `${key}.${name}` : name, part, fields);
  } else if (Array.isArray(value) && isRecord(value[0])) {
    // The records of a list are opened in their turn, as lines.
    fields.push({ key, value: value.map((each) => `${JSON.stringify(each)}\n`).join('') });
  } else fields.push({ key, value: '', literal: JSON.stringify(value) });
  return fields;
}

function parseJson(text: string): { start: number; fields: RecordField[] } | undefined {
  const start = text.slice(0, LONGEST_LABEL).search(JSON_RECORD);
  const json = text.slice(start).trimEnd().replace(/,$/, '');
  if (start < 0 || !json.endsWith(json.startsWith('[') ? ']' : '}')) return undefined;
  try {
    return { start, fields: flatten('', JSON.parse(json)) };
  } catch {
    // It is not JSON, or is nested past the stack, and is read as any other line.
    return undefined;
  }
}

function quotedField(key: string, literal: string): RecordField {
  try {
    return stringField(key, JSON.parse(literal.replaceAll('\\x1b[', '\\u001b[')));
  } catch {
    // JSON has every escape of text, so this string holds bytes.
    return { key, value: '', literal };
  }
}

function parseLogfmt(text: string): { start: number; fields: RecordField[] } | undefined {
  const head = text.slice(0, LONGEST_LABEL);
  if (!LOGFMT_RECORD.test(head)) return undefined;
  const start = head.search(FIRST_PAIR);
  const fields: RecordField[] = [];
  for (let at = start; at < text.length; at = PAIR.lastIndex) {
    const [, key, quoted, bare] = matchAt(PAIR, text, at) ?? [];
    if (!key) return undefined;
    fields.push(quoted ? quotedField(key, quoted) : { key, value: bare, isNumber: /^[1-9]\d*$/.test(bare) });
  }
  return { start, fields };
}

function holdsBytes({ value, literal }: RecordField): boolean {
  return findBytes(literal ?? value) !== undefined || (literal?.startsWith('{"0"') ?? ROW.test(value));
}

/** The fields that may hold bytes. A record that names its data is believed, and its other hex is left out. */
function bodiesOf(fields: readonly RecordField[], dataKeys: Set<string>): RecordField[] {
  const isMessage = ({ key, isNumber }: RecordField): boolean => !isNumber && MESSAGE_KEY.test(key);
  const named = fields.filter((field) =>
    isMessage(field)
      ? holdsBytes(field)
      : namesData(`${field.key}=`, field.key.length + 1) && (!field.isNumber || holdsBytes(field)),
  );
  if (named.some(holdsBytes)) return named;
  const mayHold = ({ key }: LogField): boolean => !namesIdentifier(key, key.length) && !JOURNAL_KEY.test(key);
  const holding = fields.filter((field) => mayHold(field) && holdsBytes(field));
  for (const { key } of holding) if (dataKeys.size < MOST_DATA_KEYS) dataKeys.add(key);
  const found = new Set([...named, ...holding]);
  const bodies = fields.filter((field) => found.has(field) || dataKeys.has(field.key));
  return bodies.length > 0 ? bodies : fields.filter(isMessage).slice(-1);
}

/** Writes a field as a plain log would have it. */
function textOf({ key, value, literal }: RecordField, direction: string): string {
  if (MESSAGE_KEY.test(key)) return literal ?? value;
  const label = `${direction} ${key}:`.trimStart();
  if (literal) return `${label} ${literal}`;
  if (value.includes('\n') || ROW.test(value)) return `${label}\n${value}`;
  return /["'\\]/.test(value) ? `${label} ${value}` : `${label} "${value}"`;
}

/**
 * What a line of a structured log holds, in JSON or logfmt and after any plain prefix. `dataKeys` gathers the names
 * under which bytes have stood, so that a value too short to tell is known by its name.
 */
export function unwrapRecord(text: string, dataKeys: Set<string>): Content[] | undefined {
  const record = parseJson(text) ?? parseLogfmt(text);
  const prefix = text.slice(0, record?.start ?? 0);
  // A text column, or a string of bytes, can look like a record.
  if (!record || (prefix && (findBytes(prefix) || ENDS_IN_BYTES.test(prefix)))) return undefined;
  const { fields } = record;
  const bodies = bodiesOf(fields, dataKeys);
  if (bodies.length === 0) return undefined;
  const isBody = new Set(bodies);
  const others = fields.filter((field) => !isBody.has(field));
  const direction = directionWords(others);
  const context = prefix + contextOf(others, direction).slice(0, LONGEST_CONTEXT);
  // Docker cuts a long line into several records, of which only the last ends in a line feed.
  const isDocker = fields.some(({ key }) => key === 'stream');
  let index = record.start;
  return bodies.map((body) => {
    // The fields come in the order of the text, so each search goes on from the last, until one fails.
    if (index >= 0) index = text.indexOf(body.key.slice(body.key.lastIndexOf('.') + 1), index);
    return {
      text: textOf(body, direction),
      index: Math.max(0, index),
      context,
      partial: isDocker && body.key === 'log' && !body.value.endsWith('\n'),
    };
  });
}
