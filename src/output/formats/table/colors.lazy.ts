import { Chalk, type ChalkInstance } from 'chalk';

/** The 16 basic colours, whatever the terminal is. */
export function createChalk(): ChalkInstance {
  return new Chalk({ level: 1 });
}
