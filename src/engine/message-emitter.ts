import { expectKind } from '../kit/checked-reader.js';
import type { PairKey, Place } from '../kit/dissector.js';
import { UNMATCHED_RESPONSE } from '../kit/findings.js';
import type { FindingDetails } from '../kit/tracker.js';
import { otherSide, type Peer, type Side } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import type { Stamp } from '../model/time.js';
import { DecodedMessage, headOfRequest } from './decoded-message.js';
import { type Decoder, diagnosisIn } from './decoder.js';
import { type MessageDraft, POSTPONE, type RequestFinder, UNKNOWN } from './draft.js';
import type { Ending, FrameSink } from './frame/frame-sink.js';
import { OpenRequest, type RequestOrigin } from './pair/open-request.js';
import type { Pairing } from './pair/pairing.js';
import { explainPartialMessage } from './partial-message.js';
import type { ReceiveBuffer } from './receive-buffer.js';
import type { SessionState } from './session-state.js';
import { MessageView } from './track/message-view.js';

const PLAUSIBILITY_RANK = { no: 0, maybe: 1, yes: 2 } as const;

/** Decodes the messages of one side, and hands each to pairing, the tracker and the listener. */
export class MessageEmitter implements FrameSink, RequestFinder, RequestOrigin {
  /** Who sent the message at the front. It changes only where one side holds both directions. */
  private from: Peer;
  /** The offset of the last message that `begin` saw. */
  private begunAt = -1;
  /** Of that message's first byte. The receive buffer does not keep it while a long message arrives. */
  private firstStamp: Stamp | null = null;
  private pipelined = false;
  private mayPostpone = false;
  /** The request that the tracker is being shown, whose findings are not late yet. */
  private current: OpenRequest | null = null;
  private readonly session: SessionState;
  private readonly pairing: Pairing;
  private readonly side: Side;

  constructor(session: SessionState, pairing: Pairing, side: Side) {
    this.session = session;
    this.pairing = pairing;
    this.side = side;
    this.from = this.peer;
  }

  get sawStart(): boolean {
    return this.session.stream.seenFromStart(this.side);
  }

  laterPlace(): Place<unknown, unknown> {
    const { state, protocol } = this.session;
    return { from: this.peer, state, options: protocol.options, atStart: false };
  }

  begin(received: ReceiveBuffer): Place<unknown, unknown> {
    if (this.begunAt !== received.offset) {
      this.begunAt = received.offset;
      this.firstStamp = received.markAt(1).stamp;
      this.pipelined = this.pairing.awaitsResponse(this.side);
      if (this.session.isUnmarked && received.atDeliveryStart) this.inferSender(received);
    }
    return this.draftFor(received);
  }

  emitWhole(received: ReceiveBuffer, length: number, mayPostpone: boolean): boolean {
    const draft = this.draftFor(received);
    this.mayPostpone = mayPostpone;
    if (!this.decoder.decode(received.buffer, received.start, length, length, draft)) return false;
    this.handOver(received, draft, length, length, 'whole');
    return true;
  }

  emitPart(received: ReceiveBuffer, present: number, declared: number, ending: Exclude<Ending, 'whole'>): boolean {
    const { decoder } = this;
    const draft = this.draftFor(received);
    const hasLength = Number.isFinite(declared);
    this.mayPostpone = false;
    decoder.decode(
      received.buffer,
      received.start,
      present,
      ending === 'broken' && !hasLength ? present : declared,
      draft,
    );
    const isUnrecognisable = ending === 'gap' && (draft.type === UNKNOWN || !hasLength);
    if (isUnrecognisable || draft.role === null) this.noteLostMessages();
    if (isUnrecognisable) return false;
    explainPartialMessage(decoder, ending, present, declared, this.session.context.messageLimit);
    this.handOver(received, draft, present, declared, ending);
    return true;
  }

  noteGap(): void {
    this.pairing.noteGap();
    this.session.tracker?.loss(this.session, this.peer);
  }

  noteLostMessages(): void {
    this.pairing.noteLostMessages(this.side);
    this.session.tracker?.loss(this.session, this.peer);
  }

  report(kind: FindingKind, text: string): void {
    this.session.stream.report(kind, text);
  }

  findRequest(key: PairKey | undefined): OpenRequest | null {
    const request = this.pairing.findRequest(otherSide(this.sender), key);
    if (request === null && this.mayPostpone && this.pairing.tryPostpone(this.side)) throw POSTPONE;
    return request;
  }

  reportOnRequest(request: OpenRequest, kind: FindingKind, text: string, details?: FindingDetails): void {
    const { session } = this;
    expectKind(kind);
    if (request === this.current) this.decoder.report(kind, String(text), details);
    else {
      const message = headOfRequest(request, session, this.side);
      const finding = { kind, text: String(text), stream: message.stream, message, ...diagnosisIn(details) };
      session.context.listener.finding(finding);
    }
  }

  private get peer(): Peer {
    return this.side === this.session.clientSide ? 'client' : 'server';
  }

  /** The side that pairing books the message at the front under. */
  private get sender(): Side {
    return this.from === this.peer ? this.side : otherSide(this.side);
  }

  private get decoder(): Decoder {
    return this.session.protocol.decoder(this.session.context.needs);
  }

  /** All streams of a protocol share one draft, which keeps an idle stream small. */
  private draftFor(received: ReceiveBuffer): MessageDraft {
    const { draft } = this.session.protocol;
    draft.from = this.from;
    draft.state = this.session.state;
    draft.finder = this;
    draft.atStart = received.offset === 0 && this.sawStart;
    draft.pipelined = this.pipelined;
    draft.losses = this.pairing.losses;
    return draft;
  }

  /** Lines pasted from a log may hold both directions with nothing to mark them, so the better fit decides. */
  private inferSender({ buffer, start, end }: ReceiveBuffer): void {
    const { protocol } = this.session;
    const rank = (from: Peer): number => {
      const plausibility = protocol.probe(buffer, start, end, { ...this.laterPlace(), from });
      return PLAUSIBILITY_RANK[protocol.needed > 0 ? 'maybe' : plausibility];
    };
    const other = this.from === 'client' ? 'server' : 'client';
    if (rank(other) > rank(this.from)) this.from = other;
  }

  private handOver(
    received: ReceiveBuffer,
    draft: MessageDraft,
    present: number,
    declared: number,
    ending: Ending,
  ): void {
    const { session, pairing, side, decoder } = this;
    const { stamp } = received.markAt(present);
    const length = ending === 'gap' || ending === 'limit' ? declared : present;
    pairing.release(side);
    if (draft.opens && received.offset === 0 && session.messages === 0) pairing.noteOpening(side);
    session.messages++;
    session.context.messages++;
    const extent = { length, present, firstStamp: this.firstStamp ?? stamp, stamp };
    const message = new DecodedMessage(session, side, received, draft, decoder, extent);
    const request = this.pair(message, draft, stamp);
    if (session.tracker) {
      this.current = draft.role === 'request' ? request : null;
      session.tracker.message(new MessageView(message, session, request, draft.facts, decoder, ending === 'whole'));
      this.current = null;
    }
    session.context.listener.message(message);
    // The draft's Info holds on to the message's bytes.
    draft.reset();
  }

  /** Returns the request that the message is or answers. */
  private pair(message: DecodedMessage, draft: MessageDraft, stamp: Stamp): OpenRequest | null {
    const { pairing, sender } = this;
    if (draft.role === 'request') {
      const request = new OpenRequest(message, this.session.context.needs.info ? message.info : '', stamp, draft, this);
      pairing.addRequest(sender, request);
      return request;
    }
    if (draft.role !== 'response') return null;
    const requester = otherSide(sender);
    // Where one side holds both directions, the request may be among the bytes after this message.
    if (draft.answers === null && requester !== this.side && pairing.knowsAllRequests(requester))
      this.decoder.add(UNMATCHED_RESPONSE, 'it answers no open request');
    pairing.addResponse(requester, draft.answers, draft.more);
    return draft.answers;
  }
}
