import type { Side } from './endpoint.js';

/** A point in time since the Unix epoch. Two integers, because one double cannot hold nanoseconds. */
export interface Time {
  readonly seconds: number;
  readonly nanoseconds: number;
}

/** For how many milliseconds the wire has held up one side's bytes since the connection began, by cause. */
export interface Stalls {
  readonly zeroWindow: number;
  readonly retransmission: number;
  readonly delayedAck: number;
  /** How many waits `delayedAck` adds up. */
  readonly delayedAcks: number;
}

/** Where bytes lie in their TCP connection. Carriers pass stamps on unchanged, so compare these only with each other. */
interface TcpPosition {
  readonly side: Side;
  /** Where these bytes begin and end among those of their sender. */
  readonly offset: number;
  readonly end: number;
  /** How many of the peer's bytes the sender had acknowledged when it sent these, if the segment tells. */
  readonly acknowledged: number | undefined;
  /** By side. */
  readonly stalls: readonly [Stalls, Stalls];
}

/** When bytes became available. It may be kept. */
export interface Stamp extends Partial<TcpPosition> {
  /** Wireshark's frame.number; null in a dump of stream bytes. */
  readonly packet: number | null;
  readonly time: Time | null;
}

export type TcpStamp = Stamp & TcpPosition;

/** Where most of a response's latency went. */
export type Delay = 'responder' | 'zero_window' | 'retransmission' | 'delayed_ack' | 'transfer';

export interface Timing {
  /** From the request's last byte to the response's first. */
  readonly firstByteMs: number;
  readonly delay: Delay;
}

export function millisecondsBetween(from: Time, to: Time): number {
  return ((to.seconds - from.seconds) * 1e9 + (to.nanoseconds - from.nanoseconds)) / 1e6;
}

/**
 * Whether the sender of `reply` had received the peer's bytes of `earlier` when it sent them, whatever the order and
 * the clocks of the capture say. Null when the input does not tell.
 */
export function hadReceived(reply: Stamp, earlier: Pick<Stamp, 'offset'>): boolean | null {
  if (reply.acknowledged === undefined || earlier.offset === undefined) return null;
  return reply.acknowledged > earlier.offset;
}
