import { KIB } from '../base/limits.js';
import { watchedCursor } from '../kit/checked-reader.js';
import { type Cursor, plainCursor } from '../kit/cursor.js';
import type { Dissector, Place, Plausibility } from '../kit/dissector.js';
import { Fault } from '../kit/fault.js';
import { DISSECTOR_FAILED, MALFORMED, TRAILING_BYTES, UNKNOWN_TYPE } from '../kit/findings.js';
import type { Peer } from '../model/endpoint.js';
import { Decoder } from './decoder.js';
import { MessageDraft } from './draft.js';
import { DissectorFailure, describeFailure } from './failure.js';
import type { Needs } from './needs.js';

/** A trial reads no more of a message than this. */
export const TRIAL_BYTES = 64 * KIB;
const STRUCTURAL_FAULTS = new Set([MALFORMED, TRAILING_BYTES, UNKNOWN_TYPE, DISSECTOR_FAILED].map((kind) => kind.code));

/** A dissector with its options set, and the safe ways to call it. */
export class Protocol {
  readonly dissector: Dissector;
  readonly options: unknown;
  /** The draft of every real message. */
  readonly draft: MessageDraft;
  /** After `probe` or `frame`: 0 if the answer stands, or else how many bytes it needs. */
  needed = 0;
  private readonly head: Cursor;
  private unknownPlaces: readonly Place<unknown, unknown>[] | undefined;
  private trialDecoder: Decoder | undefined;
  private mainDecoder: Decoder | undefined;
  private readonly checked: boolean;

  /** `checked`: its calls to the kit are checked as it runs. */
  constructor(dissector: Dissector, options: unknown, checked: boolean) {
    this.checked = checked;
    this.dissector = dissector;
    this.options = options;
    this.draft = new MessageDraft('client', undefined, options);
    this.head = (checked ? watchedCursor : plainCursor)(dissector.byteOrder, true);
  }

  get name(): string {
    return this.dissector.name;
  }

  decoder(needs: Needs): Decoder {
    if (this.mainDecoder?.needs !== needs) this.mainDecoder = new Decoder(this.dissector, needs, this.checked);
    return this.mainDecoder;
  }

  createState(): unknown {
    try {
      return this.dissector.createState?.(this.options);
    } catch (error) {
      throw new DissectorFailure(describeFailure(this.dissector, error));
    }
  }

  /** The place of a message in the middle of a connection of which nothing is known. */
  unknownPlace(from: Peer): Place<unknown, unknown> {
    this.unknownPlaces ??= [this.trialDraft('client'), this.trialDraft('server')];
    return this.unknownPlaces[from === 'client' ? 0 : 1];
  }

  /** A draft with a state of its own, which pairs with nothing. */
  trialDraft(from: Peer): MessageDraft {
    return new MessageDraft(from, this.createState(), this.options);
  }

  probe(buffer: Buffer, start: number, end: number, place: Place<unknown, unknown>): Plausibility {
    let answer: Plausibility = 'no';
    try {
      answer = this.dissector.probe(this.head.reset(buffer, start, end, Number.POSITIVE_INFINITY), place);
    } catch (thrown) {
      this.rethrow(thrown);
    }
    this.needed = this.head.needed;
    return answer === 'yes' || answer === 'maybe' ? answer : 'no';
  }

  frame(buffer: Buffer, start: number, end: number, place: Place<unknown, unknown>): number | null {
    let length: number | null = null;
    try {
      length = this.dissector.frame(this.head.reset(buffer, start, end, Number.POSITIVE_INFINITY), place);
    } catch (thrown) {
      this.rethrow(thrown);
    }
    this.needed = this.head.needed;
    if (this.needed > 0 || length === null) return null;
    if (Number.isInteger(length) && length > 0) return length;
    throw new DissectorFailure(describeFailure(this.dissector, `it made no progress: frame gave the length ${length}`));
  }

  /** Whether the bytes decode with no fault of structure. A wrong hash still makes a message. */
  decodesCleanly(buffer: Buffer, start: number, present: number, declared: number, draft: MessageDraft): boolean {
    this.trialDecoder ??= new Decoder(this.dissector, { fields: 'none', info: false, objects: false }, this.checked);
    this.trialDecoder.decode(buffer, start, Math.min(present, TRIAL_BYTES), declared, draft);
    return !this.trialDecoder.findings.some((finding) => STRUCTURAL_FAULTS.has(finding.kind.code));
  }

  /** A read past the last byte gives zeros, so a throw after one is not the dissector's fault. */
  private rethrow(thrown: unknown): void {
    if (thrown instanceof Fault || this.head.needed > 0) return;
    throw new DissectorFailure(describeFailure(this.dissector, thrown));
  }
}
