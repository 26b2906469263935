// Builds dist/: the library, the command line, and the licences of what they carry.
import { rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { build } from 'rolldown';
import { EMBEDDED_PACKAGES, embed } from './build/embed.js';
import { lazyEntries, loadedAtStart } from './build/lazy-entries.js';
import { licenceOf } from './build/licences.js';

/** The command line carries these ES modules, because Node's loader for them would add a tenth to a short run. */
const INLINED_PACKAGES = ['@noble/hashes', 'chalk'];

const ANALYSIS = resolve('src/cli/analysis-main.ts');

const isPackage = (id) => /^[\w@]/.test(id) && !id.startsWith('virtual:') && !isAbsolute(id);
const isInlined = (id) => INLINED_PACKAGES.some((name) => id === name || id.startsWith(`${name}/`));
/** The global `Buffer` is a getter, which V8 calls at each use. */
const forNode = { platform: 'node', transform: { target: 'node20.19', inject: { Buffer: ['node:buffer', 'Buffer'] } } };

const library = {
  ...forNode,
  input: { index: './src/api/index.ts', kit: './src/kit/index.ts' },
  external: isPackage,
  plugins: [embed()],
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].js' },
};

/** The command line's analysis is CommonJS, which starts sooner and can load a chunk in the middle of a packet. */
const analysis = {
  ...forNode,
  input: { 'analysis-main': ANALYSIS },
  external: (id) => isPackage(id) && !isInlined(id),
  treeshake: { moduleSideEffects: false },
  preserveEntrySignatures: 'allow-extension',
  plugins: [embed(), lazyEntries()],
  output: {
    dir: 'dist/cli',
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
    comments: false,
    codeSplitting: { groups: [loadedAtStart(ANALYSIS)] },
  },
};

/** The rest of the command line only parses the flags and starts the analysis. */
const commandLine = {
  ...forNode,
  input: './src/cli/main.ts',
  external: (id) => isPackage(id) || id === './analysis-main.js',
  treeshake: { moduleSideEffects: false },
  output: {
    file: 'dist/cli/main.cjs',
    format: 'cjs',
    comments: false,
    dynamicImportInCjs: false,
    paths: (id) => (id.endsWith('analysis-main.js') ? './analysis-main.cjs' : id),
  },
};

rmSync('dist', { recursive: true, force: true });
await Promise.all([library, analysis, commandLine].map((bundle) => build(bundle)));
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', [...EMBEDDED_PACKAGES, ...INLINED_PACKAGES].map(licenceOf).join('\n\n'));
