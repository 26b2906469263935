/** Hashes of a message, by which most exchanges are found equal without being read again. */
import type { JsonScalar } from './diff.js';
import { chain, hashScalar, mix, WideHash } from './hash.js';
import { type Content, NO_ID, type Node, placeOf } from './nodes.js';

/** What a derived value was made from. */
export interface Origin {
  readonly content: number;
  readonly noise: number;
}

export interface Fingerprint {
  /** Of all that must be equal, with ids masked, and a derived value replaced by what it was made from. */
  content: number;
  /** Of how the values were written. */
  encoding: number;
  /** Of the derived values themselves, and of the noise in what they were made from. */
  derived: number;
  noise: number;
  cumulative: number;
}

/** A shorter value is a size or the like, which does not identify its source. */
const SHORTEST_DIGEST = 16;

/** Remembers what each hash of a run was made from, so that it is recognised where it only refers to that. */
export class Origins {
  private readonly byValue = new Map<number, Origin>();

  /** `own` is the source in the message at hand, if that has one. The first source of a value counts. */
  of(value: JsonScalar, own: Origin | null): Origin | null {
    if (typeof value !== 'string' || value.length < SHORTEST_DIGEST) return own;
    const key = new WideHash().add(0, value).value;
    const known = this.byValue.get(key);
    if (!known && own) this.byValue.set(key, own);
    return known ?? own;
  }
}

/** Walks a message once. */
export class Hasher {
  /** It often tells requests of one type apart, when other fields have changed in all of them. */
  longestText = '';
  private hasSource = false;
  private encoding = 0;
  private cumulative = 0;
  private readonly plain = new WideHash();
  private readonly source = new WideHash();
  private readonly derived: [place: number, value: JsonScalar, isReference: boolean][] = [];
  private readonly placedIds: [place: number, id: number][] = [];
  private readonly noise: number;

  constructor({ nodes, noise }: Content) {
    this.noise = noise;
    for (const node of nodes) this.visit(node, 0);
  }

  /** What the message's own derived fields are made from. */
  get origin(): Origin | null {
    return this.hasSource ? { content: this.source.value, noise: this.noise } : null;
  }

  /** In an order that does not depend on the order of a map's keys. */
  get ids(): number[] {
    return this.placedIds.sort(([a], [b]) => a - b).map(([, id]) => id);
  }

  /** A hash of the content that leaves derived values out. */
  get plainContent(): number {
    return chain(this.plain.value, this.source.value);
  }

  fingerprint(origins: Origins): Fingerprint {
    const { origin: own, encoding, cumulative } = this;
    const madeFrom = new WideHash();
    let derived = 0;
    let noise = 0;
    for (const [place, value, isReference] of this.derived) {
      const origin = origins.of(value, isReference ? null : own);
      madeFrom.add(place, origin ? origin.content | 0 : value);
      derived = (derived + hashScalar(value, place)) | 0;
      noise = (noise + mix(place, origin?.noise ?? 0)) | 0;
    }
    return { content: chain(this.plainContent, madeFrom.value), encoding, derived, noise, cumulative };
  }

  private visit(node: Node, parent: number): void {
    const { value, rule, members, size, id } = node;
    const place = placeOf(node, parent);
    this.hasSource ||= rule.isSource;
    const hash = rule.isSource ? this.source : this.plain;
    if (members) {
      hash.add(~place, Array.isArray(value) ? 'array' : 'object');
      this.addSize(place, size);
      for (const member of members) this.visit(member, place);
      return;
    }
    const scalar = value as JsonScalar;
    if (id !== NO_ID) {
      hash.add(~place, 'id');
      this.placedIds.push([place, id]);
    } else if (rule.isDerived) this.derived.push([place, scalar, rule.isReference]);
    else if (rule.isCumulative) this.cumulative = (this.cumulative + hashScalar(scalar, place)) | 0;
    else {
      hash.add(place, scalar);
      this.addSize(place, size);
      if (typeof scalar === 'string' && scalar.length > this.longestText.length) this.longestText = scalar;
    }
  }

  private addSize(place: number, size: number | null): void {
    this.encoding = (this.encoding + mix(place, size ?? 0)) | 0;
  }
}
