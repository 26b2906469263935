import type { Message } from '../../model/message.js';
import type { Collector } from './collector.js';
import { Distribution } from './distribution.js';
import { Groups } from './groups.js';

export interface LatencyRow {
  readonly protocol: string;
  /** Of the request. */
  readonly type: string;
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
}

interface Group {
  readonly protocol: string;
  readonly type: string;
  readonly times: Distribution;
  slowest: number;
}

/** `-z latency`: from request to response, by the type of the request, the most frequent first. */
export class Latency implements Collector<{ rows: LatencyRow[] }> {
  private readonly groups = new Groups<string, Group>((protocol, type) => ({
    protocol,
    type,
    times: new Distribution(),
    slowest: 0,
  }));

  message({ protocol, type, requestType, latencyMs, number }: Message): void {
    if (latencyMs === null) return;
    const group = this.groups.get(protocol, requestType ?? type);
    if (latencyMs > group.times.max || group.times.count === 0) group.slowest = number;
    group.times.add(latencyMs);
  }

  result(): { rows: LatencyRow[] } {
    return { rows: this.groups.rows.map(rowOf).sort((a, b) => b.count - a.count) };
  }
}

function rowOf({ protocol, type, times, slowest }: Group): LatencyRow {
  return {
    protocol,
    type,
    count: times.count,
    min_ms: times.min,
    median_ms: toNanoseconds(times.percentile(50)),
    p95_ms: toNanoseconds(times.percentile(95)),
    p99_ms: toNanoseconds(times.percentile(99)),
    max_ms: times.max,
    mean_ms: toNanoseconds(times.sum / times.count),
    slowest,
    exact: times.isExact,
  };
}

function toNanoseconds(milliseconds: number): number {
  return Math.round(milliseconds * 1e6) / 1e6;
}
