import { expectKind } from '../../kit/checked-reader.js';
import type { FindingDetails, TrackedMessage, TrackedRequest, TrackedStream } from '../../kit/tracker.js';
import type { Peer } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { MessageHead, Role } from '../../model/message-head.js';
import type { Time } from '../../model/time.js';
import type { Decoder } from '../decoder.js';

/** The message that was just decoded, as a tracker sees it. */
export class MessageView implements TrackedMessage<unknown, unknown> {
  readonly number: number;
  readonly packet: number | null;
  readonly time: Time | null;
  readonly type: string;
  readonly from: Peer;
  readonly role: Role;
  readonly facts: unknown;
  readonly stream: TrackedStream<unknown>;
  readonly request: TrackedRequest<unknown> | null;
  readonly isSound: boolean;
  private readonly decoder: Decoder;

  constructor(
    head: MessageHead,
    stream: TrackedStream<unknown>,
    request: TrackedRequest<unknown> | null,
    facts: unknown,
    decoder: Decoder,
    isWhole: boolean,
  ) {
    this.number = head.number;
    this.packet = head.packet;
    this.time = head.time;
    this.type = head.type;
    this.from = head.from;
    this.role = head.role;
    this.facts = facts;
    this.stream = stream;
    this.request = request;
    this.isSound = isWhole && !decoder.findings.some(({ kind }) => kind.severity === 'error');
    this.decoder = decoder;
  }

  report(kind: FindingKind, text: string, details?: FindingDetails): void {
    expectKind(kind);
    this.decoder.report(kind, String(text), details);
  }
}
