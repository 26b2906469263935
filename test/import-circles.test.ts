// No files import each other in a circle, types included, so each can be read knowing only those below it.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.js';

type Graph = ReadonlyMap<string, readonly string[]>;

/** The files of a grammar that is itself recursive may form a circle among themselves. */
const RECURSIVE_GRAMMARS: readonly (readonly string[])[] = [
  // A Tangence value may carry a class definition, which is made of values.
  ['dissectors/tangence/items.ts', 'dissectors/tangence/meta.ts', 'dissectors/tangence/values.ts'],
];

function importsOf(path: string): string[] {
  const targets = readFileSync(ROOT + path, 'utf8').matchAll(/(?:from |import\(?\s*)'(\.[^']*)\.js'/g);
  return [...targets].map(([, target]) => `${posix.join(posix.dirname(path), target)}.ts`);
}

/** Each group of files in which every one leads to every other. */
function circlesIn(graph: Graph): string[][] {
  const reach = new Map<string, Set<string>>();
  for (const [path, targets] of graph) {
    const reached = new Set(targets);
    for (const each of reached) for (const next of graph.get(each) ?? []) reached.add(next);
    reach.set(path, reached);
  }
  const groups = [...reach].map(([path, reached]) => [...reached].filter((each) => reach.get(each)?.has(path)).sort());
  return [...new Map(groups.filter((group) => group.length > 0).map((group) => [group[0], group])).values()];
}

test('circles of any length are found', () => {
  const graph = { a: ['b'], b: ['c', 'd'], c: ['a'], d: ['e'], e: ['d', 'f'], f: [] };
  expect(circlesIn(new Map(Object.entries(graph)))).toEqual([
    ['a', 'b', 'c'],
    ['d', 'e'],
  ]);
});

test('the source has no import circle, but for recursive grammars', () => {
  const paths = ['src', 'dissectors']
    .flatMap((top) => readdirSync(ROOT + top, { recursive: true }).map((path) => `${top}/${path}`))
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => path.endsWith('.ts'));
  const graph = new Map(paths.map((path) => [path, importsOf(path)]));
  expect([...graph.values()].flat().length).toBeGreaterThan(paths.length);
  const isGrammar = (circle: string[]) => RECURSIVE_GRAMMARS.some((files) => circle.every((f) => files.includes(f)));
  expect(circlesIn(graph).filter((circle) => !isGrammar(circle))).toEqual([]);
});
