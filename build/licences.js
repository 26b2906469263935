import { readdirSync, readFileSync } from 'node:fs';

/** What a package's binary holds, but its licence file does not name. */
const CONTAINED = {
  '@bitauth/libauth':
    '\nIts binary holds libsecp256k1, Copyright (c) 2013 Pieter Wuille, under the same MIT licence.\n',
};

/** An installed package's name, version and licence text. */
export function licenceOf(name) {
  const folder = new URL(`../node_modules/${name}/`, import.meta.url);
  const read = (file) => readFileSync(new URL(file, folder), 'utf8');
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`the package ${name} has no licence file`);
  return `${name} ${JSON.parse(read('package.json')).version}\n\n${read(file)}${CONTAINED[name] ?? ''}`;
}
