import type { Endpoint, Peer, Side } from '../model/endpoint.js';
import { otherSide } from '../model/endpoint.js';
import type { Field } from '../model/field.js';
import type { MessageFinding } from '../model/finding.js';
import type { Message, OfferedObject, Role } from '../model/message.js';
import type { Stamp, Time } from '../model/time.js';
import type { Decoder } from './decoder.js';
import type { MessageDraft } from './draft.js';
import type { ReceiveBuffer } from './receive-buffer.js';
import type { Session } from './session.js';

export interface Extent {
  readonly length: number;
  /** How many of its bytes are at the front of the inbox. */
  readonly present: number;
  readonly stamp: Stamp;
}

/** The message that was just decoded. What few outputs read is made only on demand. */
export class DecodedMessage implements Message {
  readonly number: number;
  readonly packet: number | null;
  readonly time: Time | null;
  readonly relativeTime: number | null;
  readonly stream: number;
  readonly streamLabel: string | null;
  readonly source: Endpoint | null;
  readonly destination: Endpoint | null;
  readonly from: Peer;
  readonly offset: number;
  readonly length: number;
  readonly protocol: string;
  readonly type: string;
  readonly role: Role;
  readonly responseTo: number | null;
  readonly requestType: string | null;
  readonly latencyMs: number | null;
  readonly fields: readonly Field[];
  readonly findings: readonly MessageFinding[];
  readonly objects: readonly OfferedObject[];
  private readonly present: number;
  private readonly inbox: ReceiveBuffer;
  private readonly decoder: Decoder;

  constructor(
    session: Session,
    side: Side,
    inbox: ReceiveBuffer,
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
    this.relativeTime = time && context.origin ? nanosecondsBetween(context.origin, time) / 1e9 : null;
    this.stream = stream.number;
    this.streamLabel = stream.label;
    this.source = stream.endpoints?.[side] ?? null;
    this.destination = stream.endpoints?.[otherSide(side)] ?? null;
    this.from = draft.from;
    this.offset = inbox.offset;
    this.length = extent.length;
    this.protocol = session.protocol.name;
    this.type = String(draft.type);
    this.role = draft.role ?? (draft.from === 'client' ? 'request' : 'response');
    this.responseTo = request?.number ?? null;
    this.requestType = request?.type ?? null;
    // A request that waited on a retransmission can be complete after its response.
    this.latencyMs = request?.time && time ? Math.max(0, nanosecondsBetween(request.time, time) / 1e6) : null;
    this.fields = decoder.fields;
    this.findings = decoder.findings;
    this.objects = decoder.objects;
    this.present = extent.present;
    this.inbox = inbox;
    this.decoder = decoder;
  }

  get info(): string {
    return this.decoder.info;
  }

  get bytes(): Uint8Array {
    const { buffer, start } = this.inbox;
    return buffer.subarray(start, start + this.present);
  }
}

function nanosecondsBetween(from: Time, to: Time): number {
  return (to.seconds - from.seconds) * 1e9 + (to.nanoseconds - from.nanoseconds);
}
