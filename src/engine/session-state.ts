import { expectKind } from '../kit/checked-reader.js';
import type { FindingDetails, TrackedStream } from '../kit/tracker.js';
import { type Endpoint, otherSide, type Side } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import type { MessageHead } from '../model/message-head.js';
import type { Stream } from '../model/stream.js';
import type { Context } from './context.js';
import { type Decoder, diagnosisIn } from './decoder.js';
import type { OpenRequest, RequestOrigin } from './pair/open-request.js';
import type { Protocol } from './protocol.js';
import type { SenderSorter } from './sender-sorter.js';
import type { GuardedTracker } from './track/guarded-tracker.js';

/** What both directions of a decoded stream share. A tracker sees it as the stream. */
export class SessionState implements TrackedStream<unknown>, RequestOrigin {
  readonly stream: Stream;
  /** The stream inside TLS, once that has started in the middle of `stream`. */
  innermost: Stream;
  readonly protocol: Protocol;
  readonly clientSide: Side;
  readonly context: Context;
  readonly tracker: GuardedTracker | null;
  /** The dissector's own. */
  readonly state: unknown;
  /** How many messages have been handed over. */
  messages = 0;
  /** Nothing so far tells who sent which bytes, so side 0 may hold both directions. */
  isUnmarked: boolean;
  /** Is told who sent each message of such a stream. */
  senders: SenderSorter | null = null;
  /** A message has said that TLS starts after it, and the bytes that follow have not been taken to TLS yet. */
  isSuspended = false;
  /** How many faults in a row had no known cause. */
  vainDiagnoses = 0;
  private hasStartedTls = false;
  private charged = 0;

  /** Throws DissectorFailure. */
  constructor(stream: Stream, protocol: Protocol, clientSide: Side, context: Context) {
    this.stream = this.innermost = stream;
    this.protocol = protocol;
    this.clientSide = clientSide;
    this.context = context;
    this.state = protocol.createState();
    this.tracker = context.trackerOf(protocol);
    this.isUnmarked = !stream.tells.directions && stream.client === null;
  }

  /** Counts memory that the stream keeps until `release`. */
  charge(bytes: number): void {
    const change = Math.max(bytes, -this.charged);
    this.charged += change;
    this.context.memory.charge(change);
  }

  release(): void {
    this.charge(-this.charged);
  }

  /** Stops both directions at the start of TLS. A stream has only one such place. */
  suspend(): void {
    this.isSuspended = !this.hasStartedTls;
    this.hasStartedTls = true;
  }

  get number(): number {
    return this.stream.number;
  }

  get client(): Endpoint | null {
    return this.stream.endpoints?.[this.clientSide] ?? null;
  }

  get server(): Endpoint | null {
    return this.stream.endpoints?.[otherSide(this.clientSide)] ?? null;
  }

  get target(): Endpoint | null {
    return this.stream.target;
  }

  get label(): string | null {
    return this.stream.label;
  }

  get seenFromStart(): boolean {
    return this.stream.seenFromStart(0) && this.stream.seenFromStart(1);
  }

  get decoder(): Decoder {
    return this.protocol.decoder(this.context.needs);
  }

  headOf(request: OpenRequest): MessageHead {
    const { context, stream, protocol } = this;
    const { number, packet, time, side, from, offset, length, type, subtype, info } = request;
    return {
      number,
      packet,
      time,
      relativeTime: context.relativeTime(time),
      stream: stream.number,
      streamLabel: stream.label,
      source: stream.endpoints?.[side] ?? null,
      destination: stream.endpoints?.[otherSide(side)] ?? null,
      from,
      offset,
      length,
      protocol: protocol.name,
      type,
      subtype,
      role: 'request',
      responseTo: null,
      requestType: null,
      latencyMs: null,
      timing: null,
      isFirstResponse: false,
      isLastResponse: false,
      info,
    };
  }

  reportOnRequest(request: OpenRequest, kind: FindingKind, text: string, details?: FindingDetails): void {
    expectKind(kind);
    const finding = { kind, text: String(text), stream: this.number, ...diagnosisIn(details) };
    if (request === this.context.trackedRequest) this.decoder.report(kind, finding.text, details);
    else this.context.listener.finding({ ...finding, message: request.head });
  }
}
