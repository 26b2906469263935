/** Lists what differs between two exchanges that were aligned. */
import { LIMITS } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import type { Role } from '../../model/message-head.js';
import type { Aligner, Key, Pair } from './align.js';
import type { Binding } from './binding.js';
import type { FieldChange, Json, JsonScalar } from './diff.js';
import { Hasher } from './fingerprint.js';
import { hashText } from './hash.js';
import { NO_ID, type Node } from './nodes.js';
import type { Exchange, Part, Recording } from './recording.js';

/** A `FieldChange` with its real path, before anything is concealed. The path is empty for a whole response. */
export interface Difference extends Omit<FieldChange, 'path'> {
  readonly path: readonly string[];
}

export interface Runs {
  readonly baseline: Recording;
  readonly current: Recording;
  readonly binding: Binding;
  readonly aligner: Aligner;
}

export interface Differences {
  readonly first: Difference[];
  count: number;
}

/** An array's item, with its keys for the alignment. */
interface Item {
  readonly node: Node;
  readonly exact: number;
  readonly content: number;
  readonly gist: number;
}

const ITEM_KEYS: readonly Key<Item>[] = [({ exact }) => exact, ({ content }) => content, ({ gist }) => gist, () => 0];
const RESPONSE_KEYS: readonly Key<Part>[] = [({ content }) => content, ({ type }) => hashText(type), () => 0];

/** Derived fields are listed only if no other differs, and cumulative ones only if asked for and no other differs. */
export function compareExchanges(runs: Runs, a: Exchange, b: Exchange, withCumulative: boolean): Differences {
  const [[requestA, ...responsesA], [requestB, ...responsesB]] = [runs.baseline.parts(a), runs.current.parts(b)];
  const comparer = new Comparer(runs);
  for (const pair of [[requestA, requestB] as const, ...runs.aligner.align(responsesA, responsesB, RESPONSE_KEYS)])
    comparer.compare(pair);
  const { plain, derived, cumulative } = comparer;
  return plain.count > 0 ? plain : derived.count > 0 || !withCumulative ? derived : cumulative;
}

class Comparer {
  readonly plain: Differences = { first: [], count: 0 };
  readonly derived: Differences = { first: [], count: 0 };
  readonly cumulative: Differences = { first: [], count: 0 };
  /** What differs in the request. A response that only repeats it adds nothing. */
  private readonly told = new Set<string>();
  private readonly path: string[] = [];
  private parts: readonly Part[] = [];
  private role: Role = 'request';
  private readonly runs: Runs;

  constructor(runs: Runs) {
    this.runs = runs;
  }

  compare([a, b]: Pair<Part>): void {
    this.role = ((a ?? b) as Part).role;
    if (a && b && a.type === b.type) {
      this.parts = [a, b];
      this.objects(a.nodes, b.nodes);
    } else this.add(this.plain, a ? (b ? 'changed' : 'removed') : 'added', a?.type ?? null, b?.type ?? null);
  }

  /** Members are compared by name, whatever their order. */
  private objects(a: readonly Node[], b: readonly Node[]): void {
    const unmatched = new Map(b.map((node) => [node.name, node]));
    for (const node of a) {
      this.member([node, unmatched.get(node.name) ?? null]);
      unmatched.delete(node.name);
    }
    for (const node of unmatched.values()) this.member([null, node]);
  }

  private arrays(a: readonly Node[], b: readonly Node[]): void {
    const { binding, aligner } = this.runs;
    const itemOf = (node: Node, isBaseline: boolean): Item => {
      const { plainContent: content, ids, longestText } = new Hasher({ nodes: [{ ...node, name: 0 }], noise: 0 });
      return { node, exact: binding.exactKey({ content, ids }, isBaseline), content, gist: hashText(longestText) };
    };
    const pairs = aligner.align(
      a.map((node) => itemOf(node, true)),
      b.map((node) => itemOf(node, false)),
      ITEM_KEYS,
    );
    for (const [x, y] of pairs) this.member([x?.node ?? null, y?.node ?? null]);
  }

  private member([a, b]: Pair<Node>): void {
    const { name, rule } = (b ?? a) as Node;
    this.path.push(typeof name === 'number' ? `[${name}]` : name);
    if (a && b) this.values(a, b);
    else
      this.add(rule.isDerived ? this.derived : this.plain, a ? 'removed' : 'added', a?.value ?? null, b?.value ?? null);
    this.path.pop();
  }

  private values(a: Node, b: Node): void {
    const { rule } = a;
    const isAlike = a.members && b.members && Array.isArray(a.value) === Array.isArray(b.value);
    const isEqual = isAlike ? sameMembers(a.value, b.value) : a.value === b.value;
    this.encodings(a, b, isEqual && a.id === NO_ID);
    if (isAlike) (Array.isArray(a.value) ? this.arrays : this.objects).call(this, a.members, b.members);
    else if (a.id !== NO_ID && b.id !== NO_ID) this.ids(a, b);
    else if (isEqual) return;
    else if (a.members || b.members) this.add(this.plain, 'changed', a.value, b.value);
    else if (!rule.isDerived) this.add(rule.isCumulative ? this.cumulative : this.plain, 'changed', a.value, b.value);
    else if (!this.isExplained(a, b)) this.add(this.derived, 'changed', a.value, b.value);
  }

  private ids(a: Node, b: Node): void {
    const { binding, current } = this.runs;
    if (binding.fits(a.id, b.id)) return;
    const expected = binding.currentOf(a.id);
    this.add(this.plain, 'reference', a.value, b.value, expected === NO_ID ? undefined : current.ids.values[expected]);
  }

  /** Sizes say something only if the values are equal. */
  private encodings(a: Node, b: Node, isEqual: boolean): void {
    if (a.key !== null && b.key !== null && a.key !== b.key) {
      this.add(this.plain, 'encoding', `key ${JSON.stringify(a.key)}`, `key ${JSON.stringify(b.key)}`);
    } else if (isEqual && a.size !== null && b.size !== null && a.size !== b.size) {
      const describe = (size: number): string => `${plural(size, 'byte')}${a.members ? ' without its members' : ''}`;
      this.add(this.plain, 'encoding', describe(a.size), describe(b.size));
    }
  }

  /** Whether two derived values differ only because something that is ignored went into them. */
  private isExplained(a: Node, b: Node): boolean {
    const { baseline, current } = this.runs;
    const [ownA, ownB] = this.parts.map(({ origin }) => (a.rule.isReference ? null : origin));
    if (ownA && ownB && ownA.noise !== ownB.noise) return true;
    const [originA, originB] = [
      baseline.origins.of(a.value as JsonScalar, ownA),
      current.origins.of(b.value as JsonScalar, ownB),
    ];
    return (
      originA !== null && originB !== null && originA.content === originB.content && originA.noise !== originB.noise
    );
  }

  private add(to: Differences, kind: Difference['kind'], baseline: Json, value: Json, expected?: JsonScalar): void {
    const { path, role, told } = this;
    const key = JSON.stringify([path.at(-1), kind, baseline, value]);
    if (role === 'response' && told.has(key)) return;
    if (role !== 'response' && told.size < LIMITS.listedFieldsPerChange) told.add(key);
    if (to.count++ < LIMITS.listedFieldsPerChange)
      to.first.push({ path: [...path], role, kind, baseline, value, expected });
  }
}

function sameMembers(a: Json, b: Json): boolean {
  const [namesA, namesB] = [a, b].map((value) => Object.keys(value as object));
  return namesA.length === namesB.length && namesA.every((name) => Object.hasOwn(b as object, name));
}
