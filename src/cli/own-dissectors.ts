import { statSync } from 'node:fs';
import module from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Dissector, defineDissector, InputError } from '../api/index.js';
import { errorCode, reasonOf } from '../base/errors.js';
import { PACKAGE } from './package.js';

type Resolve = (specifier: string, context: object) => unknown;
type Hook = (specifier: string, context: object, next: Resolve) => unknown;

/** `--dissector`. A module's default export is a dissector, or an array of them. */
export async function loadDissectors(paths: readonly string[]): Promise<Dissector[]> {
  offerThisPackage();
  const dissectors: Dissector[] = [];
  for (const path of paths) {
    const url = pathToFileURL(resolve(path)).href;
    try {
      if (statSync(path).isDirectory()) throw new InputError('it is a directory; name the module in it');
      const exported = [(await import(url)).default ?? []].flat();
      if (exported.length === 0) throw new InputError('it has no default export; write export default { name, … }');
      dissectors.push(...exported.map(defineDissector));
    } catch (error) {
      throw new InputError(`cannot load ${path}${await lineOf(error, url)}: ${explain(error)}`);
    }
  }
  return [...new Set(dissectors)];
}

/** Wherever the module lies, its imports of this package get the installation that is running. */
function offerThisPackage(): void {
  const require = module.createRequire(import.meta.url);
  const entries = Object.fromEntries(
    [PACKAGE.name, `${PACKAGE.name}/kit`].map((name) => [name, pathToFileURL(require.resolve(name)).href]),
  );
  const hookFor =
    (urls: Record<string, string>): Hook =>
    (specifier, context, next) =>
      Object.hasOwn(urls, specifier) ? { url: urls[specifier], shortCircuit: true } : next(specifier, context);
  // Node 20 has only the hooks that run in a thread of their own, from a module.
  const { registerHooks } = module as { registerHooks?(hooks: { resolve: Hook }): void };
  const source = `export const resolve = (${hookFor})(${JSON.stringify(entries)});`;
  if (registerHooks) registerHooks({ resolve: hookFor(entries) });
  else module.register(`data:text/javascript,${encodeURIComponent(source)}`);
}

/** `:LINE`, where that can be found. Node's own check knows the line of a syntax error, which `import` keeps to itself. */
async function lineOf(error: unknown, url: string): Promise<string> {
  if (error instanceof InputError || !(error instanceof Error)) return '';
  const path = fileURLToPath(url);
  const lineIn = (text = ''): string | undefined => /^:\d+/.exec(text.split(url)[1] ?? text.split(path)[1] ?? '')?.[0];
  if (lineIn(error.stack) || !(error instanceof SyntaxError)) return lineIn(error.stack) ?? '';
  const { spawnSync } = await import('node:child_process');
  return lineIn(spawnSync(process.execPath, ['--check', path], { encoding: 'utf8' }).stderr) ?? '';
}

function explain(error: unknown): string {
  if (errorCode(error) !== 'ERR_UNKNOWN_FILE_EXTENSION') return reasonOf(error).split('\n')[0];
  return `Node ${process.versions.node} does not load such a file; name a .mjs, .js or .cjs module, or a .ksy description`;
}
