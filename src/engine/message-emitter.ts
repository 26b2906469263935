import { plural } from '../base/words.js';
import type { PairKey, Place } from '../kit/dissector.js';
import { MALFORMED, TRUNCATED, UNMATCHED_RESPONSE } from '../kit/findings.js';
import type { Peer, Side } from '../model/endpoint.js';
import { otherSide } from '../model/endpoint.js';
import { Field } from '../model/field.js';
import { type FindingKind, LIMIT_EXCEEDED } from '../model/finding.js';
import type { Role } from '../model/message.js';
import { DecodedMessage } from './decoded-message.js';
import type { Decoder } from './decoder.js';
import { MessageDraft, POSTPONE, UNKNOWN } from './draft.js';
import { OpenRequest } from './pair/open-requests.js';
import type { ReceiveBuffer } from './receive-buffer.js';
import type { Session } from './session.js';

/** How a message's bytes end: where they should, at a gap, with the stream, at the size limit, or at the next message. */
export type Ending = 'whole' | 'gap' | 'end' | 'limit' | 'broken';

const TRUNCATED_BY_GAP: FindingKind = { ...TRUNCATED, severity: 'note' };
const FIT = { no: 0, maybe: 1, yes: 2 } as const;

/** Decodes, pairs and hands over the messages of one side. */
export class MessageEmitter {
  /** The place of a message that is not the first. */
  readonly midstream: Place<unknown, unknown>;
  private readonly draft: MessageDraft;
  private decoder: Decoder;
  private readonly session: Session;
  private readonly side: Side;
  private mayPostpone = false;
  private begunAt = -1;

  constructor(session: Session, side: Side, from: Peer) {
    const { protocol, state, context } = session;
    this.session = session;
    this.side = side;
    this.decoder = protocol.decoder(context.needs);
    this.draft = new MessageDraft(from, state, protocol.options, this);
    this.midstream = { from, state, options: protocol.options, atStart: false };
  }

  get from(): Peer {
    return this.midstream.from;
  }

  get sawStart(): boolean {
    return this.session.stream.seenFromStart(this.side);
  }

  report(kind: FindingKind, text: string): void {
    this.session.stream.report(kind, text);
  }

  noteGap(): void {
    this.session.losses++;
  }

  /** Whole messages of this side may be missing, of either role. */
  noteLostMessages(): void {
    this.session.requests[this.side].loseRequests();
    this.session.requests[otherSide(this.side)].loseResponses();
  }

  /** The place of the message at the front of the inbox. */
  begin(inbox: ReceiveBuffer): Place<unknown, unknown> {
    const { draft, session, side } = this;
    if (this.begunAt === inbox.offset) return draft;
    this.begunAt = inbox.offset;
    draft.atStart = inbox.offset === 0 && this.sawStart;
    draft.pipelined = session.awaitsResponse(side);
    if (session.isUnmarked && inbox.atDeliveryStart) this.followContent(inbox);
    return draft;
  }

  /**
   * Hands over the message at the front of the inbox, of which `present` bytes are there. Returns false if it did not:
   * a response was postponed, or a gap left too little to tell what the message is.
   */
  say(inbox: ReceiveBuffer, present: number, declared: number, ending: Ending, mayPostpone: boolean): boolean {
    const { draft, session, side } = this;
    const { context } = session;
    const decoder = session.protocol.decoder(context.needs);
    this.decoder = decoder;
    this.mayPostpone = mayPostpone;
    draft.losses = session.losses;
    const isEndless = ending === 'broken' && !Number.isFinite(declared);
    if (!decoder.decode(inbox.buffer, inbox.start, present, isEndless ? present : declared, draft)) return false;
    if (ending === 'gap' && (draft.type === UNKNOWN || !Number.isFinite(declared))) {
      this.noteLostMessages();
      return false;
    }
    if (ending !== 'whole' && draft.role === null) this.noteLostMessages();
    const length = ending === 'gap' || ending === 'limit' ? declared : present;
    if (ending !== 'whole') this.explain(ending, present, declared);

    const number = ++context.messages;
    const { stamp } = inbox.markAt(present);
    if (draft.opens && inbox.offset === 0) session.opensHere(side);
    this.pair(draft.role, number, stamp.time);
    session.messages++;
    context.listener.message(new DecodedMessage(session, side, inbox, draft, decoder, { length, present, stamp }));
    // Its Info holds on to the message's bytes, and an idle stream must not.
    draft.reset();
    return true;
  }

  /** Lines pasted from a log may hold both directions with nothing to mark them. */
  private followContent({ buffer, start, end }: ReceiveBuffer): void {
    const { draft, session } = this;
    const fit = (from: Peer): number => {
      const plausibility = session.protocol.probe(buffer, start, end, { ...this.midstream, from });
      return FIT[session.protocol.needed > 0 ? 'maybe' : plausibility];
    };
    const other = draft.from === 'client' ? 'server' : 'client';
    if (fit(other) > fit(draft.from)) draft.from = other;
  }

  /** The side whose requests the message would belong to. */
  private get owner(): Side {
    return this.draft.from === this.from ? this.side : otherSide(this.side);
  }

  findRequest(key: PairKey | undefined): OpenRequest | null {
    const requester = otherSide(this.owner);
    const request = this.session.requests[requester].find(key);
    if (request === null && this.mayPostpone && this.session.isBehind(otherSide(this.side))) throw POSTPONE;
    return request;
  }

  private pair(role: Role | null, number: number, time: OpenRequest['time']): void {
    const { draft, session, owner } = this;
    if (role === 'request')
      session.requests[owner].add(new OpenRequest(number, draft.type, time, draft.key, draft.memo, draft.optional));
    if (role !== 'response') return;
    const requests = session.requests[otherSide(owner)];
    if (
      draft.answers === null &&
      session.showsAllRequests(otherSide(owner)) &&
      (requests.certain || requests.size === 0)
    ) {
      this.raise(UNMATCHED_RESPONSE, 'it answers no open request');
    }
    requests.answer(draft.answers, draft.more);
  }

  private explain(ending: Exclude<Ending, 'whole'>, present: number, declared: number): void {
    const { decoder } = this;
    const { messageLimit } = this.session.context;
    const part = Number.isFinite(declared) ? `${present} of ${plural(declared, 'byte')}` : plural(present, 'byte');
    if (ending === 'end') this.raise(TRUNCATED, `the stream ends after ${part}`, decoder.cutIn);
    else if (ending === 'gap') this.raise(TRUNCATED_BY_GAP, `a gap in the capture comes after ${part}`, decoder.cutIn);
    else if (Number.isFinite(declared) && declared > messageLimit) {
      this.raise(
        LIMIT_EXCEEDED,
        `its ${declared} bytes are past the message size limit of ${messageLimit}; see --max-message-size`,
      );
    } else if (ending === 'limit') {
      this.raise(
        LIMIT_EXCEEDED,
        'unfinished messages together are past twice the message size limit; see --max-message-size',
      );
    }
    if (ending === 'broken' && !decoder.findings.some((finding) => finding.kind.code === MALFORMED.code)) {
      const cause = Number.isFinite(declared)
        ? `its length of ${declared} bytes cannot be right`
        : 'its end cannot be known';
      this.raise(MALFORMED, `${cause}; shown up to where the next message was looked for`);
    }
    if ((ending === 'gap' || ending === 'limit') && decoder.recordsAll && declared > present) {
      const absent = new Field(ending === 'gap' ? 'missing' : 'skipped', present, declared - present, undefined);
      absent.use = 'framing';
      decoder.fields.push(absent);
    }
  }

  private raise(kind: FindingKind, text: string, field: string | null = null): void {
    this.decoder.findings.push({ kind, text, field, target: null });
  }
}
