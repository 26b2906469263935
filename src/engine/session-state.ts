import type { TrackedStream } from '../kit/tracker.js';
import { type Endpoint, otherSide, type Side } from '../model/endpoint.js';
import type { Stream } from '../model/stream.js';
import type { Context } from './context.js';
import type { Protocol } from './protocol.js';
import type { GuardedTracker } from './track/guarded-tracker.js';

/** What both directions of a decoded stream share. A tracker sees it as the stream. */
export class SessionState implements TrackedStream<unknown> {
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
  /** A message has said that TLS starts after it, and the bytes that follow have not been taken to TLS yet. */
  isSuspended = false;
  private hasStartedTls = false;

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

  get label(): string | null {
    return this.stream.label;
  }

  get seenFromStart(): boolean {
    return this.stream.seenFromStart(0) && this.stream.seenFromStart(1);
  }
}
