import { LIMITS } from './limits.js';

/** What a run gives up when it is past its budget, the least valuable first. */
const VALUE_ORDER = ['empty streams', 'undecoded streams', 'learnt state', 'held bytes', 'streams'] as const;

/** Frees about so many bytes if it can, gives them back to the budget, and reports what was lost. */
export type Reclaim = (bytes: number) => void;

/** One count of all that a run keeps. The figures are estimates that each keeper makes of its own objects. */
export class MemoryBudget {
  used = 0;
  readonly limit: number;
  private readonly reclaimers: { readonly rank: number; readonly reclaim: Reclaim }[] = [];

  constructor(limit: number = LIMITS.memoryBytes) {
    this.limit = limit;
  }

  /** A negative count gives bytes back. Nothing is freed here, because the caller is in the middle of its work. */
  charge(bytes: number): void {
    this.used += bytes;
  }

  onPressure(what: (typeof VALUE_ORDER)[number], reclaim: Reclaim): void {
    this.reclaimers.push({ rank: VALUE_ORDER.indexOf(what), reclaim });
    this.reclaimers.sort((a, b) => a.rank - b.rank);
  }

  /** The pipeline calls it between two packets, when every stage is at rest. */
  enforce(): void {
    for (const { reclaim } of this.reclaimers) {
      if (this.used <= this.limit) return;
      reclaim(this.used - this.limit);
    }
  }
}
