import { LIMITS, MIB } from '../../base/limits.js';
import type { MemoryBudget } from '../../base/memory-budget.js';
import { type FindingKind, LIMIT_EXCEEDED, MEMORY_EXCEEDED } from '../../model/finding.js';
import { EndpointCache } from './endpoint-cache.js';
import { History } from './history.js';

/** A direction that holds bytes behind a hole. */
interface Holder {
  overflow(kind: FindingKind, limit: string): void;
}

/** The buffers that all directions share. */
export class SharedBuffers {
  readonly history: History = new History();
  readonly endpoints: EndpointCache = new EndpointCache();
  /** Directions that hold bytes, the one that has waited longest first. */
  readonly holders: Set<Holder> = new Set();
  private readonly memory: MemoryBudget;
  private held = 0;

  constructor(memory: MemoryBudget) {
    this.memory = memory;
    memory.onPressure('held bytes', (bytes) => this.shrinkTo(this.held - bytes, MEMORY_EXCEEDED, '--max-memory'));
  }

  charge(bytes: number): void {
    this.held += bytes;
    this.memory.charge(bytes);
  }

  enforceLimit(): void {
    const limit = LIMITS.outOfOrderBytes;
    if (this.held > limit) this.shrinkTo(limit * 0.9, LIMIT_EXCEEDED, `${limit / MIB} MiB in all`);
  }

  private shrinkTo(bytes: number, kind: FindingKind, limit: string): void {
    for (const holder of this.holders) {
      if (this.held <= bytes) return;
      while (this.holders.has(holder)) holder.overflow(kind, limit);
    }
  }
}
