/** Wireshark's display filters, over messages. The HTML viewer bundles this folder, so it uses nothing of Node's. */
import { COMMON_FIELDS } from './common-fields.js';
import { compileOperand, compileTest } from './compile.js';
import { CompileError, FilterError } from './error.js';
import type { FieldCatalog, Filterable, Value } from './filterable.js';
import type { Kind } from './operand.js';
import { parse } from './parser.js';
import { Scope, varyingNames } from './scope.js';

export { FilterError } from './error.js';
export type { FieldCatalog, Filterable, FilterableField, FilterableFinding, Value } from './filterable.js';

export interface Filter {
  /** The fields that must be recorded, each with everything below it. */
  readonly fieldNames: ReadonlySet<string>;
  /** It reads the message's bytes, or the time since the first packet, which a JSON record lacks. */
  readonly readsBytes: boolean;
  readonly readsRelativeTime: boolean;
  /** It names a field that only an input with times has. */
  readonly needsTimes: boolean;
  matches(message: Filterable): boolean;
}

export interface Column {
  readonly fieldNames: ReadonlySet<string>;
  /** It is one of the times that a request has waited, such as `msg.latency_ms`. */
  readonly isLatency: boolean;
  readonly needsTimes: boolean;
  readonly kind: Kind;
  /** Every value as filters compare it: an array's items, and a wrapper's content. */
  values(message: Filterable): readonly Value[];
  /** The message's own tree nodes for a field of the tree, and plain values for anything else. */
  read(message: Filterable): readonly Value[];
}

export interface ListedField {
  readonly name: string;
  /** `protocol`, `enum`, `ipv4`, `ipv6`, `time`, or one of a dissector's types. */
  readonly type: string;
  /** An enum's values, as `5=APPEND_TURN`, or the texts that the field can hold. */
  readonly values: readonly string[];
  /** Only the common fields have a description. */
  readonly about: string;
}

/** Throws FilterError. A blank filter matches every message. */
export function compileFilter(text: string, catalog: FieldCatalog): Filter {
  return located(text, () => {
    const scope = new Scope(catalog);
    const syntax = parse(text);
    const test = syntax ? compileTest(syntax, scope) : (): boolean => true;
    const { fieldNames, readsBytes, readsRelativeTime, needsTimes } = scope;
    return { fieldNames, readsBytes, readsRelativeTime, needsTimes, matches: remembering(scope, test) };
  });
}

/** A field, or a slice, function or calculation of fields. Throws FilterError. */
export function compileColumn(name: string, catalog: FieldCatalog): Column {
  return located(name, () => {
    const scope = new Scope(catalog);
    const listed = /^[\w.]+(?=,)/.exec(name)?.[0].length;
    if (listed) throw new CompileError({ start: listed, end: listed }, 'give each column its own -e');
    // The title of tshark's first column ends in a dot.
    const syntax = parse(name.replace(/^(_ws\.col\.No)\.$/, '$1'));
    if (!syntax) throw new CompileError({ start: 0, end: 0 }, 'expected the name of a field');
    const { read, find, print, kind, isLatency = false } = compileOperand(syntax, scope);
    const printed: Column['read'] | undefined =
      print && ((message) => read(message).map((value) => ({ value: print(value, message) })));
    return {
      fieldNames: scope.fieldNames,
      kind,
      isLatency,
      needsTimes: scope.needsTimes,
      values: remembering(scope, read),
      read: remembering(scope, printed ?? find ?? read),
    };
  });
}

/** The common fields, then each protocol and its fields in alphabetical order. */
export function listFields(catalog: FieldCatalog): ListedField[] {
  const common = Object.entries(COMMON_FIELDS).map(([name, { kind, names, allowedTexts, textsIn, about }]) => ({
    name,
    type: names ? 'enum' : kind.replace('layer', 'protocol'),
    values: names
      ? enumValues(names)
      : (allowedTexts ?? (name === 'msg.type' || name === 'finding.cause' ? textsIn?.(catalog) : null) ?? []),
    about,
  }));
  const own = catalog.protocols.flatMap((protocol) => [
    { name: protocol, type: 'protocol', values: [], about: '' },
    ...Object.entries(catalog.fieldsOf(protocol) ?? {})
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, type]) => ({
        name: `${protocol}.${name}`,
        type: typeof type === 'object' ? 'enum' : type,
        values: typeof type === 'object' ? enumValues(type) : [],
        about: '',
      })),
  ]);
  return [...common, ...own];
}

/** Feeds the scope's own history, if it has one, with each message that `evaluate` is given. */
function remembering<T>({ ownHistory }: Scope, evaluate: (message: Filterable) => T): (message: Filterable) => T {
  if (!ownHistory) return evaluate;
  return (message) => {
    ownHistory.message(message);
    return evaluate(message);
  };
}

function enumValues(type: object): string[] {
  return varyingNames(type) ?? Object.entries(type).map(([number, name]) => `${number}=${name}`);
}

function located<T>(text: string, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    throw error instanceof CompileError ? new FilterError(text, error.span, error.message) : error;
  }
}
