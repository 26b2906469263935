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
    const target = Math.min(memory.limit, memory.used - SMALLEST_SHARE * this.heldBytes);
    for (const holder of [...this].sort((a, b) => b.heldBytes - a.heldBytes)) {
      if (memory.used <= target) return;
      holder.shed(1);
    }
  }

  /** For what loses value in proportion, such as open requests. */
  shedEvenly(bytes: number): void {
    const share = Math.min(1, Math.max(SMALLEST_SHARE, bytes / this.heldBytes));
    for (const holder of [...this]) holder.shed(share);
  }

  private get heldBytes(): number {
    return [...this].reduce((sum, holder) => sum + holder.heldBytes, 0);
  }
}
