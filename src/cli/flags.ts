import { Command, Option } from 'commander';
import {
  INPUT_FORMATS,
  type InputFormat,
  type OutputFormat,
  SEVERITIES,
  type Severity,
  TIME_FORMATS,
} from '../api/choices.js';
import type { RunOptions } from '../api/index.js';
import { HELP } from './help.js';
import { PACKAGE } from './package.js';
import { NEEDLESS_FLAGS } from './tshark-flags.js';
import {
  byteCount,
  decodeAs,
  oneInterface,
  oneOf,
  outputFormat,
  path,
  positiveInteger,
  report,
  setting,
} from './values.js';

/** The flags as commander gives them. */
export interface Flags {
  readFile?: string[];
  inputFormat?: InputFormat;
  from?: 'client' | 'server';
  count?: number;
  keylog?: string[];
  relay?: string[];
  relayCert?: string;
  relayKey?: string;
  relayCa?: string;
  interface?: string;
  captureFilter?: string;
  /** What follows `--`, with `--relay` or `-i`. */
  command?: string[];
  decodeAs?: Record<number, string>[];
  protocol?: string;
  proto?: string[];
  as?: string;
  option?: [name: string, value: string][];
  dissector?: string[];
  maxMessageSize?: number;
  maxMemory?: number;
  filter?: string[];
  verbose?: boolean;
  verboseFor?: string[][];
  timeFormat?: RunOptions['timeFormat'];
  hex?: boolean;
  quiet?: boolean;
  format?: OutputFormat;
  json?: boolean;
  tree: boolean;
  field?: string[];
  fieldOption?: string[];
  report?: RunOptions['reports'];
  statistics?: string[];
  print?: boolean;
  redact?: boolean;
  writePackets?: string;
  annotate?: boolean;
  exportStreams?: string;
  exportObjects?: string;
  failOn?: Severity[];
  failIf?: string[];
  require?: string[];
  budget?: string[];
  baseline?: string[];
  diffIgnore?: string[];
  failOnDiff?: boolean;
  list?: 'protocols' | 'fields' | 'findings' | 'types';
}

const text = (value: string): string => value;

function flag(names: string, parse?: (value: string) => unknown): Option {
  return parse ? new Option(names).argParser(parse) : new Option(names);
}

function repeatable(names: string, parse: (value: string) => unknown = text): Option {
  return new Option(names).argParser((value, earlier: unknown[] = []) => [...earlier, parse(value)]);
}

/** In the order of help.ts, which says what each does. */
function options(): Option[] {
  return [
    repeatable('-r, --read-file <FILE>'),
    flag('-c, --count <N>', positiveInteger),
    repeatable('--keylog <FILE>'),
    flag('--from <client|server>', oneOf(['client', 'server'])),
    flag('--input-format <NAME>', oneOf(INPUT_FORMATS)),

    repeatable('--relay <LISTEN=TARGET>'),
    flag('--relay-cert <FILE>', path),
    flag('--relay-key <FILE>', path),
    flag('--relay-ca <FILE>', path),
    flag('-i, --interface <NAME>', oneInterface),
    flag('-f, --capture-filter <FILTER>'),

    repeatable('-d, --decode-as <RULE>', decodeAs),
    flag('--protocol <NAME>'),
    repeatable('--dissector <FILE>', path),
    repeatable('--proto <FILE>', path),
    flag('--as <TYPE>'),
    repeatable('-o, --option <NAME:VALUE>', setting),
    flag('--max-message-size <SIZE>', byteCount(1)),
    flag('--max-memory <SIZE>', byteCount(1024)),

    repeatable('-Y, --filter <FILTER>'),
    flag('-V, --verbose'),
    repeatable('-O, --verbose-for <PROTOCOLS>', (names) => names.split(',')),
    flag('-x, --hex'),
    flag('-q, --quiet'),
    flag('-P, --print'),
    flag('-t, --time-format <FORM>', oneOf(TIME_FORMATS)),
    repeatable('-z, --statistics <NAME>'),
    repeatable('--baseline <FILE>', path),
    repeatable('--diff-ignore <FIELD>'),
    flag('--redact'),

    flag('-T, --format <FORMAT>', outputFormat),
    flag('--json').conflicts('format'),
    flag('--no-tree'),
    repeatable('-e, --field <FIELD>'),
    repeatable('-E, --field-option <NAME=VALUE>'),
    repeatable('--report <FORMAT=FILE>', report),
    flag('-w, --write-packets <FILE>', path),
    flag('--annotate'),
    flag('--export-streams <DIR>', path),
    flag('--export-objects <[PROTOCOL,]DIR>', path),

    repeatable('--fail-on <SEVERITY>', oneOf(SEVERITIES)),
    repeatable('--fail-if <FILTER>'),
    repeatable('--require <FILTER>'),
    repeatable('--budget <RULE>'),
    flag('--fail-on-diff'),

    flag('-G, --list <WHAT>', oneOf(['protocols', 'fields', 'findings', 'types'])),
    ...NEEDLESS_FLAGS.map((needless) => flag(needless).hideHelp()),
  ];
}

export function createCommand(): Command {
  const command = new Command(PACKAGE.name).argument('[file...]').configureHelp({ formatHelp: () => HELP });
  for (const option of options()) command.addOption(option);
  return command.version(`${PACKAGE.name} ${PACKAGE.version}`, '-v, --version').helpOption('-h, --help');
}
