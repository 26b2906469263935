import { type Dissector, defineDissector } from '../../src/kit/index.js';
import { compilePlans } from './compile/plans.js';
import { readDescription } from './description/files.js';
import type { Processes } from './parse/process.js';
import { dissectorOf } from './protocol/dissector.js';

export { Mistake } from './description/node.js';

/** Makes a dissector of a Kaitai Struct description, which is read from `path` unless its text is given. */
export function compileKaitai(path: string, text?: string, processes?: Processes): Dissector {
  const byPath = readDescription(path, text);
  const files = [...byPath.values()];
  const dissector = { ...dissectorOf(files[0], compilePlans(files, processes)), descriptionFiles: [...byPath.keys()] };
  try {
    return defineDissector(dissector) as Dissector;
  } catch (error) {
    // Only the id can be at fault, by being a name that all protocols share.
    return files[0].node
      .require('meta')
      .require('id')
      .fail(`the id cannot name a protocol: ${(error as Error).message}`);
  }
}
