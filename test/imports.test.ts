// Data moves one way through the folders, as docs/architecture.md describes.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.js';

const LAYERS = [
  ...['src/base/', 'src/model/', 'src/input/', 'src/network/', 'src/stream/', 'src/kit/', 'src/engine/', 'dissectors/'],
  ...['src/query/', 'src/output/', 'src/viewer/', 'src/api/', 'src/cli/'],
];

const sources = ['src', 'dissectors']
  .flatMap((top) => readdirSync(ROOT + top, { recursive: true }).map((path) => `${top}/${path}`.replaceAll('\\', '/')))
  .filter((path) => path.endsWith('.ts'))
  .map((path) => ({ path, text: readFileSync(ROOT + path, 'utf8') }));

const imports = sources.flatMap(({ path, text }) =>
  [...text.matchAll(/(?:from |import\()'(\.[^']*)\.js'/g)].map(([, target]) => ({
    from: path,
    to: `${posix.join(posix.dirname(path), target)}.ts`,
  })),
);

const layerOf = (path: string) => LAYERS.findIndex((layer) => path.startsWith(layer));
const leaving = (folder: string) => imports.filter(({ from, to }) => from.startsWith(folder) && !to.startsWith(folder));

test('every file is in a layer, and imports from none below it', () => {
  expect(imports.length).toBeGreaterThan(sources.length);
  expect(sources.filter(({ path }) => layerOf(path) < 0)).toEqual([]);
  expect(imports.filter(({ from, to }) => layerOf(to) > layerOf(from))).toEqual([]);
});

test('a built-in dissector uses only the kit that a user gets', () => {
  expect(new Set(leaving('dissectors/').map(({ to }) => to))).toEqual(new Set(['src/kit/index.ts']));
  for (const protocol of ['cxdb', 'casper', 'goshire', 'tangence']) {
    const others = leaving(`dissectors/${protocol}/`).filter(({ to }) => to.startsWith('dissectors/'));
    expect(others).toEqual([]);
  }
});

test('the command line uses the library and the helpers in base, and nothing between them', () => {
  const allowed = /^src\/(base\/|api\/(index|choices)\.ts)/;
  expect(leaving('src/cli/').filter(({ to }) => !allowed.test(to))).toEqual([]);
});

test('no code up to the engine knows a protocol by name', () => {
  const upToEngine = sources.filter(({ path }) => layerOf(path) <= LAYERS.indexOf('src/engine/'));
  const code = (text: string) => text.replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, '');
  expect(
    upToEngine.filter(({ text }) => /cxdb|casper|goshire|tangence/i.test(code(text))).map(({ path }) => path),
  ).toEqual([]);
});

test('every file is imported, or is where a bundle starts', () => {
  const imported = new Set(imports.map(({ to }) => to));
  const unused = sources.map(({ path }) => path).filter((path) => !imported.has(path));
  expect(unused.sort()).toEqual(['src/cli/main.ts', 'src/input/live/recorder-main.ts', 'src/viewer/main.ts']);
});
