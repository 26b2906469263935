import type { Endpoint, Peer, Side } from '../model/endpoint.js';
import { otherSide } from '../model/endpoint.js';
import type { Field } from '../model/field.js';
import type { MessageFinding } from '../model/finding.js';
import type { Message, OfferedObject } from '../model/message.js';
import type { Role } from '../model/message-head.js';
import type { Stream } from '../model/stream.js';
import { millisecondsBetween, type Stamp, type Time, type Timing } from '../model/time.js';
import type { Decoder } from './decoder.js';
import type { MessageDraft } from './draft.js';
import type { ReceiveBuffer } from './receive-buffer.js';
import type { SessionState } from './session-state.js';

export interface Extent {
  readonly length: number;
  /** How many of its bytes are at the front of the receive buffer. */
  readonly present: number;
  /** Of its first byte and its last. */
  readonly firstStamp: Stamp;
  readonly stamp: Stamp;
}

/** The message that was just decoded. What few outputs read is made only on demand. */
export class DecodedMessage implements Message {
  readonly number: number;
  readonly packet: number | null;
  readonly time: Time | null;
  readonly stream: number;
  readonly from: Peer;
  readonly offset: number;
  readonly length: number;
  readonly protocol: string;
  readonly type: string;
  readonly subtype: string | null;
  readonly role: Role;
  readonly responseTo: number | null;
  readonly requestType: string | null;
  readonly latencyMs: number | null;
  readonly timing: Timing | null;
  readonly isFirstResponse: boolean;
  readonly isLastResponse: boolean;
  readonly findings: readonly MessageFinding[];
  readonly side: Side;
  private readonly extent: Extent;
  private readonly received: ReceiveBuffer;
  private readonly decoder: Decoder;
  private readonly session: SessionState;

  constructor(
    session: SessionState,
    side: Side,
    received: ReceiveBuffer,
    draft: MessageDraft,
    decoder: Decoder,
    extent: Extent,
  ) {
    const { context, stream } = session;
    const { packet, time } = extent.stamp;
    const request = draft.answers;
    this.number = context.messages;
    this.packet = packet;
    this.time = time;
    this.stream = stream.number;
    this.from = draft.from;
    this.offset = received.offset;
    this.length = extent.length;
    this.protocol = session.protocol.name;
    this.type = String(draft.type);
    this.subtype = typeof draft.subtype === 'string' ? draft.subtype : (request?.subtype ?? null);
    this.role = draft.role ?? (draft.from === 'client' ? 'request' : 'response');
    this.responseTo = request?.number ?? null;
    this.requestType = request?.type ?? null;
    // A request that waited on a retransmission can be complete after its response.
    this.latencyMs = request?.time && time ? Math.max(0, millisecondsBetween(request.time, time)) : null;
    this.timing = request && stream.timing(request.stamp, extent.firstStamp, extent.stamp);
    this.isFirstResponse = request !== null && !request.partlyAnswered;
    this.isLastResponse = request !== null && !draft.more;
    this.findings = decoder.findings;
    this.side = side;
    this.extent = extent;
    this.received = received;
    this.decoder = decoder;
    this.session = session;
  }

  get relativeTime(): number | null {
    return this.session.context.relativeTime(this.time);
  }

  get streamLabel(): string | null {
    return this.session.stream.label;
  }

  get source(): Endpoint | null {
    return this.session.stream.endpoints?.[this.side] ?? null;
  }

  get destination(): Endpoint | null {
    return this.session.stream.endpoints?.[otherSide(this.side)] ?? null;
  }

  get fields(): readonly Field[] {
    return this.decoder.fields;
  }

  get objects(): readonly OfferedObject[] {
    return this.decoder.objects;
  }

  get searchable(): readonly Field[] | undefined {
    return this.decoder.searchable;
  }

  get isUnsearchable(): boolean {
    return this.decoder.isUnsearchable;
  }

  get carriers(): Stream {
    return this.session.innermost;
  }

  get info(): string {
    return this.decoder.info;
  }

  get bytes(): Uint8Array {
    const { buffer, start } = this.received;
    return buffer.subarray(start, start + this.extent.present);
  }

  get fillsDelivery(): boolean {
    const { received, extent } = this;
    return extent.firstStamp === extent.stamp && received.atDeliveryStart && received.isDeliveryEdge(extent.length);
  }
}
