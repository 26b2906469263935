import { isatty } from 'node:tty';
import { isMainThread, workerData } from 'node:worker_threads';
import { catalog } from '../api/index.js';
import { analyse } from './analyse.js';
import { EXIT, statusAfter } from './exit-status.js';
import { createCommand, type Flags } from './flags.js';
import { listing } from './listings.js';
import { commandIn, isLive, outputOf } from './live.js';
import { optionsFrom } from './options.js';
import { PACKAGE } from './package.js';
import { controlFromSupervisor, isBrief, supervise } from './supervisor.js';
import { Terminal, terminalWidths } from './terminal.js';
import { adviceOn } from './tshark-flags.js';

async function main(terminal: Terminal): Promise<number> {
  if (!isMainThread) return analyse(workerData, terminal, controlFromSupervisor());
  const command = createCommand()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.out(text),
      outputError: (text) => terminal.tell(`${PACKAGE.name}: ${reworded(text)}`),
    })
    .parse();
  const flags = command.opts<Flags>();
  if (isLive(flags)) flags.command = commandIn(command.args, process.argv);
  const operands = command.args.slice(0, command.args.length - (flags.command?.length ?? 0));
  const files = [...(flags.readFile ?? []), ...operands];
  if (flags.list) terminal.out(listing(flags.list, catalog(await optionsFrom(flags)), terminal.isInteractive));
  else if (files.length === 0 && isatty(0) && !isLive(flags)) command.outputHelp();
  else {
    const request = {
      files: files.length > 0 || isLive(flags) ? files : ['-'],
      flags,
      widths: terminalWidths(outputOf(flags)),
    };
    return isBrief(request) ? analyse(request, terminal, {}) : supervise(request);
  }
  return EXIT.read;
}

/** One of commander's complaints. */
function reworded(text: string): string {
  const unknown = /^error: unknown option '(.*)'/.exec(text)?.[1];
  const complaint = text.replace(/^error: /, '').trimEnd();
  if (unknown === undefined) return complaint;
  return adviceOn(unknown) ?? (complaint.includes('\n') ? complaint : `${complaint}; --help lists the options`);
}

const terminal = new Terminal();
main(terminal)
  .catch((error) => statusAfter(error, terminal))
  .then((status) => {
    terminal.clearProgress();
    // All output is written, and a timer that a user's dissector left must not keep the process.
    process.exit(status);
  });
