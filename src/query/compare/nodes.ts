import type { Json, JsonObject, JsonScalar } from './diff.js';
import type { Encoding } from './encoding.js';
import { hashScalar, hashText, mix } from './hash.js';
import type { Rule } from './rules.js';

/** A value that is compared, with the rule for it and how it was written. */
export interface Node {
  /** An array's item has its index. */
  readonly name: string | number;
  readonly value: Json;
  readonly rule: Rule;
  /** Null for a scalar. Those that are ignored are left out. */
  readonly members: readonly Node[] | null;
  readonly size: number | null;
  readonly key: number | string | null;
  /** The id's number in its run. It is `NO_ID` if the value is no id, or refers to nothing. */
  readonly id: number;
}

export const NO_ID = 0;

/** A message's values without those that are ignored. */
export interface Content {
  readonly nodes: readonly Node[];
  /** A hash of the ignored values and the ids inside the sources of derived fields. */
  readonly noise: number;
}

export type NumberId = (rule: Rule, value: JsonScalar) => number;

export function contentOf(values: JsonObject, encoding: Encoding, rule: Rule, numberId: NumberId): Content {
  const builder = new Builder(encoding, numberId);
  return { nodes: builder.members(values, rule), noise: builder.noise };
}

/** A hash of where a node stands, given that of its parent. */
export function placeOf({ name }: Node, parent: number): number {
  return typeof name === 'number' ? mix(parent, name) : hashText(name, parent);
}

class Builder {
  noise = 0;
  private at = 0;
  private readonly encoding: Encoding;
  private readonly numberId: NumberId;

  constructor(encoding: Encoding, numberId: NumberId) {
    this.encoding = encoding;
    this.numberId = numberId;
  }

  members(value: Json[] | JsonObject, rule: Rule): Node[] {
    const nodes: Node[] = [];
    if (Array.isArray(value))
      for (let index = 0; index < value.length; index++) this.add(index, value[index], rule, nodes);
    else for (const name in value) this.add(name, value[name], rule.below(name), nodes);
    return nodes;
  }

  private add(name: string | number, value: Json, rule: Rule, nodes: Node[]): void {
    const size = this.encoding[this.at++] as number | null;
    const key = this.encoding[this.at++];
    let members: Node[] | null = null;
    let id = NO_ID;
    if (typeof value === 'object' && value !== null) members = this.members(value, rule);
    else {
      const { ids, isIgnored, isSource } = rule;
      const isId =
        ids && !isIgnored && value !== null && (ids.none === undefined || String(value) !== String(ids.none));
      if (isId) id = this.numberId(rule, value);
      if (isSource && (isId || isIgnored)) this.noise = hashScalar(value, this.noise);
    }
    if (!rule.isIgnored) nodes.push({ name, value, rule, members, size, key, id });
  }
}
