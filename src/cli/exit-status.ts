import { InputError, reasonOf } from '../base/errors.js';
import { PACKAGE } from './package.js';
import { READER_GONE, Terminal } from './terminal.js';

export const EXIT = { read: 0, gateFailed: 1, unusable: 2 } as const;

/** Exits with the status that the work gives, or that suits what it throws. */
export async function exitAfter(work: (terminal: Terminal) => Promise<number>): Promise<never> {
  const terminal = new Terminal();
  const status = await work(terminal).catch((error) => statusAfter(error, terminal));
  terminal.clearProgress();
  // All output is written, and a timer that a user's dissector left must not keep the process.
  process.exit(status);
}

function statusAfter(error: unknown, terminal: Terminal): number {
  if (error === READER_GONE) return EXIT.read;
  if (process.env.BINPROTO_DEBUG) console.error(error);
  if (error instanceof InputError) terminal.tell(`${PACKAGE.name}: ${error.message}`);
  else terminal.tell(`${PACKAGE.name}: internal error: ${reasonOf(error)}\nBINPROTO_DEBUG=1 shows where.`);
  return EXIT.unusable;
}
