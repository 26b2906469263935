import { OutputError } from '../../base/errors.js';
import type { MemoryBudget } from '../../base/memory-budget.js';
import { DISSECTOR_FAILED } from '../../kit/findings.js';
import type { TrackedMessage, TrackedRequest, TrackedStream, Tracker, TrackerStatistic } from '../../kit/tracker.js';
import type { Peer } from '../../model/endpoint.js';
import { type Diagnosis, MEMORY_EXCEEDED } from '../../model/finding.js';
import type { Listener } from '../../model/listener.js';
import { describeFailure } from '../failure.js';
import type { Protocol } from '../protocol.js';

/** Calls a dissector's tracker. One that throws is reported and not called again, since its state is then in doubt. */
export class GuardedTracker {
  private tracker: Tracker | undefined;
  private charged = 0;
  private hasForgotten = false;
  private readonly protocol: Protocol;
  private readonly listener: Listener;

  constructor(protocol: Protocol, statistics: ReadonlySet<string>, listener: Listener, memory: MemoryBudget) {
    const { dissector, options } = protocol;
    const charge = (bytes: number): void => {
      const change = Number.isFinite(bytes) ? Math.max(bytes, -this.charged) : 0;
      this.charged += change;
      memory.charge(change);
    };
    this.protocol = protocol;
    this.listener = listener;
    this.tracker = this.guard(() => dissector.createTracker?.({ options, statistics, charge }));
    memory.onPressure('learnt state', (bytes) => (this.tracker ? this.forget(bytes) : charge(-this.charged)));
  }

  message(message: TrackedMessage<unknown, unknown>): void {
    // This is the hot path, so it does without the closure of `guard`.
    try {
      this.tracker?.message(message);
    } catch (error) {
      this.fail(error);
    }
  }

  loss(stream: TrackedStream<unknown>, from: Peer): void {
    this.guard(() => this.tracker?.loss?.(stream, from));
  }

  explainDrop(request: TrackedRequest<unknown>, stream: TrackedStream<unknown>): Diagnosis | undefined {
    return this.guard(() => this.tracker?.explainDrop?.(request, stream));
  }

  streamEnded(stream: TrackedStream<unknown>, open: readonly TrackedRequest<unknown>[]): void {
    this.guard(() => this.tracker?.streamEnded?.(stream, open));
  }

  statistic(name: string): TrackerStatistic | undefined {
    return this.guard(() => this.tracker?.statistic?.(name));
  }

  private forget(bytes: number): void {
    const before = this.charged;
    if (before > 0) this.guard(() => this.tracker?.forget?.(bytes));
    if (this.charged >= before || this.hasForgotten) return;
    this.hasForgotten = true;
    const what = `the checks across ${this.protocol.name} messages forgot some of what they had seen`;
    const text = `to stay within --max-memory, ${what}, and may have missed a fault`;
    this.listener.finding({ kind: MEMORY_EXCEEDED, text, stream: null });
  }

  private guard<T>(call: () => T): T | undefined {
    try {
      return call();
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  private fail(error: unknown): void {
    // A late finding reaches the outputs from inside the tracker, and their failure is not the dissector's.
    if (error instanceof OutputError) throw error;
    this.tracker = undefined;
    const text = `${describeFailure(this.protocol.dissector, error)}; its checks across messages stop here`;
    this.listener.finding({ kind: DISSECTOR_FAILED, text, stream: null });
  }
}
