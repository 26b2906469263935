import { CommanderError } from 'commander';
import { InputError, reasonOf } from '../base/errors.js';
import { PACKAGE } from './package.js';
import { READER_GONE, type Terminal } from './terminal.js';

export const EXIT = { read: 0, gateFailed: 1, unusable: 2 } as const;

/** Tells what was thrown, and gives the status to exit with. */
export function statusAfter(error: unknown, terminal: Terminal): number {
  if (error === READER_GONE) return EXIT.read;
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.read : EXIT.unusable;
  if (process.env.BINPROTO_DEBUG) console.error(error);
  if (error instanceof InputError) terminal.tell(`${PACKAGE.name}: ${error.message}`);
  else terminal.tell(`${PACKAGE.name}: internal error: ${reasonOf(error)}\nBINPROTO_DEBUG=1 shows where.`);
  return EXIT.unusable;
}
