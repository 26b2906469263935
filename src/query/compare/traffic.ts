import type { MessageHead } from '../../model/message-head.js';
import { roundToNanoseconds } from '../statistics/delays.js';
import { Distribution } from '../statistics/distribution.js';
import { Groups } from '../statistics/groups.js';
import type { Traffic, TrafficRow } from './diff.js';

interface Sums {
  readonly protocol: string;
  readonly type: string;
  exchanges: number;
  bytes: number;
  readonly times: Distribution;
}

const NO_TRAFFIC: Traffic = { exchanges: 0, bytes: 0, median_ms: null, p95_ms: null };

/** One run's exchanges, bytes and latency, by the type of the request. */
export class TrafficCounts {
  private readonly groups = new Groups<string, Sums>((protocol, type) => ({
    protocol,
    type,
    exchanges: 0,
    bytes: 0,
    times: new Distribution(),
  }));

  /** `requestType` is null for a message that begins an exchange. */
  add(
    message: Pick<MessageHead, 'protocol' | 'type' | 'length' | 'latencyMs'>,
    requestType: string | null,
    isFirstResponse: boolean,
  ): void {
    const sums = this.groups.get(message.protocol, requestType ?? message.type);
    sums.bytes += message.length;
    if (requestType === null) sums.exchanges++;
    else if (isFirstResponse && message.latencyMs !== null) sums.times.add(message.latencyMs);
  }

  /** Beside those of the current run, the most frequent first. */
  beside(current: TrafficCounts): TrafficRow[] {
    const rows = new Map<string, TrafficRow>();
    for (const [run, { groups }] of [
      ['baseline', this],
      ['current', current],
    ] as const) {
      for (const sums of groups.rows) {
        const { protocol, type } = sums;
        const row = rows.get(`${protocol} ${type}`) ?? { protocol, type, baseline: NO_TRAFFIC, current: NO_TRAFFIC };
        rows.set(`${protocol} ${type}`, { ...row, [run]: trafficOf(sums) });
      }
    }
    const total = (row: TrafficRow): number => row.baseline.exchanges + row.current.exchanges;
    return [...rows.values()].sort((a, b) => total(b) - total(a));
  }
}

function trafficOf({ exchanges, bytes, times }: Sums): Traffic {
  const percentile = (percent: number): number | null =>
    times.count > 0 ? roundToNanoseconds(times.percentile(percent)) : null;
  return { exchanges, bytes, median_ms: percentile(50), p95_ms: percentile(95) };
}
