import { isatty } from 'node:tty';
import { isMainThread, workerData } from 'node:worker_threads';
import { catalog } from '../api/index.js';
import { analyse } from './analyse.js';
import { EXIT, statusAfter } from './exit-status.js';
import { createCommand, type Flags } from './flags.js';
import { listing } from './listings.js';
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
  const files = [...(flags.readFile ?? []), ...command.args];
  if (flags.list) terminal.out(listing(flags.list, catalog(await optionsFrom(flags)), terminal.isInteractive));
  else if (files.length === 0 && isatty(0)) command.outputHelp();
  else {
    const request = { files: files.length > 0 ? files : ['-'], flags, widths: terminalWidths() };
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
