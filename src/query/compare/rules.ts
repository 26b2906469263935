import { InputError } from '../../base/errors.js';
import { quote } from '../../base/words.js';
import type { AssignedIds, Comparison, FieldPaths } from '../../kit/comparison.js';
import { isIndex } from '../filter/tree.js';
import type { JsonObject } from './diff.js';

const ANY_STEPS = '**';
const ANY_ANNOTATION = '$*';
const STEP = /"((?:[^"\\]|\\.)*)"|[^."]+/g;
const FIELD = new RegExp(`^(?:${STEP.source})(?:\\.(?:${STEP.source}))*$`);

export interface IdKind extends AssignedIds {
  /** With its protocol's. */
  readonly name: string;
}

interface Pattern {
  /** What the message must have: a type, a role, or `name=value` at the top of its values. */
  readonly only: readonly string[];
  readonly steps: readonly string[];
  readonly means: 'ignored' | 'derived' | 'reference' | 'source' | 'cumulative' | 'id' | 'assignment';
  readonly ids?: IdKind;
  /** The `--diff-ignore` value that it stands for. */
  readonly flag?: string;
}

/** How far into a pattern a path has come. */
type Progress = readonly [pattern: Pattern, step: number];

/** How one path in `values` is compared. Each rule remembers those below it, so a field costs one look-up. */
export class Rule {
  readonly isIgnored: boolean;
  readonly isDerived: boolean;
  /** It is derived, but not from this message. */
  readonly isReference: boolean;
  /** Derived fields are made from it. */
  readonly isSource: boolean;
  readonly isCumulative: boolean;
  readonly ids: IdKind | undefined;
  /** The id here stands for a new thing, even if it was in use before. */
  readonly isAssignment: boolean;
  private readonly named = new Map<string, Rule | null>();
  private other: Rule | null = null;
  private readonly progress: readonly Progress[];
  private readonly find: (progress: readonly Progress[]) => Rule;

  constructor(progress: readonly Progress[], find: (progress: readonly Progress[]) => Rule) {
    const matched = progress.filter(isComplete).map(([pattern]) => pattern);
    const has = (meaning: Pattern['means']): boolean => matched.some(({ means }) => means === meaning);
    this.isIgnored = has('ignored');
    this.isReference = has('reference');
    this.isDerived = has('derived') || this.isReference;
    this.isSource = has('source');
    this.isCumulative = has('cumulative');
    this.isAssignment = has('assignment');
    this.ids = matched.find(({ ids }) => ids)?.ids;
    this.progress = progress;
    this.find = find;
    for (const [{ steps }, step] of progress) if (step < steps.length) this.named.set(steps[step], null);
  }

  below(key: string): Rule {
    const name = key[0] === '$' && !this.named.has(key) ? ANY_ANNOTATION : key;
    const known = this.named.get(name);
    if (known) return known;
    if (known === undefined && this.other) return this.other;
    const rule = this.find(this.progress.flatMap((each) => advance(each, name)));
    if (known === null) this.named.set(name, rule);
    else this.other = rule;
    return rule;
  }
}

/** The dissectors' declarations and the user's `--diff-ignore`, by protocol. */
export class Rules {
  private readonly patterns = new Map<string, Pattern[]>();
  private readonly everywhere: Pattern[] = [];
  private readonly numbers = new Map<Pattern, number>();
  private readonly rules = new Map<string, Rule>();
  private readonly tops = new Map<string, Rule>();
  /** By protocol: the words before a colon in any path, split at `=`. */
  private readonly conditions = new Map<string, string[][]>();
  private readonly unmatched: Set<string>;

  /** Throws InputError. */
  constructor(comparisons: ReadonlyMap<string, Comparison>, ignored: readonly string[]) {
    for (const [protocol, comparison] of comparisons) this.patterns.set(protocol, patternsOf(protocol, comparison));
    this.unmatched = new Set(ignored);
    for (const flag of this.unmatched) {
      const names = stepsOf(flag).filter((step) => !isIndex(step));
      if (!FIELD.test(flag) || names.length === 0)
        throw new InputError(
          `--diff-ignore ${quote(flag)}: give one field as the diff names it, such as payload_bytes.status`,
        );
      const own = names.length > 1 ? this.patterns.get(names[0]) : undefined;
      // As in a filter, each name lies somewhere below the one before it.
      const steps = names.slice(own ? 1 : 0).flatMap((name) => [ANY_STEPS, name]);
      (own ?? this.everywhere).push({ only: [], steps, means: 'ignored', flag });
    }
    for (const pattern of [this.everywhere, ...this.patterns.values()].flat())
      this.numbers.set(pattern, this.numbers.size);
    for (const [protocol, patterns] of this.patterns)
      this.conditions.set(
        protocol,
        [...new Set(patterns.flatMap(({ only }) => only))].map((word) => word.split('=')),
      );
  }

  /** The `--diff-ignore` values that have named no field so far. */
  get unused(): string[] {
    return [...this.unmatched];
  }

  /** The rule for the top of a message's `values`. */
  top(protocol: string, type: string, role: string, values: JsonObject): Rule {
    const met: string[] = [];
    for (const [name, value] of this.conditions.get(protocol) ?? []) {
      if (value === undefined ? name === type || name === role : String(values[name]) === value)
        met.push(value === undefined ? name : `${name}=${value}`);
    }
    const key = met.length === 0 ? protocol : `${protocol} ${met}`;
    let rule = this.tops.get(key);
    if (rule) return rule;
    const patterns = [...(this.patterns.get(protocol) ?? []), ...this.everywhere];
    const applying = patterns.filter(({ only }) => only.every((word) => met.includes(word)));
    rule = this.find(applying.flatMap((pattern) => enter(pattern, 0)));
    this.tops.set(key, rule);
    return rule;
  }

  private readonly find = (progress: readonly Progress[]): Rule => {
    const distinct = new Map(progress.map((each) => [`${this.numbers.get(each[0])}.${each[1]}`, each]));
    const key = [...distinct.keys()].sort().join();
    const rule = this.rules.get(key) ?? new Rule([...distinct.values()], this.find);
    this.rules.set(key, rule);
    for (const [{ flag }] of progress.filter(isComplete)) if (flag !== undefined) this.unmatched.delete(flag);
    return rule;
  };
}

function patternsOf(protocol: string, { ignored, ids = {}, derived, cumulative }: Comparison): Pattern[] {
  const parse = (paths: FieldPaths | undefined, means: Pattern['means'], ids?: IdKind): Pattern[] =>
    checkedPaths(protocol, paths ?? []).map((path) => {
      const [, only, rest] = /^(?:([\w =]+): )?(.*)$/s.exec(path) as RegExpExecArray;
      return { only: only?.split(' ') ?? [], steps: stepsOf(rest), means, ids };
    });
  return [
    ...parse(ignored, 'ignored'),
    ...parse(derived?.fields, 'derived'),
    ...parse(derived?.references, 'reference'),
    ...parse(derived?.from, 'source'),
    ...parse(cumulative, 'cumulative'),
    ...Object.entries(ids).flatMap(([name, declared]) => {
      const kind = { ...declared, name: `${protocol}.${name}` };
      return [...parse(kind.fields, 'id', kind), ...parse(kind.assignedIn, 'assignment', kind)];
    }),
  ];
}

function checkedPaths(protocol: string, paths: FieldPaths): FieldPaths {
  if (Array.isArray(paths) && paths.every((path) => typeof path === 'string' && path !== '')) return paths;
  throw new InputError(`in the dissector "${protocol}", comparison must list its fields as arrays of paths`);
}

function stepsOf(path: string): string[] {
  return [...path.matchAll(STEP)].map(([step, quoted]) => quoted?.replace(/\\(.)/g, '$1') ?? step);
}

function isComplete([{ steps }, step]: Progress): boolean {
  return step === steps.length;
}

/** `**` may stand for no step at all. */
function enter(pattern: Pattern, step: number): Progress[] {
  return [[pattern, step], ...(pattern.steps[step] === ANY_STEPS ? enter(pattern, step + 1) : [])];
}

function advance(progress: Progress, name: string): Progress[] {
  const [pattern, step] = progress;
  if (isComplete(progress) || pattern.steps[step] === ANY_STEPS) return enter(pattern, step);
  const fits = pattern.steps[step] === name || (pattern.steps[step] === ANY_ANNOTATION && name[0] === '$');
  return fits ? enter(pattern, step + 1) : [];
}
