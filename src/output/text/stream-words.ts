import type { Delay } from '../../model/time.js';
import type { StreamRecord } from '../records/record.js';

/** The delays for which the wire is to blame. */
export const WIRE_DELAYS: Readonly<Partial<Record<Delay, string>>> = {
  zero_window: 'zero window',
  retransmission: 'retransmission',
  delayed_ack: 'delayed ACK',
};

/** `over proxy, tls`, `for 203.0.113.7:4444` and `to db.example:9009`, as far as they apply. */
export function describeCarriers(
  layers: readonly string[],
  originalClient: string | null,
  target: string | null,
): string[] {
  return [
    ...(layers.length > 0 ? [`over ${layers.join(', ')}`] : []),
    ...(originalClient === null ? [] : [`for ${originalClient}`]),
    ...(target === null ? [] : [`to ${target}`]),
  ];
}

/** `closed by the server` or `reset by the client`, if anybody did. */
export function describeClose({ closed_by, close }: StreamRecord): string[] {
  return closed_by === null ? [] : [`${close === 'rst' ? 'reset' : 'closed'} by the ${closed_by}`];
}
