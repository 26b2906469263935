import type { MemoryBudget } from '../base/memory-budget.js';

/** Holds much that it can give up when the run is past its budget. */
export interface Holder {
  readonly heldBytes: number;
  /** Gives up at least this share of them, and reports what was lost. */
  shed(share: number): void;
}

/** Less than this at a time would make every packet pay for a pass over all holders. */
const SMALLEST_SHARE = 1 / 16;

/** The large holders of one kind. Small ones are not listed, since they go with their streams. */
export class Holders extends Set<Holder> {
  /** For what is of no use in part, such as an unfinished message. */
  shedLargest(memory: MemoryBudget): void {
    for (const holder of [...this].sort((a, b) => b.heldBytes - a.heldBytes)) {
      if (memory.used <= memory.limit) return;
      holder.shed(1);
    }
  }

  /** For what loses value in proportion, such as open requests. */
  shedEvenly(bytes: number): void {
    const all = [...this];
    const held = all.reduce((sum, holder) => sum + holder.heldBytes, 0);
    for (const holder of all) holder.shed(Math.min(1, Math.max(SMALLEST_SHARE, bytes / held)));
  }
}
