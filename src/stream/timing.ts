import { millisecondsBetween, type Stalls, type Stamp, type Timing } from '../model/time.js';

/** Tells where most of a response's latency went: to a stall on the wire, to the responder, or to the transfer. */
export function timingOf(request: Stamp, firstByte: Stamp, lastByte: Stamp): Timing | null {
  if (!request.time || !firstByte.time || !lastByte.time) return null;
  const latencyMs = Math.max(0, millisecondsBetween(request.time, lastByte.time));
  const firstByteMs = Math.min(latencyMs, Math.max(0, millisecondsBetween(request.time, firstByte.time)));
  const { side, stalls } = lastByte;
  if (side === undefined || !stalls || !request.stalls || !firstByte.stalls || stalls === request.stalls) {
    return { firstByteMs, delay: firstByteMs * 2 >= latencyMs ? 'responder' : 'transfer' };
  }
  const before = request.stalls[side];
  const after = stalls[side];
  const untilFirstByte = Math.max(totalOf(before), totalOf(firstByte.stalls[side]));
  const responder = firstByteMs - (untilFirstByte - totalOf(before));
  const transfer = latencyMs - firstByteMs - (totalOf(after) - untilFirstByte);
  const zeroWindow = after.zeroWindow - before.zeroWindow;
  const retransmission = after.retransmission - before.retransmission;
  const most = Math.max(responder, transfer, zeroWindow, retransmission, after.delayedAck - before.delayedAck);
  if (most === responder) return { firstByteMs, delay: 'responder' };
  if (most === transfer) return { firstByteMs, delay: 'transfer' };
  if (most === zeroWindow) return { firstByteMs, delay: 'zero_window' };
  return { firstByteMs, delay: most === retransmission ? 'retransmission' : 'delayed_ack' };
}

function totalOf({ zeroWindow, retransmission, delayedAck }: Stalls): number {
  return zeroWindow + retransmission + delayedAck;
}
