// Start-up time: code and packages load only for a run that uses them.
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { cli, fixture, node, ROOT, scratchFile } from '../support/cli.js';

const PACKAGES = ['re2js', 'cli-table3', 'yaml', 'protobufjs', 'diff'];
const CHUNKS = ['casper', 'tls', 'dump', 'filter', 'html'];

/** The packages and chunks above that are among these files. */
function heavyOnes(files: string): string[] {
  return [
    ...PACKAGES.filter((name) => files.includes(`node_modules/${name}/`)),
    ...CHUNKS.filter((name) => new RegExp(`dist/cli/${name}[^/]*\\.cjs`).test(files)),
  ];
}

test.each([
  [['cxdb/basic-session.pcap'], []],
  [['cxdb/basic-session.pcap', '-Y', 'cxdb.req_id == 1'], ['filter']],
  [
    ['cxdb/basic-session.pcap', '-Y', 'msg.info matches "x"'],
    ['re2js', 'filter'],
  ],
  [['casper/faults.pcap'], ['casper']],
  [['cxdb/tls-13-chacha20-embedded.pcapng'], ['tls']],
  [['hex/xxd.txt'], ['dump']],
])('%j loads only what it needs', ([file, ...flags], expected) => {
  const spy = scratchFile(
    'spy.cjs',
    "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));",
  );
  const { stderr } = cli([fixture(file), ...flags], { env: { NODE_OPTIONS: `--require ${JSON.stringify(spy)}` } });
  expect(stderr).toContain('core.cjs');
  expect(heavyOnes(stderr.replaceAll('\\', '/'))).toEqual(expected);
});

test('importing the library loads none of the large packages that few runs need', () => {
  const hooks = `
    import { writeSync } from 'node:fs';
    export const load = (url, context, next) => (writeSync(1, url + '\\n'), next(url, context));`;
  const script = `
    import { register } from 'node:module';
    register(${JSON.stringify(pathToFileURL(scratchFile('hooks.mjs', hooks)))});
    await import(${JSON.stringify(pathToFileURL(`${ROOT}dist/index.js`))});`;
  const { stdout } = node(['--input-type=module', '-e', script]);
  expect(stdout).toContain('dist/index.js');
  expect(stdout).not.toMatch(/node_modules\/(yaml|protobufjs|diff)\//);
});

test('a lazy entry point exports only plain functions, since the command line forwards calls to it', () => {
  const entries = Object.entries(import.meta.glob<object>('../../{src,dissectors}/**/*.lazy.ts', { eager: true }));
  expect(entries).not.toEqual([]);
  for (const [path, exports] of entries) {
    const others = Object.entries(exports).filter(
      ([, each]) => typeof each !== 'function' || /^class\b/.test(`${each}`),
    );
    expect(others, path).toEqual([]);
  }
});
