import type { JsonScalar } from './diff.js';
import type { IdKind, Rule } from './rules.js';

/** Numbers the things that a run's ids refer to, from 1, in the order in which they first appear. */
export class Ids {
  /** By number. */
  readonly values: JsonScalar[] = [null];
  readonly kinds: (IdKind | null)[] = [null];
  /** The number of the exchange whose response first gave it, or 0 if it first appeared in another role. */
  readonly assignedBy: number[] = [0];
  private readonly scopes = new Map<IdKind, Map<string | number, Map<string, number>>>();

  /** `owner` is the stream or the server that numbers ids of this kind. */
  number({ ids, isAssignment }: Rule, value: JsonScalar, owner: string | number, assignedBy: number): number {
    const kind = ids as IdKind;
    const owners = this.scopes.get(kind) ?? new Map<string | number, Map<string, number>>();
    const numbers = owners.get(owner) ?? new Map<string, number>();
    // One field may hold an id as a number, and another as a wide integer's digits.
    const known = isAssignment ? undefined : numbers.get(String(value));
    if (known !== undefined) return known;
    this.scopes.set(kind, owners.set(owner, numbers.set(String(value), this.values.length)));
    this.kinds.push(kind);
    this.assignedBy.push(assignedBy);
    return this.values.push(value) - 1;
  }

  get count(): number {
    return this.values.length;
  }
}
