import { MemoryBudget } from '../base/memory-budget.js';
import type { TrackerStatistic } from '../kit/tracker.js';
import type { Listener } from '../model/listener.js';
import type { Time } from '../model/time.js';
import type { Carriers } from '../stream/carriers/index.js';
import { CheckEffort } from './diagnose/check-effort.js';
import { Holders } from './held-memory.js';
import type { Needs } from './needs.js';
import type { OpenRequest } from './pair/open-request.js';
import type { Protocol } from './protocol.js';
import type { Registry } from './registry.js';
import { GuardedTracker } from './track/guarded-tracker.js';
import { UndecodedEffort } from './undecoded/effort.js';

/** What all streams of one run share. */
export class Context {
  readonly registry: Registry;
  readonly listener: Listener;
  needs: Needs;
  readonly messageLimit: number;
  /** The time of the first packet. */
  origin: Time | null = null;
  /** On trial no tracker is called, and nothing is explained. */
  isTrial = false;
  /** How many messages have been handed over. */
  messages = 0;
  /** The request that a tracker is being shown, whose findings are not late yet. */
  trackedRequest: OpenRequest | null = null;
  /** The large buffers of unfinished messages, and the long queues of open requests. */
  readonly largeBuffers: Holders = new Holders();
  readonly longQueues: Holders = new Holders();
  /** How many more bytes may be tried one by one on streams of no known protocol. It grows with the input. */
  searchAllowance = 1_000_000;
  /** Streams that hold a complete message back until more input settles its direction or its request. */
  readonly waiting: Set<{ stopWaiting(): void }> = new Set();
  readonly undecodedEffort: UndecodedEffort = new UndecodedEffort();
  readonly checkEffort: CheckEffort = new CheckEffort();
  readonly memory: MemoryBudget;
  /** For a stream that changes to TLS after some messages. */
  readonly carriers: Pick<Carriers, 'startTls'>;
  private readonly trackers = new Map<Protocol, GuardedTracker | null>();
  private readonly wantedStatistics = new Map<Protocol, Set<string>>();

  constructor(
    registry: Registry,
    listener: Listener,
    needs: Needs,
    messageLimit: number,
    memory: MemoryBudget,
    carriers: Context['carriers'],
  ) {
    this.memory = memory;
    this.carriers = carriers;
    this.registry = registry;
    this.listener = listener;
    this.needs = needs;
    this.messageLimit = messageLimit;
    memory.onPressure('held bytes', () => this.largeBuffers.shedLargest(memory));
    memory.onPressure('held bytes', (bytes) => this.longQueues.shedEvenly(bytes));
  }

  /** A context in which to try bytes with the same dissectors. It leaves no trace in this one. */
  forTrial(listener: Listener, needs: Needs): Context {
    const context = new Context(this.registry, listener, needs, this.messageLimit, new MemoryBudget(), this.carriers);
    context.isTrial = true;
    return context;
  }

  /** Seconds since the first packet. */
  relativeTime(time: Time | null): number | null {
    const { origin } = this;
    return time && origin && ((time.seconds - origin.seconds) * 1e9 + (time.nanoseconds - origin.nanoseconds)) / 1e9;
  }

  /** Releases what streams hold back, when a live input has fallen quiet. */
  stopWaiting(): void {
    const streams = [...this.waiting];
    this.waiting.clear();
    for (const stream of streams) stream.stopWaiting();
  }

  /** Null if the dissector has no tracker. */
  trackerOf(protocol: Protocol): GuardedTracker | null {
    if (this.isTrial) return null;
    let tracker = this.trackers.get(protocol);
    if (tracker === undefined) {
      const statistics = this.wantedStatistics.get(protocol) ?? new Set();
      tracker = protocol.dissector.createTracker
        ? new GuardedTracker(protocol, statistics, this.listener, this.memory)
        : null;
      this.trackers.set(protocol, tracker);
    }
    return tracker;
  }

  /**
   * Asks for one of a dissector's `statistics`, before any input is read. The result is to be called after the last
   * stream has ended, and gives null if the tracker failed.
   */
  requestStatistic(protocolName: string, name: string): () => TrackerStatistic | null {
    const protocol = this.registry.named(protocolName);
    this.wantedStatistics.set(protocol, (this.wantedStatistics.get(protocol) ?? new Set<string>()).add(name));
    return () => this.trackerOf(protocol)?.statistic(name) ?? null;
  }
}
