import { existsSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { parseCall } from '../expression/parser.js';
import { declareFile } from './declarations.js';
import { membersIn, typesIn, type UserType } from './model.js';
import { casesOf, link, lookUpType } from './names.js';
import type { Node } from './node.js';
import { parseYaml } from './yaml.js';

/** Reads a description and all that it imports. They are given by absolute path, the file itself first. Throws a Mistake. */
export function readDescription(path: string, text: string = readFileSync(path, 'utf8')): Map<string, UserType> {
  const files = new Map<string, UserType>();

  function load(file: string, source: string): UserType {
    const type = declareFile(parseYaml(source, file));
    files.set(resolve(file), type);
    const add = (found: string): void => {
      const imported = files.get(resolve(found)) ?? load(found, readFileSync(found, 'utf8'));
      type.imports.set(imported.name, imported);
    };
    for (const name of type.meta?.get('imports')?.items ?? []) add(locate(name, file));
    if (type.meta?.get('ks-opaque-types')?.flag) {
      const beside = opaqueNames(type).map((name) => join(dirname(file), `${name}.ksy`));
      beside.filter(existsSync).forEach(add);
    }
    return type;
  }

  load(path, text);
  for (const type of [...files.values()].flatMap(typesIn)) membersIn(type, 'sequence', 'positioned').forEach(link);
  return files;
}

/** A name that starts with a slash is looked for along KSPATH, and then in the file's folder and those above it. */
function locate(name: Node, importer: string): string {
  const folder = dirname(importer);
  const roots = name.text.startsWith('/') ? [...searchPath(), ...foldersAbove(resolve(folder))] : [folder];
  const found = roots.map((root) => join(root, `${name.text}.ksy`)).find(existsSync);
  const where = roots.length > 1 ? `in KSPATH, or in ${folder} or a folder above it` : `in ${folder}`;
  return found ?? name.fail(`there is no ${name.text.replace(/^\//, '')}.ksy ${where}`);
}

function searchPath(): string[] {
  return process.env.KSPATH?.split(delimiter).filter(Boolean) ?? [];
}

function foldersAbove(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersAbove(dirname(folder))];
}

/** The types that a file uses but does not declare. Kaitai would take them from code that was compiled apart. */
function opaqueNames(file: UserType): string[] {
  return typesIn(file).flatMap((owner) =>
    membersIn(owner, 'sequence', 'positioned')
      .flatMap(({ node }) => node.get('type') ?? [])
      .flatMap((type) => (type.isMap ? casesOf(type).map(({ value }) => value) : type))
      .map((type) => parseCall(type).path)
      .filter((path) => !lookUpType(path, owner))
      .map(([name]) => name),
  );
}
