import { LIMITS } from '../../base/limits.js';
import { nearest } from '../../base/suggest.js';
import { clip } from '../../base/words.js';
import type { FieldType, FieldTypes } from '../../kit/dissector.js';
import { COMMON_FIELDS, WIRESHARK_ALIASES } from './common-fields.js';
import { CompileError, suggestOr } from './error.js';
import type { FieldCatalog } from './filterable.js';
import type { Word } from './lexer.js';
import { type Kind, NO_VALUES, type Operand } from './operand.js';
import { isIndex, treeReader } from './tree.js';

const COMMON_ROOTS: ReadonlySet<string> = new Set(['_ws', ...Object.keys(COMMON_FIELDS).map((n) => n.split('.')[0])]);
const SEE_FIELD_LIST = '-G fields lists the names';

/** Wireshark's fields of a packet, and what comes nearest for a message. */
const PACKET_FIELDS: ReadonlyMap<string, string> = new Map([
  ...['frame.len', 'frame.cap_len', 'ip.len', 'tcp.len', 'data.len'].map((name) => [name, 'msg.length'] as const),
  ...['tcp.payload', 'data', 'data.data'].map((name) => [name, 'msg.bytes'] as const),
  ['frame.protocols', 'msg.protocol'],
  ['frame.time_delta', 'msg.latency_ms'],
  ['tcp.seq', 'msg.offset'],
]);

/** Turns names into operands, and notes which fields of the tree they need. */
export class Scope {
  readonly fieldNames = new Set<string>();
  private readonly catalog: FieldCatalog;

  constructor(catalog: FieldCatalog) {
    this.catalog = catalog;
  }

  /** Whether the word starts like a field's name. */
  hasKnownRoot({ path }: Word): boolean {
    return COMMON_ROOTS.has(path[0]) || this.catalog.protocols.includes(path[0]);
  }

  field(word: Word): Operand {
    const [protocol, ...path] = word.path;
    const name = word.path.join('.');
    const label = clip(word.text, 60);
    if (name === 'msg.protocol') return { ...COMMON_FIELDS[name], label, allowedTexts: this.catalog.protocols };
    const common = own(COMMON_FIELDS, name) ?? own(WIRESHARK_ALIASES, name.toLowerCase());
    if (common?.holdsCodes) return { ...common, label, allowedTexts: this.catalog.findingCodes };
    if (common) return { ...common, label };
    if (!this.catalog.protocols.includes(protocol)) {
      throw new CompileError(word, `${label} is not a field or a protocol; ${this.adviceOn(word)}`);
    }
    if (path.length === 0) {
      const read: Operand['read'] = (message) => (message.protocol === name ? [{ value: message.bytes }] : NO_VALUES);
      return { label, kind: 'bytes', read, print: () => name };
    }
    if (path.length > LIMITS.nestingDepth) throw new CompileError(word, `no field lies ${path.length} levels deep`);
    const type = this.typeAt(word);
    const kind = kindOf(type);
    // The engine records everything below a wanted name.
    this.fieldNames.add(path[0]);
    const names = typeof type === 'object' ? type : undefined;
    return { label, kind, names, inTree: true, ...treeReader(protocol, path, kind) };
  }

  private typeAt(word: Word): FieldType {
    const types = this.catalog.fieldsOf(word.path[0]);
    let type: FieldType | undefined = 'any';
    for (let step = 1; types && step < word.path.length; step++) {
      if (type === 'data') return 'any';
      if (step > 1 && isIndex(word.path[step])) continue;
      type = own(types, word.path[step]);
      if (!type)
        throw new CompileError(word, `${clip(word.text, 60)} is not a field; ${adviceWithin(word, step, types)}`);
    }
    return type;
  }

  private adviceOn({ path }: Word): string {
    const name = path.join('.');
    const instead = PACKET_FIELDS.get(name);
    if (instead) return `filters see messages, not packets: try ${instead}`;
    const { protocols } = this.catalog;
    const common = Object.keys(COMMON_FIELDS);
    const subtraction = subtractionAdvice(name, (start) => common.includes(start));
    if (subtraction) return subtraction;
    if (COMMON_ROOTS.has(path[0])) {
      const near = nearestLastPart(path.at(-1) as string, common, path[0]);
      const packets = path[0] === 'msg' || path[0] === 'finding' ? '' : 'filters see messages, not packets, and ';
      return suggestOr(near, packets + SEE_FIELD_LIST);
    }
    const roots = nearest(path[0], [...protocols, ...COMMON_ROOTS]).map((root) => [root, ...path.slice(1)].join('.'));
    if (path.length > 1) return suggestOr(roots, SEE_FIELD_LIST);
    const all = protocols.flatMap((each) => Object.keys(this.catalog.fieldsOf(each) ?? {}).map((n) => `${each}.${n}`));
    const exact = [...common, ...all].filter((each) => each.endsWith(`.${name}`)).slice(0, 3);
    const near = [exact, roots].find((names) => names.length > 0) ?? nearestLastPart(name, [...common, ...all]);
    return suggestOr(near, SEE_FIELD_LIST);
  }
}

function adviceWithin({ path }: Word, step: number, types: FieldTypes): string {
  const subtraction = subtractionAdvice(path[step], (start) => Object.hasOwn(types, start));
  if (subtraction) return subtraction;
  const names = Object.keys(types);
  const near = nearest(path[step], names).map((name) => path.with(step, name).join('.'));
  const common = Object.hasOwn(COMMON_FIELDS, `msg.${path[step]}`) ? [`msg.${path[step]}`] : [];
  const data = names.filter((name) => types[name] === 'data');
  const example = clip([path[0], data[0], ...path.slice(step)].join('.'), 80);
  const keys = data.length > 0 ? `, and a key of decoded data follows its field's name, as in ${example}` : '';
  return suggestOr([...common, ...near].slice(0, 3), SEE_FIELD_LIST + keys);
}

function subtractionAdvice(name: string, isField: (name: string) => boolean): string | undefined {
  return /-[\d.]+$/.test(name) && isField(name.split('-')[0]) ? 'to subtract, put a space before the -' : undefined;
}

/** The names whose last part is near, those under `root` if there are any. */
function nearestLastPart(part: string, names: readonly string[], root = ''): string[] {
  const lastPart = (name: string): string => name.slice(name.indexOf('.') + 1);
  const near = nearest(part, names.map(lastPart)).flatMap((each) => names.filter((name) => lastPart(name) === each));
  const under = near.filter((name) => name.startsWith(`${root}.`));
  return (under.length > 0 ? under : near).slice(0, 3);
}

function own<T>(record: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

function kindOf(type: FieldType): Kind {
  if (typeof type === 'object') return 'integer';
  return type === 'group' || type === 'data' ? 'any' : type;
}
