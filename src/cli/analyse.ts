import { catalog, InputError, type RunOptions, run } from '../api/index.js';
import { EXIT } from './exit-status.js';
import type { Flags } from './flags.js';
import { keepHeapSmall } from './heap.js';
import { listing } from './listings.js';
import { outputOf } from './live.js';
import { optionsFrom } from './options.js';
import { PACKAGE } from './package.js';
import type { Terminal, Widths } from './terminal.js';

/** What the command line asks for, as plain data that can pass to another thread. */
export interface Request {
  readonly files: readonly string[];
  readonly flags: Flags;
  readonly widths: Widths;
}

/** How the supervisor reaches into a run. */
export type Control = Pick<RunOptions, 'signal' | 'onChild'>;

/** Reads the inputs or the catalog, writes the outputs, and gives the exit status. */
export async function analyse(
  { files, flags, widths }: Request,
  terminal: Terminal,
  control: Control,
): Promise<number> {
  if (flags.list) {
    terminal.out(listing(flags.list, catalog(await optionsFrom(flags)), widths.width));
    return EXIT.read;
  }
  keepHeapSmall();
  terminal.useOutput(outputOf(flags));
  if (new Set(flags.filter).size > 1)
    terminal.tell('warning: as in tshark, only the last -Y counts; join filters with && or ||');
  const options = withStandardOutput(await optionsFrom(flags), terminal);
  terminal.outlivesReader = asksForMore(options);
  const { gates, errors, commandStatus } = await run(files, {
    ...options,
    ...widths,
    ...control,
    color: terminal.color,
    onRemark: (line) => terminal.tell(line),
    onProgress: (bytesRead, bytesInAll) => terminal.progress(bytesRead, bytesInAll),
  });
  for (const error of errors) terminal.tell(`${PACKAGE.name}: ${error}`);
  if (commandStatus) return commandStatus;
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
  const { reports, failOn, failIf, require, budgets, failOnDiff, exportStreams, exportObjects, writePackets } = options;
  const others = [reports, failOn, failIf, require, budgets, failOnDiff, exportStreams, exportObjects];
  if (options.command?.length) return true;
  const tablesGoElsewhere = (options.statistics ?? options.baseline) !== undefined && options.format !== 'table';
  return others.some((each) => each !== undefined) || typeof writePackets === 'string' || tablesGoElsewhere;
}
