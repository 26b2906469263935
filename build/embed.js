// The `virtual:` modules hold what is not TypeScript, so that no file is looked up at run time and a consumer can bundle
// the library. The build and the tests share this plugin. virtual.d.ts has the modules' types.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { licenceOf } from './licences.js';

export const EMBEDDED_PACKAGES = ['hash-wasm', 'zstddec', '@bitauth/libauth', 're2js'];

const source = (path) => fileURLToPath(new URL(`../src/${path}`, import.meta.url));
const VIEWER = source('viewer');
const read = (path) => readFileSync(path, 'utf8');

/** Bundlers keep a comment that starts with an exclamation mark. */
const legalComment = (name) => `/*! Includes ${licenceOf(name)}*/`;

/**
 * The WebAssembly binary that a package's script holds in base64. The packages' own loaders are asynchronous, and a
 * message is decoded synchronously. Their versions are pinned for this reason.
 */
function wasmModule(name, script) {
  const base64 = /["'](AGFzbQ[^"']+)/.exec(read(createRequire(import.meta.url).resolve(`${name}/${script}`)))?.[1];
  if (!base64) throw new Error(`${name}/${script} holds no WebAssembly binary`);
  return `${legalComment(name)}\nexport default "${base64}";`;
}

/** The script and the style that every HTML report carries. */
async function viewerModule() {
  const { output } = await build({
    input: `${VIEWER}/main.ts`,
    platform: 'browser',
    transform: { target: 'es2022' },
    write: false,
    output: { format: 'iife', minify: true, postBanner: legalComment('re2js') },
  });
  const sheets = readdirSync(`${VIEWER}/styles`).sort();
  const style = sheets.map((name) => read(`${VIEWER}/styles/${name}`)).join('\n');
  // The report's policy holds their hashes, and a browser hashes text after it has made line ends uniform.
  const literal = (text) => JSON.stringify(text.replace(/\r\n?/g, '\n'));
  return `export const script = ${literal(output[0].code)};\nexport const style = ${literal(style)};`;
}

/** A whole program as one CommonJS script, for a child process that reads it from its standard input. */
async function programModule(path) {
  const { output } = await build({
    input: source(path),
    platform: 'node',
    transform: { target: 'node20.19' },
    treeshake: { moduleSideEffects: false },
    write: false,
    output: { format: 'cjs', codeSplitting: false, comments: false },
  });
  return `export default ${JSON.stringify(output[0].code)};`;
}

const MODULES = {
  'virtual:blake2b-wasm': () => wasmModule('hash-wasm', 'dist/blake2b.umd.min.js'),
  'virtual:blake3-wasm': () => wasmModule('hash-wasm', 'dist/blake3.umd.min.js'),
  'virtual:secp256k1-wasm': () => wasmModule('@bitauth/libauth', 'build/lib/bin/secp256k1/secp256k1.base64.js'),
  'virtual:zstd-wasm': () => wasmModule('zstddec', 'stream'),
  'virtual:viewer': viewerModule,
  'virtual:recorder': () => programModule('input/live/recorder-main.ts'),
};

const generated = {};

export function embed() {
  return {
    name: 'embed',
    resolveId: { filter: { id: /^virtual:/ }, handler: (id) => (id in MODULES ? `\0${id}` : null) },
    load: {
      filter: { id: new RegExp(`^\0(${Object.keys(MODULES).join('|')})$`) },
      handler: (id) => (generated[id] ??= MODULES[id.slice(1)]()),
    },
  };
}
