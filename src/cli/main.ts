import { isatty } from 'node:tty';
import { CommanderError } from 'commander';
import { EXIT, exitAfter } from './exit-status.js';
import { createCommand, type Flags } from './flags.js';
import { commandIn, isLive, outputOf } from './live.js';
import { PACKAGE } from './package.js';
import { isBrief, supervise } from './supervisor.js';
import { type Terminal, terminalWidths } from './terminal.js';
import { adviceOn } from './tshark-flags.js';

async function main(terminal: Terminal): Promise<number> {
  const command = createCommand()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.out(text),
      outputError: (text) => terminal.tell(`${PACKAGE.name}: ${reworded(text)}`),
    });
  try {
    command.parse();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? EXIT.read : EXIT.unusable;
  }
  const flags = command.opts<Flags>();
  if (isLive(flags)) flags.command = commandIn(command.args, process.argv);
  const operands = command.args.slice(0, command.args.length - (flags.command?.length ?? 0));
  const files = [...(flags.readFile ?? []), ...operands];
  if (files.length === 0 && isatty(0) && !isLive(flags) && !flags.list) {
    command.outputHelp();
    return EXIT.read;
  }
  const request = {
    files: files.length > 0 || isLive(flags) ? files : ['-'],
    flags,
    widths: terminalWidths(outputOf(flags)),
  };
  return flags.list || isBrief(request)
    ? (await import('./analysis-main.js')).analyseAndExit(request)
    : supervise(request);
}

/** One of commander's complaints. */
function reworded(text: string): string {
  const unknown = /^error: unknown option '(.*)'/.exec(text)?.[1];
  const complaint = text.replace(/^error: /, '').trimEnd();
  if (unknown === undefined) return complaint;
  return adviceOn(unknown) ?? (complaint.includes('\n') ? complaint : `${complaint}; --help lists the options`);
}

exitAfter(main);
