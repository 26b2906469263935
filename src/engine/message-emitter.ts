import type { PairKey, Place } from '../kit/dissector.js';
import { DUPLICATE_REQUEST_ID, UNMATCHED_RESPONSE } from '../kit/findings.js';
import { otherSide, type Peer, type Side } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import type { Stamp } from '../model/time.js';
import { DecodedMessage, type Extent } from './decoded-message.js';
import type { Decoder } from './decoder.js';
import { blame, findMistake, lacksCause, MOST_VAIN_DIAGNOSES } from './diagnose/index.js';
import { type MessageDraft, POSTPONE, type RequestFinder, UNKNOWN } from './draft.js';
import type { Ending, FrameSink } from './frame/frame-sink.js';
import { OpenRequest } from './pair/open-request.js';
import type { ResponseClues } from './pair/open-requests.js';
import type { Pairing } from './pair/pairing.js';
import { explainPartialMessage, keepsLength } from './partial-message.js';
import type { ReceiveBuffer } from './receive-buffer.js';
import type { SessionState } from './session-state.js';
import { MessageView } from './track/message-view.js';

const NO_STAMP: Stamp = { packet: null, time: null };
const PLAUSIBILITY_RANK = { no: 0, maybe: 1, yes: 2 } as const;

/** Decodes the messages of one side, and hands each to pairing, the tracker and the listener. */
export class MessageEmitter implements FrameSink, RequestFinder {
  /** Who sent the message at the front. It changes only where one side holds both directions. */
  private from: Peer;
  /** The offset of the last message that `begin` saw. */
  private begunAt = -1;
  /** Of that message's first byte. The receive buffer does not keep it while a long message arrives. */
  private firstStamp: Stamp = NO_STAMP;
  private pipelined = false;
  private mayPostpone = false;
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

  get isSuspended(): boolean {
    return this.session.isSuspended;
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
      if (this.side === 0) this.session.senders?.begin(received.offset, this.sender);
    }
    return this.draftFor(received);
  }

  emitWhole(received: ReceiveBuffer, length: number, mayPostpone: boolean): number {
    const { decoder } = this;
    const draft = this.draftFor(received);
    this.mayPostpone = mayPostpone;
    if (!decoder.decode(received.buffer, received.start, length, length, draft)) return 0;
    const { findings } = decoder;
    const diagnosed = findings.length > 0 && lacksCause(findings) ? this.emitFaulty(received, length) : 0;
    if (diagnosed > 0) return diagnosed;
    // A message that broke before it showed its role may have been a request or a response.
    if (draft.role === null && decoder.wasStopped) this.noteLostMessages();
    this.handOver(received, draft, length, length, 'whole');
    return length;
  }

  emitDiagnosed(received: ReceiveBuffer, decodedLength: number | null): number {
    if (this.session.vainDiagnoses >= MOST_VAIN_DIAGNOSES) return 0;
    const { decoder } = this;
    const draft = this.draftFor(received);
    const mistake = findMistake(this.session.protocol, received, draft);
    this.session.vainDiagnoses = mistake ? 0 : this.session.vainDiagnoses + 1;
    if (!mistake) return 0;
    const { length } = mistake;
    this.mayPostpone = false;
    if (length !== decodedLength) decoder.decode(received.buffer, received.start, length, length, draft);
    if (draft.role === null) this.noteLostMessages();
    blame(decoder.findings, mistake, length !== decodedLength);
    this.handOver(received, draft, length, length, 'whole');
    return length;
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

  noteSkippedBytes(): void {
    this.pairing.noteLostResponses(this.side);
  }

  report(kind: FindingKind, text: string): void {
    this.session.stream.report(kind, text);
  }

  findRequest(key: PairKey | undefined, fits: ResponseClues['fits']): OpenRequest | null {
    const request = this.pairing.findRequest(otherSide(this.sender), { key, stamp: this.firstStamp, fits });
    if (request === null && this.mayPostpone && this.pairing.tryPostpone(this.side)) throw POSTPONE;
    return request;
  }

  private emitFaulty(received: ReceiveBuffer, length: number): number {
    return this.session.context.checkEffort.spend(this.decoder.findings, () => this.emitDiagnosed(received, length));
  }

  private get peer(): Peer {
    return this.side === this.session.clientSide ? 'client' : 'server';
  }

  /** The side that pairing books the message at the front under. */
  private get sender(): Side {
    return this.from === this.peer ? this.side : otherSide(this.side);
  }

  private get decoder(): Decoder {
    return this.session.decoder;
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
    const length = keepsLength(ending, declared) ? declared : present;
    pairing.release(side);
    if (draft.opens && received.offset === 0 && session.messages === 0) pairing.noteOpening(side);
    session.messages++;
    session.context.messages++;
    const extent = { length, present, firstStamp: this.firstStamp, stamp };
    const message = new DecodedMessage(session, side, received, draft, decoder, extent);
    const request = this.pair(message, draft, extent);
    if (session.tracker) {
      session.context.trackedRequest = draft.role === 'request' ? request : null;
      session.tracker.message(new MessageView(message, session, request, draft.facts, decoder, ending === 'whole'));
      session.context.trackedRequest = null;
    }
    if (request && draft.role === 'request' && decoder.findings.length > 0)
      request.errorCode = decoder.findings.find(({ kind }) => kind.severity === 'error')?.kind.code ?? null;
    session.context.listener.message(message);
    if (draft.charged !== 0) session.charge(draft.charged);
    if (draft.endsClearText) session.suspend();
    // The draft's Info holds on to the message's bytes.
    draft.reset();
  }

  /** Returns the request that the message is or answers. */
  private pair(message: DecodedMessage, draft: MessageDraft, extent: Extent): OpenRequest | null {
    const { pairing, sender, decoder } = this;
    if (draft.role === 'request') {
      const holder = pairing.holderOf(sender, draft.key);
      if (holder)
        decoder.add(DUPLICATE_REQUEST_ID, `#${holder.number} ${holder.type} has the same id, and is still open`);
      const info = this.session.context.needs.info ? message.info : '';
      const request = new OpenRequest(message, info, extent, draft, this.session, this.side);
      pairing.addRequest(sender, request);
      return request;
    }
    if (draft.role !== 'response') return null;
    const requester = otherSide(sender);
    const { answers: request, more } = draft;
    // Where one side holds both directions, the request may be among the bytes after this message.
    if (request === null && requester !== this.side && pairing.knowsAllRequests(requester))
      decoder.add(UNMATCHED_RESPONSE, 'it answers no open request');
    pairing.addResponse(requester, { number: message.number, request, more, stamp: extent.firstStamp });
    return request;
  }
}
