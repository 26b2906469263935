// Builds dist/: the library, the command line and the viewer's page. Dependencies stay outside the first two.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { build } from 'rolldown';

const PAGE = 'src/viewer';

/** What the command line loads at its first use. No other module may touch these while it is itself loading. */
const ON_DEMAND = {
  casper: /dissectors\/casper\/(?!(index|probe|header|findings)\.ts)/,
  tls: /src\/stream\/carriers\/tls\/(connection|decrypter|direction|epochs|handshake|record-key|record-queue|alerts|suites)\.ts/,
  dumps: /src\/input\/dump\/(?!(formats|findings)\.ts)/,
  gzip: /src\/input\/compression\/gzip\.ts/,
  pattern: /src\/query\/filter\/pattern\.ts/,
  filter: /src\/query\/filter\//,
};

const read = (path) => readFileSync(path, 'utf8');
const forNode = {
  platform: 'node',
  external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
  transform: { target: 'node20.19' },
};

const library = {
  ...forNode,
  input: { index: 'src/api/index.ts', kit: 'src/kit/index.ts' },
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].js' },
};

/** Turns each chunk's `require` of an on-demand chunk into a call at the place of use. */
const requireOnDemand = {
  name: 'require-on-demand',
  renderChunk(code) {
    return Object.keys(ON_DEMAND).reduce(
      (text, name) =>
        text
          .replace(
            `const require_${name} = require(`,
            `let ${name}$chunk; const ${name}$load = () => ${name}$chunk ??= require(`,
          )
          .replaceAll(`new require_${name}.`, `new (${name}$load()).`)
          .replaceAll(`require_${name}.`, `${name}$load().`),
      code,
    );
  },
};

/** CommonJS, since it starts sooner and can load a chunk in the middle of a packet. */
const commandLine = {
  ...forNode,
  input: { main: 'src/cli/main.ts' },
  treeshake: { moduleSideEffects: false },
  preserveEntrySignatures: false,
  plugins: [requireOnDemand],
  output: {
    dir: 'dist/cli',
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
    comments: false,
    codeSplitting: {
      includeDependenciesRecursively: false,
      groups: [
        ...Object.entries(ON_DEMAND).map(([name, paths]) => ({
          name,
          test: (id) => paths.test(id.replaceAll('\\', '/')),
        })),
        { name: 'core', tags: ['$initial'], test: (id) => !id.endsWith('main.ts') },
      ],
    },
  },
};

const codeCache = {
  ...forNode,
  input: 'src/cli/code-cache.ts',
  output: { file: 'dist/cli/code-cache.cjs', format: 'cjs' },
};

/** V8 compiles a function at its first call, so the bytecode is kept after a run. */
const WARM_UP = `
  process.on('exit', require('./dist/cli/code-cache.cjs').preload(require.resolve('./dist/cli/core.cjs')));
  require('./dist/cli/main.cjs');`;

const styles = {
  name: 'styles',
  generateBundle() {
    const sheets = readdirSync(`${PAGE}/styles`).sort();
    const source = sheets.map((name) => read(`${PAGE}/styles/${name}`)).join('\n');
    this.emitFile({ type: 'asset', fileName: 'viewer.css', source });
  },
};

/** Every HTML report carries these two files. */
const viewer = {
  input: `${PAGE}/main.ts`,
  platform: 'browser',
  plugins: [styles],
  transform: { target: 'es2022' },
  output: {
    dir: 'dist',
    entryFileNames: 'viewer.js',
    format: 'iife',
    minify: true,
    postBanner: `/*! Includes re2js.\n${read('node_modules/re2js/LICENSE')}*/`,
  },
};

rmSync('dist', { recursive: true, force: true });
for (const bundle of [library, commandLine, codeCache, viewer]) await build(bundle);
execFileSync(process.execPath, ['-e', WARM_UP, 'fixtures/demo.pcap', 'fixtures/cxdb/basic-session.pcap']);
