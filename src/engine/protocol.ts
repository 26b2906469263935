import { KIB } from '../base/limits.js';
import { watchedCursor } from '../kit/checked-reader.js';
import { type Cursor, plainCursor } from '../kit/cursor.js';
import type { Dissector, Place, Plausibility } from '../kit/dissector.js';
import { Fault } from '../kit/fault.js';
import { DISSECTOR_FAILED, MALFORMED, TRAILING_BYTES, UNKNOWN_TYPE } from '../kit/findings.js';
import type { FrameProgress } from '../kit/frame-progress.js';
import type { FindType } from '../kit/reader.js';
import type { Peer } from '../model/endpoint.js';
import type { Finding } from '../model/finding.js';
import { Decoder } from './decoder.js';
import { MessageDraft } from './draft.js';
import { DissectorFailure, describeFailure, describeValue } from './failure.js';
import type { Needs } from './needs.js';

/** A trial reads no more of a message than this. */
export const TRIAL_BYTES = 64 * KIB;
export const STRUCTURAL_FAULTS = new Set(
  [MALFORMED, TRAILING_BYTES, UNKNOWN_TYPE, DISSECTOR_FAILED].map((kind) => kind.code),
);

/** A dissector with its options set, and the safe ways to call it. */
export class Protocol {
  readonly dissector: Dissector;
  readonly options: unknown;
  /** It is a user's. */
  readonly isOwn: boolean;
  /** Its calls to the kit are checked as it runs. */
  protected readonly isChecked: boolean;
  readonly findType: FindType | undefined;
  /** The draft of every real message. */
  readonly draft: MessageDraft;
  /** After `probe` or `frame`: 0 if the answer stands, or else how many bytes it needs. */
  needed = 0;
  /** After `frame`: what spares the next call some reading, if the dissector left any. */
  progress: FrameProgress | null = null;
  private readonly head: Cursor;
  private unknownPlaces: readonly Place<unknown, unknown>[] | undefined;
  private trialDecoder: Decoder | undefined;
  private mainDecoder: Decoder | undefined;

  constructor(dissector: Dissector, options: unknown, isOwn: boolean, findType?: FindType) {
    this.findType = findType;
    this.isOwn = isOwn;
    this.isChecked = isOwn && !dissector.isTrusted;
    this.dissector = dissector;
    this.options = options;
    this.draft = new MessageDraft('client', undefined, options);
    this.head = (this.isChecked ? watchedCursor : plainCursor)(dissector.byteOrder, true);
  }

  get name(): string {
    return this.dissector.name;
  }

  /** Without a probe, trying every byte as a boundary would find messages in anything. */
  get hasProbe(): boolean {
    return this.dissector.probe !== undefined;
  }

  decoder(needs: Needs): Decoder {
    if (this.mainDecoder?.needs !== needs)
      this.mainDecoder = new Decoder(this.dissector, needs, this.isChecked, this.findType);
    return this.mainDecoder;
  }

  createState(): unknown {
    try {
      return this.dissector.createState?.(this.options);
    } catch (error) {
      throw this.failure(error);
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
    const { dissector, head } = this;
    let answer: unknown = 'no';
    head.reset(buffer, start, end, Number.POSITIVE_INFINITY);
    try {
      answer = dissector.probe ? dissector.probe(head, place) : 'maybe';
    } catch (thrown) {
      this.rethrow(thrown);
    }
    this.needed = head.needed;
    if (answer === 'no' || answer === 'yes' || answer === 'maybe') return answer;
    // A probe may end without an answer, or be written as `fits && 'yes'`.
    if (!answer || this.needed > 0) return 'no';
    throw this.failure(`probe returned ${describeValue(answer)}; it must return 'yes', 'maybe' or 'no'`);
  }

  /** `earlier` is the `progress` that the last call on the same message left. */
  frame(
    buffer: Buffer,
    start: number,
    end: number,
    place: Place<unknown, unknown>,
    earlier: FrameProgress | null = null,
  ): number | null {
    const { head } = this;
    let length: unknown = null;
    head.reset(buffer, start, end, Number.POSITIVE_INFINITY).progress = earlier;
    try {
      length = this.dissector.frame(head, place);
    } catch (thrown) {
      this.rethrow(thrown);
    }
    this.needed = head.needed;
    this.progress = head.progress;
    if (this.needed > 0 || length === null) return null;
    if (typeof length !== 'number') {
      const remedy = typeof length === 'bigint' ? 'convert it with Number()' : 'it must return a number or null';
      throw this.failure(`frame returned ${describeValue(length)}; ${remedy}`);
    }
    if (Number.isInteger(length) && length > 0) return length;
    throw this.failure(`it made no progress: frame gave the length ${length}`);
  }

  /** The first fault of structure that a trial decoding finds, if any. A wrong hash still makes a message. */
  trialFault(buffer: Buffer, start: number, present: number, declared: number, draft: MessageDraft): Finding | null {
    this.trialDecoder ??= new Decoder(
      this.dissector,
      { fields: 'none', info: false, objects: false },
      this.isChecked,
      this.findType,
    );
    this.trialDecoder.decode(buffer, start, Math.min(present, TRIAL_BYTES), declared, draft);
    return this.trialDecoder.findings.find((finding) => STRUCTURAL_FAULTS.has(finding.kind.code)) ?? null;
  }

  private failure(error: unknown): DissectorFailure {
    return new DissectorFailure(describeFailure(this.dissector, error));
  }

  /** A read past the last byte gives zeros, so a throw after one is not the dissector's fault. */
  private rethrow(thrown: unknown): void {
    if (thrown instanceof Fault || this.head.needed > 0) return;
    throw this.failure(thrown);
  }
}
