import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import { isFindingKind } from '../model/finding.js';
import type { Dissector, Option } from './dissector.js';

/** The first parts of the names that all protocols share. */
const RESERVED_NAMES = ['capture', 'dump', 'finding', 'frame', 'ip', 'ipv6', 'msg', 'ssl', 'tcp', 'tls'];
const FIELD_TYPES = ['integer', 'float', 'boolean', 'text', 'bytes', 'group', 'data', 'any'];

interface Rule {
  readonly must: string;
  holds(value: unknown): boolean;
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const isPort = (port: unknown): boolean => Number.isInteger(port) && Number(port) > 0 && Number(port) < 65_536;
const isOption = (option: unknown): option is Option<unknown> => isObject(option) && typeof option.about === 'string';
const optional = ({ must, holds }: Rule): Rule => ({ must, holds: (value) => value === undefined || holds(value) });
/** A dissector may keep a table of names as a helper of its own, and `types` or `messageTypes` is a natural name for it. */
const orTable = ({ must, holds }: Rule): Rule => ({ must, holds: (value) => holds(value) || isTable(value) });
const isTable = (value: unknown): boolean =>
  isObject(value) && !Object.values(value).some((each) => isObject(each) && 'about' in each && 'read' in each);
const STRINGS: Rule = {
  must: 'an array of strings',
  holds: (texts) => Array.isArray(texts) && texts.every((text) => typeof text === 'string'),
};
const LINES: Rule = {
  must: 'an object with one line of text for each name',
  holds: (lines) => isObject(lines) && Object.values(lines).every((line) => typeof line === 'string'),
};
const FUNCTION: Rule = {
  must: 'a function that is neither async nor a generator',
  holds: (value) => Object.prototype.toString.call(value) === '[object Function]',
};

const RULES: { readonly [Name in keyof Required<Dissector>]: Rule } = {
  name: {
    must: `lower-case letters, digits and _, begin with a letter, and be none of ${RESERVED_NAMES.join(', ')}`,
    holds: (name) => typeof name === 'string' && /^[a-z][a-z\d_]*$/.test(name) && !RESERVED_NAMES.includes(name),
  },
  title: optional({ must: 'a string', holds: (title) => typeof title === 'string' }),
  ports: optional({ must: 'an array of port numbers', holds: (ports) => Array.isArray(ports) && ports.every(isPort) }),
  byteOrder: { must: "'little' or 'big'", holds: (order) => order === 'little' || order === 'big' },
  pairing: optional({ must: "'key' or 'order'", holds: (pairing) => pairing === 'key' || pairing === 'order' }),
  options: optional({
    must: 'an object of { about, default }',
    holds: (options) => isObject(options) && Object.values(options).every(isOption),
  }),
  findings: optional({
    must: 'an array of { code, severity, about }',
    holds: (kinds) => Array.isArray(kinds) && kinds.every((kind) => isFindingKind(kind) && 'about' in kind),
  }),
  messageTypes: optional(orTable(STRINGS)),
  fields: optional(FUNCTION),
  comparison: optional(FUNCTION),
  types: optional(orTable(FUNCTION)),
  uses: optional(STRINGS),
  placesOfUses: optional(LINES),
  descriptionFiles: optional(STRINGS),
  fieldDocs: optional(LINES),
  isTrusted: optional({ must: 'a boolean', holds: (isTrusted) => typeof isTrusted === 'boolean' }),
  redaction: optional({
    must: 'an object with arrays of names in keep, findings and info, arrays of texts in keepValues, and a RegExp in verdicts',
    holds: (redaction) => isObject(redaction) && isRedaction(redaction),
  }),
  createState: optional(FUNCTION),
  createTracker: optional(FUNCTION),
  statistics: optional(LINES),
  probe: optional(FUNCTION),
  frame: FUNCTION,
  decode: FUNCTION,
};

/** A name close to one of these is refused as a slip. One close to `types` or `uses` is more likely a helper's. */
const SPELL_CHECKED: readonly (keyof Dissector)[] = [
  'name',
  'title',
  'ports',
  'byteOrder',
  'pairing',
  'options',
  'findings',
  'fields',
  'createState',
  'createTracker',
  'probe',
  'frame',
  'decode',
];

type WithProbe<D extends { probe?: unknown }> = D & Required<Pick<D, 'probe'>>;

/** Checks a dissector and returns it, with the types of its state, memo and options inferred. Throws InputError. */
export function defineDissector<State = undefined, Memo = unknown, Options = unknown, Facts = unknown>(
  dissector: WithProbe<Dissector<State, Memo, Options, Facts>>,
): WithProbe<Dissector<State, Memo, Options, Facts>>;
export function defineDissector<State = undefined, Memo = unknown, Options = unknown, Facts = unknown>(
  dissector: Dissector<State, Memo, Options, Facts>,
): Dissector<State, Memo, Options, Facts>;
export function defineDissector(dissector: Dissector): Dissector {
  if (!isObject(dissector)) throw new InputError('a dissector is an object with name, byteOrder, frame and decode');
  const owner = typeof dissector.name === 'string' ? `the dissector "${dissector.name}"` : 'the dissector';
  for (const key of Object.keys(dissector)) {
    // Any other member may be a helper of its own.
    const suggestion = Object.hasOwn(RULES, key) ? '' : didYouMean(key, missingFrom(dissector));
    if (suggestion) throw new InputError(`${owner} has a member "${key}"${suggestion}`);
  }
  for (const [key, { must, holds }] of Object.entries(RULES)) {
    if (!holds(dissector[key])) throw new InputError(`in ${owner}, ${key} must be ${must}`);
  }
  const stray = dissector.findings?.find(({ code }) => !code.startsWith(`${dissector.name}.`));
  if (stray) throw new InputError(`in ${owner}, the finding "${stray.code}" must begin with "${dissector.name}."`);
  return dissector;
}

function isRedaction({
  keep = [],
  keepValues = {},
  findings = [],
  info = [],
  verdicts,
}: Record<string, unknown>): boolean {
  const isTexts = (texts: unknown): boolean => Array.isArray(texts) && texts.every((text) => typeof text === 'string');
  const lists = [keep, findings, info, ...(isObject(keepValues) ? Object.values(keepValues) : [null])];
  return lists.every(isTexts) && (verdicts === undefined || verdicts instanceof RegExp);
}

function missingFrom(dissector: object): string[] {
  return SPELL_CHECKED.filter((key) => !(key in dissector));
}

/** Throws an Error if what a dissector's `fields` gave is no table of types. */
export function checkFieldTypes(types: unknown): void {
  if (!isObject(types)) throw new Error('it must return an object of types by name');
  for (const [name, type] of Object.entries(types)) {
    if (!isObject(type) && !FIELD_TYPES.includes(type as string))
      throw new Error(`the type of ${name} must be a table of names or one of ${FIELD_TYPES.join(', ')}`);
  }
}
