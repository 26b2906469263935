import { SEVERITIES } from '../api/choices.js';
import { InputError, loadKaitai, loadProto, type RunOptions } from '../api/index.js';
import { groupBy } from '../base/group-by.js';
import type { Flags } from './flags.js';
import { liveOptions } from './live.js';

const KEY_LOG_OPTIONS = ['tls.keylog_file', 'ssl.keylog_file'];
const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;

/** What the flags ask of the library. */
export async function optionsFrom(flags: Flags): Promise<RunOptions> {
  const settings = flags.option ?? [];
  const format = flags.json ? 'json' : (flags.format ?? (flags.field && !hasFieldsReport(flags) ? 'fields' : 'table'));
  if ((flags.field || flags.fieldOption) && format !== 'fields' && !hasFieldsReport(flags)) {
    throw new InputError('-e and -E choose the columns of -T fields, and no output has that format');
  }
  const asksToPrint =
    format !== 'table' || Boolean(flags.print ?? flags.format ?? flags.verbose ?? flags.verboseFor ?? flags.hex);
  if (flags.writePackets === '-' && asksToPrint)
    throw new InputError('-w - takes standard output, so nothing else can be printed; use --report FORMAT=FILE');
  if (flags.baseline && flags.baseline.length > 1) throw new InputError('--baseline is given twice: keep one');
  const byName = groupBy(
    settings.filter(([name]) => !KEY_LOG_OPTIONS.includes(name)),
    ([name]) => name,
  );
  const keyLogs = [
    ...(flags.keylog ?? []),
    ...settings.flatMap(([name, path]) => (KEY_LOG_OPTIONS.includes(name) ? path : [])),
  ];
  if (flags.annotate && flags.writePackets === undefined) throw new InputError('--annotate needs -w FILE');
  return {
    ...liveOptions(flags, format),
    proto: flags.proto && (await loadProto(flags.proto)),
    dissectors: flags.dissector && (await loadDissectors(flags.dissector)),
    inputFormat: flags.inputFormat,
    from: flags.from,
    maxPackets: flags.count,
    keyLogs,
    defaultKeyLog: keyLogs.length === 0 ? process.env.SSLKEYLOGFILE : undefined,
    ports: Object.assign({}, ...(flags.decodeAs ?? [])),
    protocol: flags.protocol,
    as: flags.as,
    options: Object.fromEntries([...byName].map(([name, given]) => [name, given.map(([, value]) => value)])),
    maxMessageSize: flags.maxMessageSize,
    maxMemory: flags.maxMemory,
    filter: flags.filter?.at(-1),
    verbose: flags.verbose,
    verboseProtocols: flags.verboseFor?.flat(),
    timeFormat: flags.timeFormat,
    showBytes: flags.hex,
    // As in tshark, -w takes the place of the list.
    quiet: flags.quiet ?? (flags.writePackets !== undefined && !asksToPrint),
    format,
    tree: flags.tree,
    redact: flags.redact,
    columns: flags.field,
    columnSettings: flags.fieldOption,
    reports: flags.report,
    statistics: flags.statistics,
    writePackets: flags.writePackets,
    annotate: flags.annotate,
    exportStreams: flags.exportStreams,
    exportObjects: flags.exportObjects,
    filesInUse: [...(flags.dissector ?? []), STANDARD_OUTPUT, STANDARD_ERROR],
    // Of several, the lowest severity is the strictest gate.
    failOn: SEVERITIES.find((severity) => flags.failOn?.includes(severity)),
    failIf: flags.failIf,
    require: flags.require,
    budgets: flags.budget,
    baseline: flags.baseline?.[0],
    diffIgnore: flags.diffIgnore,
    failOnDiff: flags.failOnDiff,
  };
}

async function loadDissectors(paths: readonly string[]): Promise<RunOptions['dissectors']> {
  const isDescription = (path: string): boolean => /\.(ksy|ya?ml)$/i.test(path);
  const described = await Promise.all([...new Set(paths.filter(isDescription))].map((path) => loadKaitai(path)));
  const modules = paths.filter((path) => !isDescription(path));
  if (modules.length === 0) return described;
  (await import('./console.js')).writeConsoleAtOnce();
  return [...(await (await import('./own-dissectors.js')).loadDissectors(modules)), ...described];
}

function hasFieldsReport({ report }: Flags): boolean {
  return report?.some(({ format }) => format === 'fields') === true;
}
