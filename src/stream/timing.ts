import { millisecondsBetween, type Stamp, type Timing } from '../model/time.js';

/** Splits a response's latency into the wait for its first byte and the transfer of the rest. */
export function timingOf(request: Stamp, firstByte: Stamp, lastByte: Stamp): Timing | null {
  if (!request.time || !firstByte.time || !lastByte.time) return null;
  const latency = Math.max(0, millisecondsBetween(request.time, lastByte.time));
  const firstByteMs = Math.min(latency, Math.max(0, millisecondsBetween(request.time, firstByte.time)));
  return { firstByteMs, delay: firstByteMs * 2 >= latency ? 'responder' : 'transfer' };
}
