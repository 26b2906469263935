import type { Message } from '../../model/message.js';
import type { Collector } from './collector.js';
import { addDelay, type DelaySplit, requestLatency, roundToNanoseconds } from './delays.js';
import { Distribution } from './distribution.js';
import { TypeGroups, type TypeRows } from './groups.js';

export interface LatencyFigures {
  readonly count: number;
  readonly min_ms: number;
  readonly median_ms: number;
  readonly p95_ms: number;
  readonly p99_ms: number;
  readonly max_ms: number;
  readonly mean_ms: number;
  /** The number of the response that took longest. */
  readonly slowest: number;
  /** False if the percentiles come from the histogram. */
  readonly exact: boolean;
  readonly delays: DelaySplit;
}

/** Its type is that of the request. */
export type LatencyRow = TypeRows<LatencyFigures>;

interface Group {
  readonly times: Distribution;
  readonly delays: DelaySplit;
  slowest: number;
}

/** `-z latency`: from a request to its first response, by the type of the request, the most frequent first. */
export class Latency implements Collector<{ rows: LatencyRow[] }> {
  private readonly groups = new TypeGroups<Group>(() => ({ times: new Distribution(), delays: {}, slowest: 0 }));

  message(message: Message): void {
    const latency = requestLatency(message);
    if (latency === null) return;
    for (const group of this.groups.of(message.protocol, message.requestType ?? message.type, message.subtype)) {
      if (latency > group.times.max) group.slowest = message.number;
      group.times.add(latency);
      addDelay(group.delays, message);
    }
  }

  result(): { rows: LatencyRow[] } {
    return { rows: this.groups.rows(figuresOf, ({ count }) => count) };
  }
}

function figuresOf({ times, slowest, delays }: Group): LatencyFigures {
  return {
    count: times.count,
    min_ms: times.min,
    median_ms: roundToNanoseconds(times.percentile(50)),
    p95_ms: roundToNanoseconds(times.percentile(95)),
    p99_ms: roundToNanoseconds(times.percentile(99)),
    max_ms: times.max,
    mean_ms: roundToNanoseconds(times.sum / times.count),
    slowest,
    exact: times.isExact,
    delays,
  };
}
