import { InputError } from '../../../base/errors.js';
import { shownFloat32 } from '../../../base/float32.js';
import { printable } from '../../../base/printable.js';
import { alternatives } from '../../../base/suggest.js';
import { Field } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import { compileColumn, type FieldCatalog, type Value } from '../../../query/filter/index.js';
import { plainScalar, plainValue } from '../../records/values.js';

/** `-T fields`: a line for each message, and a cell for each `-e`. */
export interface FieldsFormat {
  /** The fields that must be recorded. */
  readonly fieldNames: ReadonlySet<string>;
  /** What precedes the first line; often nothing. */
  readonly header: string;
  /** With its newline. */
  line(message: Message): string;
}

const DEFAULTS = { header: 'n', separator: '\t', quote: 'n', occurrence: 'a', aggregator: ',', bom: 'n' };
type Settings = typeof DEFAULTS;

/** As in tshark, only a choice's first letter counts, so `header=yes` works. */
const CHOICES: Partial<Record<keyof Settings, readonly string[]>> = {
  header: ['y', 'n'],
  quote: ['d', 's', 'n'],
  occurrence: ['f', 'l', 'a'],
  bom: ['y', 'n'],
};
const NAMED_CHARACTERS: Readonly<Record<string, string>> = { '/t': '\t', '\\t': '\t', '/s': ' ' };
const QUOTES: Readonly<Record<string, string>> = { d: '"', s: "'" };
const BYTE_ORDER_MARK = '\ufeff';

const FORMULA_START = /^\s*[=+\-@＝＋－＠]/;
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?(e[-+]?\d+)?$/i;

export function fieldsFormat(
  names: readonly string[],
  options: readonly string[],
  catalog: FieldCatalog,
): FieldsFormat {
  if (names.length === 0) throw new InputError('-T fields needs a column: add -e FIELD, such as -e msg.type');
  const settings = parseSettings(options);
  const columns = names.map((name) => compileColumn(name, catalog));
  const enclose = encloser(settings);
  const titles = names.map((name) => enclose(printable(name), false)).join(settings.separator);
  return {
    fieldNames: new Set(columns.flatMap((column) => [...column.fieldNames])),
    header: (settings.bom === 'y' ? BYTE_ORDER_MARK : '') + (settings.header === 'y' ? `${titles}\n` : ''),
    line(message: Message): string {
      let line = '';
      for (let i = 0; i < columns.length; i++) {
        if (i > 0) line += settings.separator;
        const cell = cellOf(columns[i].read(message), settings);
        if (cell) line += enclose(cell, true);
      }
      return `${line}\n`;
    },
  };
}

function parseSettings(options: readonly string[]): Settings {
  const settings = { ...DEFAULTS };
  for (const option of options) {
    const refuse = (advice: string): InputError => new InputError(`-E ${printable(option)}: ${advice}`);
    const [, key, value] = /^([^=]*)=?(.*)$/s.exec(option) as RegExpExecArray;
    if (!Object.hasOwn(DEFAULTS, key)) throw refuse(`the settings are ${alternatives(Object.keys(DEFAULTS))}`);
    const name = key as keyof Settings;
    const choices = CHOICES[name];
    if (choices) {
      settings[name] = value.charAt(0).toLowerCase();
      if (!choices.includes(settings[name])) throw refuse(`write ${alternatives(choices.map((c) => `${name}=${c}`))}`);
    } else {
      settings[name] = Object.hasOwn(NAMED_CHARACTERS, value) ? NAMED_CHARACTERS[value] : value;
      if (!/^[^"\r\n]$/u.test(settings[name])) {
        throw refuse(`write ${name}= and then /t for a tab, /s for a space, or one character other than "`);
      }
    }
  }
  return settings;
}

/** Quotes a cell when asked to, and when a CSV reader would otherwise misread it. Titles are never asked for. */
function encloser({ quote, separator }: Settings): (cell: string, isValue: boolean) => string {
  const mark = QUOTES[quote] ?? '"';
  // Tabs and spaces are for cut and awk, which know no quotes.
  const isCsv = separator !== '\t' && separator !== ' ';
  return (cell, isValue) => {
    const needed = (isValue && quote !== 'n') || (isCsv && (cell.includes(separator) || cell.includes('"')));
    return needed ? mark + cell.replaceAll(mark, mark + mark) + mark : cell;
  };
}

function cellOf(values: readonly Value[], { occurrence, aggregator }: Settings): string {
  if (values.length === 1 && (values[0].shape ?? 'scalar') === 'scalar') return textOf(values[0]);
  const texts = values.flatMap(textsOf);
  return occurrence === 'a' ? texts.join(aggregator) : (texts.at(occurrence === 'f' ? 0 : -1) ?? '');
}

/** An array of scalars is a repeated field. Anything else with parts is one piece of JSON. */
function textsOf(value: Value): string[] {
  const scalars = value instanceof Field ? scalarsOf(value) : [value];
  return scalars?.map(textOf) ?? [printable(JSON.stringify(plainValue(value as Field)))];
}

/** Null for a field that has parts. */
function scalarsOf(field: Field): Value[] | null {
  if (field.shape === 'scalar') return [field];
  if (field.shape === 'object') return field.value === undefined ? null : [field];
  const data = field.children?.filter((child) => child.use === 'data') ?? [];
  if (field.shape === 'wrapper') return data.length > 1 ? null : data.length === 1 ? scalarsOf(data[0]) : [field];
  const items = data.map((item) => (item.shape === 'array' ? null : scalarsOf(item)));
  return items.every((item) => item?.length === 1) ? (items.flat() as Value[]) : null;
}

function textOf(field: Value): string {
  const { value = null } = field;
  if (typeof value !== 'string') return String(shownFloat32(field) ?? plainScalar(value));
  const text = printable(value);
  // A spreadsheet shows what follows an apostrophe as text.
  return FORMULA_START.test(text) && !NEGATIVE_NUMBER.test(text) ? `'${text}` : text;
}
