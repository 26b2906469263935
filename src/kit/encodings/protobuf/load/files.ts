import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import descriptors from 'protobufjs/ext/descriptor.js';
import { InputError, reasonOf } from '../../../../base/errors.js';
import { MIB } from '../../../../base/limits.js';
import { decodeText } from '../../../../base/text-encoding.js';
import type { FileDescriptor, SchemaFile } from './descriptor.js';
import { parseProto } from './proto-text.js';
import { lineOf } from './source-index.js';
import { wellKnownFile } from './well-known.js';

const MOST_SCHEMA_BYTES = 32 * MIB;
/** A descriptor set has tags and lengths that no text holds. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the control characters are what it looks for.
const BINARY = /[\x00-\x08\x10-\x19]/;

/** Reads schema files and all that they import. */
export class SchemaFiles {
  readonly all: SchemaFile[] = [];
  /** By real path: what was read from each file on disk. A descriptor set gives null. */
  readonly byPath = new Map<string, SchemaFile | null>();
  /** The files that have no path: those of descriptor sets, and the well-known ones. */
  private readonly byName = new Map<string, SchemaFile>();
  private readonly paths = new Map<SchemaFile, string>();
  private readonly folders: string[] = [];
  private bytesRead = 0;

  /** Throws InputError. */
  constructor(paths: readonly string[]) {
    for (const path of paths) {
      if (statOf(path)?.isDirectory()) this.readFolder(path);
      else this.read(path);
    }
    // The list grows as the imports are read.
    for (const file of this.all) {
      for (const name of file.descriptor.dependency ?? []) {
        const imported = this.find(name, file);
        if (imported) file.imports.push(imported);
        else file.missingImports.push(name);
      }
    }
  }

  private readFolder(folder: string): void {
    const paths = orInputError(folder, () => protoFilesIn(folder));
    if (paths.length === 0) throw new InputError(`${folder} holds no .proto file`);
    this.folders.push(folder);
    for (const path of paths) this.read(path);
  }

  private read(path: string): SchemaFile | null {
    const stats = statOf(path);
    // A pipe has no real path.
    const realPath = stats?.isFile() ? realpathSync(path) : path;
    if (this.byPath.has(realPath)) return this.byPath.get(realPath) ?? null;
    this.checkRoom(path, stats?.size ?? 0);
    const bytes = orInputError(path, () => readFileSync(path));
    this.checkRoom(path, bytes.length);
    this.bytesRead += bytes.length;
    const text = decodeText(bytes);
    const file = BINARY.test(text) ? this.addSet(path, bytes) : this.addText(path, text);
    this.byPath.set(realPath, file);
    return file;
  }

  private checkRoom(path: string, size: number): void {
    if (this.bytesRead + size <= MOST_SCHEMA_BYTES) return;
    throw new InputError(`${path}: the schema is larger than the limit of ${MOST_SCHEMA_BYTES / MIB} MiB`);
  }

  private addText(path: string, source: string): SchemaFile {
    const descriptor = parseProto(path, source);
    for (const file of this.byName.values()) {
      if (endsIn(resolve(path), file.name) && file.descriptor.package === descriptor.package) return file;
    }
    const prefixLength = descriptor.package ? descriptor.package.length + 1 : 0;
    const file = this.add(descriptor, basename(path), (fullName) => {
      const line = lineOf(source, fullName.slice(prefixLength));
      return line === undefined ? path : `${path}:${line}`;
    });
    this.paths.set(file, resolve(path));
    return file;
  }

  private addSet(path: string, bytes: Uint8Array): null {
    for (const descriptor of decodeSet(path, bytes)) {
      const { name = '' } = descriptor;
      // Sets that were made with their imports repeat each other's files, and those that are given as text.
      if (this.byName.has(name)) continue;
      const source = this.givenFile(name);
      if (source && source.descriptor.package === descriptor.package) continue;
      this.byName.set(
        name,
        this.add(descriptor, name, () => `${path}: ${name}`),
      );
    }
    return null;
  }

  private add(descriptor: FileDescriptor, name: string, placeOf: SchemaFile['placeOf']): SchemaFile {
    const file = { descriptor, name, placeOf, imports: [], missingImports: [] };
    this.all.push(file);
    return file;
  }

  private find(name: string, importer: SchemaFile): SchemaFile | null {
    const known = this.byName.get(name);
    if (known) return known;
    const importerPath = this.paths.get(importer);
    const roots = [...this.folders, ...(importerPath ? foldersAbove(importerPath) : []), '.'];
    const path = roots
      .map((root) => resolve(root, name))
      .find((each) => each !== importerPath && statOf(each)?.isFile());
    return path ? this.read(shortPath(path)) : (this.givenFile(name) ?? this.wellKnown(name));
  }

  /** A file that was read from some other folder, and whose path ends in this name. */
  private givenFile(name: string): SchemaFile | undefined {
    for (const [file, path] of this.paths) if (endsIn(path, name)) return file;
    return undefined;
  }

  private wellKnown(name: string): SchemaFile | null {
    const descriptor = wellKnownFile(name);
    if (!descriptor) return null;
    const file = this.add(descriptor, name, () => name);
    this.byName.set(name, file);
    return file;
  }
}

function decodeSet(path: string, bytes: Uint8Array): FileDescriptor[] {
  const { FileDescriptorSet } = descriptors;
  let files: FileDescriptor[] = [];
  try {
    files = FileDescriptorSet.toObject(FileDescriptorSet.decode(bytes), { enums: String, arrays: true }).file;
  } catch {
    // The parser's complaint names only offsets in its buffer.
  }
  if (files.length === 0) throw new InputError(`${path} is neither a .proto file nor a whole descriptor set`);
  return files;
}

function endsIn(path: string, importName: string): boolean {
  return path.endsWith(sep + importName.replaceAll('/', sep));
}

function protoFilesIn(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    return entry.isDirectory() ? protoFilesIn(path) : entry.name.endsWith('.proto') ? [path] : [];
  });
}

/** The nearest first. An import is written from the root of its tree of files, which is one of these. */
function foldersAbove(path: string): string[] {
  const folder = dirname(path);
  return folder === path ? [] : [folder, ...foldersAbove(folder)];
}

/** From the working folder, if the file lies below it. */
function shortPath(path: string): string {
  const below = relative('.', path);
  return below.startsWith('..') ? path : below;
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // An import may be any text, and reading the file says what is wrong with a path that the user gave.
    return undefined;
  }
}

function orInputError<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${reasonOf(error)}`);
  }
}
