import type { Dissector, Plausibility } from '../../kit/dissector.js';
import type { Peer } from '../../model/endpoint.js';
import type { Field } from '../../model/field.js';
import type { MessageFinding } from '../../model/finding.js';
import { DissectorFailure } from '../failure.js';
import type { Needs } from '../needs.js';
import { Protocol } from '../protocol.js';
import { isFault } from './is-fault.js';

const WHOLE_TREE: Needs = { fields: 'all', info: false, objects: false };

export interface Sender {
  readonly from: Peer;
  /** The bytes are the first that this side sent. */
  readonly atStart: boolean;
}

export interface TrialResult {
  readonly type: string;
  readonly fields: readonly Field[];
  /** The warnings and errors. */
  readonly faults: readonly MessageFinding[];
}

/** Reads bytes in one byte order, with a state and a tree of its own, so that the real message is left as it is. */
export class Trial {
  readonly isLittle: boolean;
  private readonly protocol: Protocol;

  constructor({ dissector, options, findType }: Protocol, swapped: boolean) {
    this.isLittle = (dissector.byteOrder === 'little') !== swapped;
    const twin: Dissector = Object.create(dissector, { byteOrder: { value: this.isLittle ? 'little' : 'big' } });
    // Checked, because a dissector's loops were never tried on such bytes.
    this.protocol = new Protocol(twin, options, true, findType);
  }

  /** The length of the message at the front and how well it fits, or null if the bytes tell neither. */
  frame(bytes: Buffer, sender: Sender): { length: number; plausibility: Plausibility } | null {
    const { protocol } = this;
    return unlessFailed(() => {
      const place = this.draft(sender);
      const length = protocol.frame(bytes, 0, bytes.length, place);
      if (length === null) return null;
      const plausibility = protocol.probe(bytes, 0, bytes.length, place);
      return { length, plausibility: protocol.needed > 0 ? 'maybe' : plausibility };
    });
  }

  decode(bytes: Buffer, declared: number, sender: Sender): TrialResult | null {
    return unlessFailed(() => {
      const decoder = this.protocol.decoder(WHOLE_TREE);
      const draft = this.draft(sender);
      decoder.decode(bytes, 0, Math.min(bytes.length, declared), declared, draft);
      const faults = decoder.findings.filter(isFault);
      return { type: String(draft.type), fields: decoder.fields, faults };
    });
  }

  private draft({ from, atStart }: Sender): ReturnType<Protocol['trialDraft']> {
    return Object.assign(this.protocol.trialDraft(from), { atStart });
  }
}

/** A dissector that fails on bytes that were never sent is not at fault. */
function unlessFailed<T>(attempt: () => T): T | null {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof DissectorFailure) return null;
    throw error;
  }
}
