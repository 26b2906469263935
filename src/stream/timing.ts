import { type Delay, millisecondsBetween, type Stalls, type Stamp, type Timing } from '../model/time.js';

/** Tells where most of a response's latency went: to a stall on the wire, to the responder, or to the transfer. */
export function timingOf(request: Stamp, firstByte: Stamp, lastByte: Stamp): Timing | null {
  if (!request.time || !firstByte.time || !lastByte.time) return null;
  const latencyMs = Math.max(0, millisecondsBetween(request.time, lastByte.time));
  const firstByteMs = Math.min(latencyMs, Math.max(0, millisecondsBetween(request.time, firstByte.time)));
  const { side, stalls } = lastByte;
  if (side === undefined || !stalls || !request.stalls || !firstByte.stalls || stalls === request.stalls) {
    return { firstByteMs, delay: firstByteMs * 2 >= latencyMs ? 'responder' : 'transfer' };
  }
  const [before, atFirstByte, after] = [request.stalls[side], firstByte.stalls[side], stalls[side]];
  const shares: [Delay, number][] = [
    ['responder', firstByteMs - Math.max(0, totalOf(atFirstByte) - totalOf(before))],
    ['transfer', latencyMs - firstByteMs - (totalOf(after) - Math.max(totalOf(before), totalOf(atFirstByte)))],
    ['zero_window', after.zeroWindow - before.zeroWindow],
    ['retransmission', after.retransmission - before.retransmission],
    ['delayed_ack', after.delayedAck - before.delayedAck],
  ];
  return { firstByteMs, delay: shares.reduce((most, share) => (share[1] > most[1] ? share : most))[0] };
}

function totalOf({ zeroWindow, retransmission, delayedAck }: Stalls): number {
  return zeroWindow + retransmission + delayedAck;
}
