// A file named *.lazy.ts is a lazy entry point, for code that is first needed where nothing can be awaited. It exports
// only plain functions. The command line gets it as a chunk of its own, which is loaded at the first call of one of
// them. To the library, the viewer and the tests it is an ordinary module.
import { basename, dirname, relative, resolve } from 'node:path';

const STUB = '\0lazy-stub:';
const CHUNK = /^\.\/[\w.-]+\.lazy\.cjs$/;

export function lazyEntries() {
  return {
    name: 'lazy-entries',
    resolveId: {
      filter: { id: /\.lazy\.c?js$/ },
      async handler(specifier, importer, { kind }) {
        if (CHUNK.test(specifier)) return { id: specifier, external: true };
        if (kind !== 'import-statement') return null;
        const entry = await this.resolve(specifier, importer);
        return entry && STUB + relative('.', entry.id);
      },
    },
    load: {
      filter: { id: new RegExp(`^${STUB}`) },
      async handler(stubId) {
        const id = resolve(stubId.slice(STUB.length));
        const fileName = `${basename(dirname(id))}-${basename(id, '.ts')}.cjs`;
        this.emitFile({ type: 'chunk', id, fileName, preserveSignature: 'allow-extension' });
        const { exports } = await this.load({ id, resolveDependencies: true });
        const forward = (name) =>
          `export const ${name} = (...args) => (chunk$ ??= require('./${fileName}')).${name}(...args);`;
        return ['let chunk$;', ...exports.map(forward)].join('\n');
      },
    },
  };
}

/** A chunk group for all that `main` imports without deferring it, because one file loads sooner than many. */
export function loadedAtStart(main) {
  const reached = new Set();
  return {
    debugName: 'core',
    name(id, graph) {
      if (reached.size === 0)
        for (const each of reached.add(main))
          for (const imported of graph.getModuleInfo(each)?.importedIds ?? []) reached.add(imported);
      return id !== main && reached.has(id) ? 'core' : null;
    },
  };
}
