import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import { INPUT_FORMATS, OUTPUT_FORMATS, SEVERITIES, TIME_FORMATS } from './choices.js';

/** Gives what the value should have been, or null if it is right. */
type Rule = (value: unknown) => string | null;

function rule(wanted: string, holds: (value: unknown) => boolean): Rule {
  return (value) => (holds(value) ? null : `${wanted}, not ${spelt(value)}`);
}

function oneOf(choices: readonly string[]): Rule {
  const isChoice = rule(`one of ${choices.join(', ')}`, (value) => choices.includes(value as string));
  return (value) => isChoice(value)?.concat(didYouMean(String(value), choices)) ?? null;
}

function arrayOf(what: string, item: Rule): Rule {
  return (value) => {
    if (!Array.isArray(value)) return `an array of ${what}, not ${spelt(value)}`;
    const problem = value.map(item).find(Boolean);
    return problem ? `an array of ${what}, each ${problem}` : null;
  };
}

function spelt(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'object' && value !== null
    ? Array.isArray(value)
      ? 'an array'
      : 'an object'
    : String(value);
}

const TEXT = rule('a string', (value) => typeof value === 'string');
const TEXTS = arrayOf('strings', TEXT);
const FUNCTION = rule('a function', (value) => typeof value === 'function');
const POSITIVE = rule('a number above 0', (value) => Number(value) > 0);
const FORMAT = oneOf(OUTPUT_FORMATS);

const isPort = (text: string): boolean => /^\d+$/.test(text) && Number(text) <= 65_535;

const RULES: Readonly<Record<string, Rule>> = {
  dissectors: arrayOf('dissectors', () => null),
  proto: rule('what `await loadProto(paths)` gives', (schema) => Object(schema).messages instanceof Map),
  protocol: TEXT,
  as: TEXT,
  from: oneOf(['client', 'server']),
  filter: TEXT,
  maxMessageSize: POSITIVE,
  maxMemory: POSITIVE,
  maxPackets: POSITIVE,
  ports: rule("an object such as { 4000: 'cxdb' }", (ports) =>
    Object.entries(Object(ports)).every(([port, name]) => isPort(port) && typeof name === 'string'),
  ),
  inputFormat: oneOf(INPUT_FORMATS),
  keyLogs: TEXTS,
  format: FORMAT,
  reports: arrayOf('{ format, path }', (report) => {
    const { format, path } = Object(report);
    const problem = FORMAT(format);
    return problem ? `with a format that is ${problem}` : (TEXT(path)?.replace(/^/, 'with a path that is ') ?? null);
  }),
  verboseProtocols: TEXTS,
  timeFormat: oneOf(TIME_FORMATS),
  redact: rule('true or false', (value) => typeof value === 'boolean'),
  columns: TEXTS,
  columnSettings: TEXTS,
  statistics: TEXTS,
  failOn: oneOf(SEVERITIES),
  failIf: TEXTS,
  require: TEXTS,
  budgets: TEXTS,
  diffIgnore: TEXTS,
  relay: TEXTS,
  relayCert: TEXT,
  relayKey: TEXT,
  relayCa: TEXT,
  captureInterface: TEXT,
  captureFilter: TEXT,
  command: TEXTS,
  commandOutput: oneOf(['stdout', 'stderr']),
  write: FUNCTION,
  onFinding: FUNCTION,
  onRemark: FUNCTION,
  onProgress: FUNCTION,
};

/** A caller in JavaScript has no type checker, and a wrong option must not pass for another. Throws InputError. */
export function checkOptions(options: object): void {
  for (const [name, value] of Object.entries(options)) {
    const problem = value === undefined || value === null || !Object.hasOwn(RULES, name) ? null : RULES[name](value);
    if (problem) throw new InputError(`${name} is ${problem}`);
  }
}
