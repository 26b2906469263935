import { existsSync, readFileSync } from 'node:fs';
import { InputError, reasonOf } from '../../../base/errors.js';

export interface Assets {
  readonly script: string;
  readonly style: string;
}

/** The page, as the build bundled it. This module's own depth in the package differs between source and build. */
export function readAssets(): Assets {
  let root = new URL('.', import.meta.url);
  while (!existsSync(new URL('package.json', root)) && new URL('..', root).href !== root.href)
    root = new URL('..', root);
  const read = (name: string): string => {
    try {
      // A browser hashes the text after it has made line ends uniform.
      return readFileSync(new URL(`dist/${name}`, root), 'utf8').replace(/\r\n?/g, '\n');
    } catch (error) {
      throw new InputError(`the HTML viewer's dist/${name} cannot be read: ${reasonOf(error)}; run \`npm run build\``);
    }
  };
  return { script: read('viewer.js'), style: read('viewer.css') };
}
