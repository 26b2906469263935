import { hex } from '../../base/bytes.js';
import { plural } from '../../base/words.js';
import type { Peer } from '../../model/endpoint.js';
import { LONGEST_CHAIN } from '../detect/scoring.js';
import { DissectorFailure } from '../failure.js';
import type { Protocol } from '../protocol.js';

const SHOWN_BYTES = 8;

export interface Rejection {
  /** How many messages were accepted before it. */
  readonly accepted: number;
  readonly reason: string;
}

/** Why a protocol does not take the bytes that a peer sent first: the first step at which its dissector balks. */
export function explainRejection(protocol: Protocol, bytes: Buffer, from: Peer, atStart: boolean): Rejection {
  let accepted = 0;
  let offset = 0;
  const because = (reason: string): Rejection => ({ accepted, reason });
  try {
    const draft = protocol.trialDraft(from);
    for (; offset < bytes.length && accepted < LONGEST_CHAIN; accepted++) {
      draft.atStart = atStart && offset === 0;
      const where = offset === 0 ? `the ${from}'s first bytes` : `the ${from}'s bytes at offset ${offset}`;
      const place = `${where} (${hex(bytes.subarray(offset, offset + SHOWN_BYTES))})`;
      const left = bytes.length - offset;
      const plausibility = protocol.probe(bytes, offset, bytes.length, draft);
      if (protocol.needed > 0) return because(`probe needs ${plural(protocol.needed, 'byte')}, more than ${place}`);
      if (plausibility === 'no') return because(`probe says no to ${place}`);
      const length = protocol.frame(bytes, offset, bytes.length, draft);
      if (length === null) return because(`frame finds no end for ${place}`);
      const fault = protocol.trialFault(bytes, offset, Math.min(length, left), length, draft);
      if (fault) return because(`decode stops in ${place}: ${fault.text}`);
      if (length > left) return because(`frame gives ${plural(length, 'byte')} for ${place}, and they did not fit`);
      offset += length;
    }
    return because(`${plural(accepted, 'message')} from the ${from} fit, too few unless probe says yes`);
  } catch (error) {
    if (!(error instanceof DissectorFailure)) throw error;
    return because('it failed');
  }
}
