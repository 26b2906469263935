import { OutputError } from '../../base/errors.js';
import { DISSECTOR_FAILED } from '../../kit/findings.js';
import type { TrackedMessage, TrackedRequest, TrackedStream, Tracker, TrackerStatistic } from '../../kit/tracker.js';
import type { Peer } from '../../model/endpoint.js';
import type { Diagnosis } from '../../model/finding.js';
import type { Listener } from '../../model/listener.js';
import { describeFailure } from '../failure.js';
import type { Protocol } from '../protocol.js';

/** Calls a dissector's tracker. One that throws is reported and not called again, since its state is then in doubt. */
export class GuardedTracker {
  private tracker: Tracker | undefined;
  private readonly protocol: Protocol;
  private readonly listener: Listener;

  constructor(protocol: Protocol, statistics: ReadonlySet<string>, listener: Listener) {
    this.protocol = protocol;
    this.listener = listener;
    this.tracker = this.guard(() => protocol.dissector.createTracker?.({ options: protocol.options, statistics }));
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
