import { LIMITS } from '../../base/limits.js';
import { clip } from '../../base/words.js';
import type { FieldType } from '../../kit/field-types.js';
import type { EnumTable } from '../../model/field.js';
import { adviceOnName, adviceOnStep } from './advice.js';
import { COMMON_FIELDS, COMMON_ROOTS, WIRESHARK_ALIASES } from './common-fields.js';
import { CompileError } from './error.js';
import type { FieldCatalog, Filterable, RequestFinder, Value } from './filterable.js';
import { RequestHistory } from './history.js';
import type { Word } from './lexer.js';
import { NO_VALUES, type Operand } from './operand.js';
import { isIndex, treeReader } from './tree.js';

const PREFIXES: readonly string[] = ['request', 'first'];

/** Turns names into operands, and notes what they read. */
export class Scope {
  readonly fieldNames = new Set<string>();
  readsBytes = false;
  readsRelativeTime = false;
  needsTimes = false;
  /** Made if a name looks back and the catalog has no history. Whoever evaluates the operands must then feed it. */
  ownHistory: RequestHistory | null = null;
  private readonly catalog: FieldCatalog;

  constructor(catalog: FieldCatalog) {
    this.catalog = catalog;
  }

  /** Whether the word starts like a field's name. */
  hasKnownRoot({ path }: Word): boolean {
    return COMMON_ROOTS.has(path[0]) || this.catalog.protocols.includes(path[0]);
  }

  /** `isPresence` says that the name stands alone as a test, so its value is not read. */
  field(word: Word, isPresence = false): Operand {
    const [prefix, ...path] = word.path;
    const isEarlier = PREFIXES.includes(prefix) && !this.hasKnownRoot(word);
    const operand = isEarlier ? this.earlier(word, path) : this.current(word, isPresence);
    this.readsBytes ||= holdsMessageBytes(operand) && !isPresence;
    this.readsRelativeTime ||= operand.isRelativeTime === true;
    this.needsTimes ||= operand.needsTimes === true;
    return operand;
  }

  /** `request.NAME` or `first.NAME`. */
  private earlier(word: Word, path: readonly string[]): Operand {
    const prefix = word.path[0] as 'request' | 'first';
    if (path.length === 0 || (PREFIXES.includes(path[0]) && !this.hasKnownRoot({ ...word, path }))) {
      const role = prefix === 'request' ? ', or msg.role == "request"' : '';
      throw new CompileError(word, `${prefix} goes before a field: write ${prefix}.msg.type or the like${role}`);
    }
    const start = word.start + prefix.length + 1;
    const inner = this.current({ ...word, path, start, text: word.text.slice(prefix.length + 1) });
    const history = this.history();
    const { inTree, print } = inner;
    const read = inTree ? oncePerTree(inner.read) : inner.read;
    const find = inTree && inner.find ? oncePerTree(inner.find) : inner.find;
    history.keep(prefix, inTree ? path[1] : null, holdsMessageBytes(inner));
    const subjectOf = (message: Filterable): Filterable | undefined => {
      if (prefix === 'request') return history.requestOf(message);
      const first = history.firstOf(message);
      // Some protocols name the client in a greeting that is no request.
      return find && !(first && find(first).length > 0) ? history.greetingOf(message) : first;
    };
    const redirect =
      (get: Operand['read']): Operand['read'] =>
      (message) => {
        const subject = subjectOf(message);
        return subject ? get(subject) : NO_VALUES;
      };
    return {
      ...inner,
      label: clip(word.text, 60),
      read: redirect(read),
      find: find && redirect(find),
      print: print && ((value, message) => print(value, subjectOf(message) as Filterable)),
    };
  }

  private history(): RequestFinder {
    if (this.catalog.history) return this.catalog.history;
    this.ownHistory ??= new RequestHistory();
    return this.ownHistory;
  }

  private current(word: Word, isPresence = false): Operand {
    const [protocol, ...path] = word.path;
    const name = word.path.join('.');
    const label = clip(word.text, 60);
    const common = own(COMMON_FIELDS, name) ?? own(WIRESHARK_ALIASES, name.toLowerCase());
    if (common) return { ...common, label, allowedTexts: common.textsIn?.(this.catalog) ?? common.allowedTexts };
    if (!this.catalog.protocols.includes(protocol)) {
      throw new CompileError(word, `${label} is not a field or a protocol; ${adviceOnName(word.path, this.catalog)}`);
    }
    if (path.length === 0) {
      const read: Operand['read'] = (message) =>
        message.protocol === name ? [{ value: isPresence || message.bytes }] : NO_VALUES;
      return { label, kind: 'bytes', read, print: () => name };
    }
    if (path.length > LIMITS.nestingDepth) throw new CompileError(word, `no field lies ${path.length} levels deep`);
    const typed = typing(this.typeAt(word));
    // The engine records everything below a wanted name.
    this.fieldNames.add(path[0]);
    return { label, ...typed, inTree: true, ...treeReader(protocol, path, typed.kind) };
  }

  private typeAt(word: Word): FieldType {
    const { path, text } = word;
    const types = this.catalog.fieldsOf(path[0]);
    let type: FieldType | undefined = 'any';
    for (let step = 1; types && step < path.length; step++) {
      if (type === 'data') return 'any';
      if (step > 1 && isIndex(path[step])) continue;
      type = own(types, path[step]);
      if (!type)
        throw new CompileError(
          word,
          `${clip(text, 60)} is not a field; ${adviceOnStep(path, step, types, this.catalog)}`,
        );
    }
    return type;
  }
}

/** A large request may be looked back at from very many messages, so its tree is searched only once. */
function oncePerTree(get: Operand['read']): Operand['read'] {
  const known = new WeakMap<object, readonly Value[]>();
  return (message) => {
    const tree = message.searchable ?? message.fields;
    const values = known.get(tree) ?? get(message);
    known.set(tree, values);
    return values;
  };
}

function own<T>(record: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

function holdsMessageBytes({ inTree, kind }: Operand): boolean {
  return !inTree && (kind === 'bytes' || kind === 'layer');
}

/** The names of an enum whose numbers vary, or undefined for a plain one. */
export function varyingNames({ oneOf }: object & { oneOf?: readonly EnumTable[] }): string[] | undefined {
  return oneOf && [...new Set(oneOf.flatMap((table) => Object.values(table)))];
}

function typing(type: FieldType): Pick<Operand, 'kind' | 'names' | 'allowedTexts'> {
  if (typeof type !== 'object') return { kind: type === 'group' || type === 'data' ? 'any' : type };
  const allowedTexts = varyingNames(type);
  return allowedTexts ? { kind: 'any', allowedTexts } : { kind: 'integer', names: type as EnumTable };
}
