import type { Message } from '../../model/message.js';
import type { Delay } from '../../model/time.js';

/** For each delay that was the main one for some request: how many there were, and their latencies in all. */
export type DelaySplit = { [Name in Delay]?: { count: number; total_ms: number } };

/** The latency of a request is that of its first response, so that one with many responses counts once. */
export function requestLatency({ isFirstResponse, latencyMs }: Message): number | null {
  return isFirstResponse ? latencyMs : null;
}

export function addDelay(split: DelaySplit, message: Message): void {
  const latency = requestLatency(message);
  if (latency === null || !message.timing) return;
  const { delay } = message.timing;
  split[delay] ??= { count: 0, total_ms: 0 };
  split[delay].count++;
  split[delay].total_ms = roundToNanoseconds(split[delay].total_ms + latency);
}

export function roundToNanoseconds(milliseconds: number): number {
  return Math.round(milliseconds * 1e6) / 1e6;
}
