import { isatty } from 'node:tty';
import { CommanderError } from 'commander';
import { catalog, InputError, type RunOptions, run } from '../api/index.js';
import { reasonOf } from '../base/errors.js';
import { createCommand, type Flags } from './flags.js';
import { keepHeapSmall } from './heap.js';
import { listing } from './listings.js';
import { optionsFrom } from './options.js';
import { PACKAGE } from './package.js';
import { READER_GONE, Terminal } from './terminal.js';
import { adviceOn } from './tshark-flags.js';

const EXIT = { read: 0, gateFailed: 1, unusable: 2 } as const;
const NAME = PACKAGE.name;

async function main(terminal: Terminal): Promise<number> {
  const command = createCommand()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.out(text),
      outputError: (text) => terminal.tell(`${NAME}: ${reworded(text)}`),
    })
    .parse();
  const flags = command.opts<Flags>();
  const dissectors = flags.dissector && (await (await import('./own-dissectors.js')).loadDissectors(flags.dissector));
  const options = { ...optionsFrom(flags), dissectors };
  const files = [...(flags.readFile ?? []), ...command.args];
  if (flags.list) terminal.out(listing(flags.list, catalog(options), terminal.isInteractive));
  else if (files.length === 0 && isatty(0)) command.outputHelp();
  else return analyse(files.length > 0 ? files : ['-'], options, terminal);
  return EXIT.read;
}

/** One of commander's complaints. */
function reworded(text: string): string {
  const unknown = /^error: unknown option '(.*)'/.exec(text)?.[1];
  const complaint = text.replace(/^error: /, '').trimEnd();
  if (unknown === undefined) return complaint;
  return adviceOn(unknown) ?? (complaint.includes('\n') ? complaint : `${complaint}; --help lists the options`);
}

async function analyse(files: readonly string[], options: RunOptions, terminal: Terminal): Promise<number> {
  keepHeapSmall();
  const outputs = withStandardOutput(options, terminal);
  terminal.outlivesReader = asksForMore(outputs);
  const { gates, errors } = await run(files, {
    ...outputs,
    color: terminal.color,
    width: terminal.width,
    signal: interruption(),
    remarkWidth: isatty(2) ? process.stderr.columns || undefined : undefined,
    onRemark: (line) => terminal.tell(line),
    onProgress: (bytesRead, bytesInAll) => terminal.progress(bytesRead, bytesInAll),
  });
  for (const error of errors) terminal.tell(`${NAME}: ${error}`);
  if (errors.length > 0) return EXIT.unusable;
  return gates.every((gate) => gate.passed) ? EXIT.read : EXIT.gateFailed;
}

function withStandardOutput(options: RunOptions, terminal: Terminal): RunOptions {
  const write = (bytes: Uint8Array): void => terminal.out(bytes);
  if (options.writePackets !== '-') return { ...options, write };
  if (terminal.isInteractive)
    throw new InputError('-w - would write a capture to the terminal; pipe it, or name a file');
  return { ...options, writePackets: write };
}

/** Whether the run has more to do than to write to standard output. */
function asksForMore(options: RunOptions): boolean {
  const { reports, failOn, failIf, require, exportStreams, exportObjects, writePackets } = options;
  const others = [reports, failOn, failIf, require, exportStreams, exportObjects];
  const statisticsGoElsewhere = options.statistics !== undefined && options.format !== 'table';
  return others.some((each) => each !== undefined) || typeof writePackets === 'string' || statisticsGoElsewhere;
}

/** The first signal finishes the output. A second one, some time later, ends the process at once. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => {
    controller.abort();
    // A wrapper such as npm passes on the Ctrl-C that has already arrived.
    setTimeout(() => process.off('SIGINT', interrupt).off('SIGTERM', interrupt), 1000).unref();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return controller.signal;
}

function statusAfter(error: unknown, terminal: Terminal): number {
  if (error === READER_GONE) return EXIT.read;
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.read : EXIT.unusable;
  if (process.env.BINPROTO_DEBUG) console.error(error);
  if (error instanceof InputError) terminal.tell(`${NAME}: ${error.message}`);
  else terminal.tell(`${NAME}: internal error: ${reasonOf(error)}\nBINPROTO_DEBUG=1 shows where.`);
  return EXIT.unusable;
}

const terminal = new Terminal();
main(terminal)
  .catch((error) => statusAfter(error, terminal))
  .then((status) => {
    terminal.clearProgress();
    // All output is written, and a timer that a user's dissector left must not keep the process.
    process.exit(status);
  });
