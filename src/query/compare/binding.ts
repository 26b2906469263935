import { chain } from './hash.js';
import type { Ids } from './ids.js';
import { NO_ID } from './nodes.js';
import type { Exchange } from './recording.js';

/** Two exchanges that were aligned. */
export interface Evidence {
  readonly baseline: Exchange;
  readonly current: Exchange;
  /** No other exchange could have stood in for either. */
  readonly isCertain: boolean;
}

/** The response that assigns an id outweighs any number of uses, so that a wrong use is what gets reported. */
const ASSIGNMENT_VOTES = 2 ** 32;

/** Says which id of the current run stands for the same thing as which of the baseline. It is one to one. */
export class Binding {
  private readonly toCurrent: Int32Array;
  private readonly toBaseline: Int32Array;
  private readonly baseline: Ids;
  private readonly current: Ids;

  /** Ids that stand in the same place of aligned exchanges vote for each other. */
  constructor(baseline: Ids, current: Ids, evidence: readonly Evidence[]) {
    this.baseline = baseline;
    this.current = current;
    this.toCurrent = new Int32Array(baseline.count);
    this.toBaseline = new Int32Array(current.count);
    this.bindByMajority(evidence.filter(({ isCertain }) => isCertain));
    // A pair with a contradiction may be misaligned, and must not settle its other ids.
    for (const each of evidence) if (!this.contradicts(each)) this.forEachPlace(each, (a, b) => this.fits(a, b));
  }

  /** Whether the two are bound. If both are still free, that binds them. */
  fits(baseline: number, current: number): boolean {
    const { toCurrent, toBaseline } = this;
    if (toCurrent[baseline] === NO_ID && toBaseline[current] === NO_ID) {
      toCurrent[baseline] = current;
      toBaseline[current] = baseline;
    }
    return toCurrent[baseline] === current;
  }

  /** `NO_ID` if the current run has none. */
  currentOf(baseline: number): number {
    return this.toCurrent[baseline];
  }

  agrees({ ids: a }: Exchange, { ids: b }: Exchange): boolean {
    return a.length === b.length && a.every((id, index) => this.toCurrent[id] === b[index]);
  }

  /** A hash of the exchange in which each bound id is the baseline's. */
  exactKey({ content, ids }: Pick<Exchange, 'content' | 'ids'>, isBaseline: boolean): number {
    let key = content;
    for (const id of ids) key = chain(key, isBaseline ? this.toCurrent[id] && id : this.toBaseline[id]);
    return key;
  }

  private contradicts(evidence: Evidence): boolean {
    let isContradicted = false;
    this.forEachPlace(evidence, (a, b) => {
      isContradicted ||= this.toCurrent[a] !== b && (this.toCurrent[a] !== NO_ID || this.toBaseline[b] !== NO_ID);
    });
    return isContradicted;
  }

  /** This is Boyer and Moore's vote, which needs one candidate for each id. Of equal votes, the first wins. */
  private bindByMajority(evidence: readonly Evidence[]): void {
    const candidates = new Int32Array(this.baseline.count);
    const margins = new Float64Array(this.baseline.count);
    const lastVoter = new Int32Array(this.baseline.count);
    for (const each of evidence) {
      this.forEachPlace(each, (a, b) => {
        // A response that repeats its request's id is no second witness.
        if (lastVoter[a] === each.baseline.number) return;
        lastVoter[a] = each.baseline.number;
        const isAssigned =
          this.baseline.assignedBy[a] === each.baseline.number && this.current.assignedBy[b] === each.current.number;
        const votes = isAssigned ? ASSIGNMENT_VOTES : 1;
        if (candidates[a] === b) margins[a] += votes;
        else {
          if (votes > margins[a]) candidates[a] = b;
          margins[a] = Math.abs(margins[a] - votes);
        }
      });
    }
    const strongestFirst = Int32Array.from(candidates.keys()).sort((a, b) => margins[b] - margins[a] || a - b);
    for (const id of strongestFirst) if (candidates[id] !== NO_ID) this.fits(id, candidates[id]);
  }

  /** If the exchanges differ in their number of ids, the places of the ids are not known. */
  private forEachPlace({ baseline, current }: Evidence, visit: (baseline: number, current: number) => void): void {
    if (baseline.ids.length !== current.ids.length) return;
    baseline.ids.forEach((a, index) => {
      const b = current.ids[index];
      if (this.baseline.kinds[a] === this.current.kinds[b]) visit(a, b);
    });
  }
}
