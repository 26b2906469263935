import type { RunOptions } from '../api/index.js';
import { InputError } from '../base/errors.js';
import type { Flags } from './flags.js';

const STANDARD_OUTPUT = /^\/(?:dev\/stdout|(?:dev|proc\/self)\/fd\/1)$/;

/** Whether the flags ask to record traffic, and not to read it. */
export function isLive({ relay, interface: name }: Flags): boolean {
  return (relay ?? name) !== undefined;
}

/** The operands that follow `--`. Commander does not say where it was, but they are the last of both lists. */
export function commandIn(operands: readonly string[], argv: readonly string[]): string[] {
  const at = argv.indexOf('--', argv.length - operands.length - 1);
  return at < 0 ? [] : argv.slice(at + 1);
}

/** The command shares standard output only with the message list, since any other output is for a program to parse. */
export function liveOptions(flags: Flags, format: RunOptions['format']): RunOptions {
  const isNamed = namesStandardOutput(flags);
  if (isNamed && outputOf(flags) !== 1)
    throw new InputError('with --relay stdio, standard output carries the traffic; write to a file');
  return {
    relay: flags.relay,
    relayCert: flags.relayCert,
    relayKey: flags.relayKey,
    relayCa: flags.relayCa,
    captureInterface: flags.interface,
    captureFilter: flags.captureFilter,
    command: flags.command,
    commandOutput: isNamed || format !== 'table' ? 'stderr' : 'stdout',
  };
}

/** The descriptor for the main output. With `--relay stdio`, standard output carries the traffic. */
export function outputOf({ relay }: Flags): 1 | 2 {
  return relay?.includes('stdio') ? 2 : 1;
}

/** Whether an output is aimed at standard output by name. */
function namesStandardOutput({ writePackets, report = [] }: Flags): boolean {
  const paths = [writePackets ?? '', ...report.map(({ path }) => path)];
  return writePackets === '-' || paths.some((path) => STANDARD_OUTPUT.test(path));
}
