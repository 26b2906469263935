import { Command, Option } from 'commander';
import {
  INPUT_FORMATS,
  type InputFormat,
  OUTPUT_FORMATS,
  type OutputFormat,
  type RunOptions,
  TIME_FORMATS,
} from '../api/index.js';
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

type Severity = NonNullable<RunOptions['failOn']>;

/** A gate on an earlier one is stricter. */
export const SEVERITIES: readonly Severity[] = ['note', 'warning', 'error'];

const DESCRIPTION = `Decodes, verifies and pairs CXDB, Casper, goshire and Tangence messages.
Reads pcap, pcapng and hex dumps, from files or standard input.`;

const EXAMPLES = `
Examples:
  binproto-dissect capture.pcap
  binproto-dissect -V -Y 'finding.severity >= warning' capture.pcap
  echo 080000000200000001000000000000000000000000000000 | binproto-dissect
  binproto-dissect -i lo -f 'tcp port 9009'
  binproto-dissect -q --relay 19009=9009 --fail-on warning -- npm test`;

const text = (value: string): string => value;

function flag(names: string, description: string, parse?: (value: string) => unknown): Option {
  const option = new Option(names, description);
  return parse ? option.argParser(parse) : option;
}

function repeatable(names: string, description: string, parse: (value: string) => unknown = text): Option {
  return new Option(names, description).argParser((value, earlier: unknown[] = []) => [...earlier, parse(value)]);
}

function groups(): Record<string, Option[]> {
  return {
    'Read:': [
      repeatable('-r, --read-file <FILE>', 'same as a file argument'),
      flag('-c, --count <N>', 'stop after N packets', positiveInteger),
      repeatable('--keylog <FILE>', 'TLS secrets (default: $SSLKEYLOGFILE)'),
      flag('--from <client|server>', 'who sent the first bytes of a dump', oneOf(['client', 'server'])),
      flag('--input-format <NAME>', 'settle an ambiguous input: hex, base64, …', oneOf(INPUT_FORMATS)),
    ],
    'Record, until Ctrl-C or the end of a command given after --:': [
      repeatable('--relay <LISTEN=TARGET>', '[tls:][HOST:]PORT or unix:PATH; or just stdio'),
      flag('--relay-cert <FILE>', 'the certificate of a tls: listener', path),
      flag('--relay-key <FILE>', 'its private key', path),
      flag('--relay-ca <FILE>', 'the roots that verify a tls: target', path),
      flag('-i, --interface <NAME>', 'capture with dumpcap or tcpdump', oneInterface),
      flag('-f, --capture-filter <FILTER>', "for -i, such as 'tcp port 9009'"),
    ],
    'Decode:': [
      repeatable('-d, --decode-as <RULE>', 'tcp.port==N,PROTOCOL', decodeAs),
      flag('--protocol <NAME>', 'decode everything as this protocol'),
      flag('--as <TYPE>', 'read a bare value, such as casper.Deploy'),
      repeatable('-o, --option <NAME:VALUE>', "a protocol's option (see -G protocols)", setting),
      repeatable('--dissector <FILE>', 'load a JavaScript dissector of your own', path),
      flag('--max-message-size <SIZE>', 'largest message to decode (default: 256M)', byteCount(1)),
      flag('--max-memory <SIZE>', 'budget for all that a run keeps (default: 1G)', byteCount(1024)),
    ],
    'Show:': [
      repeatable('-Y, --filter <FILTER>', 'only the messages that match a display filter'),
      flag('-V, --verbose', "each message's field tree"),
      repeatable('-O, --verbose-for <PROTOCOLS>', 'the trees of these protocols only', (names) => names.split(',')),
      flag('-t, --time-format <FORM>', TIME_FORMATS.join(', '), oneOf(TIME_FORMATS)),
      flag('-x, --hex', "each message's bytes"),
      flag('-q, --quiet', 'no message list'),
      flag('-P, --print', 'the message list, even with -w'),
      repeatable(
        '-z, --statistics <NAME>',
        'conv, types, latency, expert, io[,SECONDS], follow,tcp,hex,N or PROTOCOL,NAME',
      ),
    ],
    'Compare:': [
      repeatable('--baseline <FILE>', 'an earlier capture or JSON report', path),
      repeatable('--diff-ignore <FIELD>', 'leave a field out of the comparison'),
    ],
    'Write:': [
      flag('-T, --format <FORMAT>', OUTPUT_FORMATS.join(', '), outputFormat),
      flag('--json', 'same as -T json').conflicts('format'),
      flag('--no-tree', 'leave the field trees out of JSON'),
      repeatable('-e, --field <FIELD>', 'a column of -T fields'),
      repeatable('-E, --field-option <NAME=VALUE>', 'header=y, separator=, quote=d, occurrence=f'),
      flag('--redact', "leave users' content out of every output"),
      repeatable('--report <FORMAT=FILE>', 'also write this format to a file', report),
      flag('-w, --write-packets <FILE>', "the matching streams' packets, as pcapng", path),
      flag('--annotate', 'with -w: messages and findings as comments'),
      flag('--export-streams <DIR>', "each stream's bytes, reassembled", path),
      flag('--export-objects <[PROTOCOL,]DIR>', 'the blobs that the matching messages carry', path),
    ],
    'Gate CI (exit 1):': [
      repeatable('--fail-on <SEVERITY>', 'fail on a finding: note, warning or error', oneOf(SEVERITIES)),
      repeatable('--fail-if <FILTER>', 'fail if a message matches'),
      repeatable('--require <FILTER>', 'fail unless a message matches'),
      repeatable('--budget <RULE>', 'STAT(FIELD) OP NUMBER [where FILTER]'),
      flag('--fail-on-diff', 'fail on any change from the baseline'),
    ],
  };
}

export function createCommand(): Command {
  const command = new Command(PACKAGE.name)
    .description(DESCRIPTION)
    .argument('[file...]')
    .addHelpText('after', EXAMPLES);
  for (const [heading, options] of Object.entries(groups())) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
  for (const needless of NEEDLESS_FLAGS) command.addOption(new Option(needless).hideHelp());
  return command
    .optionsGroup('About:')
    .option(
      '-G, --list <WHAT>',
      'list protocols, fields, findings or types',
      oneOf(['protocols', 'fields', 'findings', 'types']),
    )
    .version(`${PACKAGE.name} ${PACKAGE.version}`, '-v, --version', 'print the version')
    .helpOption('-h, --help', 'print this help');
}
