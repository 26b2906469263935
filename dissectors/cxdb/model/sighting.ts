/** Who saw a fact and when. Every judgement of the model rests on these relations. */
import type { TrackedRequest } from '../../../src/kit/index.js';
import type { Facts, Id, Reply, Request } from '../facts.js';

/** One connection talks to one run of the server, since a restart ends it. Places in the capture are NaN if unknown. */
export class Connection {
  /** The server ran at least from the first reply to the last request that it answered. Both are 0 until then. */
  firstReplyAt = 0;
  lastAnsweredAt = 0;
  /** Shared by connections whose ids continue each other without a gap. */
  lineage: number;
  hasLoss = false;

  constructor(lineage: number) {
    this.lineage = lineage;
  }

  /** Whether both were in use at one time, so that no restart can lie between them. */
  overlaps(other: Connection): boolean {
    return this === other || (this.lastAnsweredAt > other.firstReplyAt && other.lastAnsweredAt > this.firstReplyAt);
  }
}

/** A reply, as the source of a fact. */
export interface Sighting {
  readonly connection: Connection;
  readonly number: number;
  readonly at: number;
  readonly requestNumber: number;
  readonly requestAt: number;
  /** The time of the request, or NaN. */
  readonly seconds: number;
}

/** A request with its reply. */
export interface Exchange<R extends Reply = Reply> {
  readonly request: Request;
  readonly reply: R;
  readonly seen: Sighting;
  readonly requestMessage: TrackedRequest<Facts>;
  readonly replyMessage: Pick<TrackedRequest<Facts>, 'report' | 'time'>;
}

/** An id with the reply that showed it. */
export interface Mark {
  readonly id: Id;
  readonly seen: Sighting;
}

/** Whether the server had done the one before it began the other. Replies on two connections may cross. */
export function precedes(earlier: Sighting, later: Sighting): boolean {
  return earlier.connection === later.connection
    ? earlier.requestNumber < later.requestNumber
    : earlier.at < later.requestAt;
}

/** Enough for an error. */
export function isSameRun(a: Sighting, b: Sighting): boolean {
  return a.connection.overlaps(b.connection);
}

/** Enough for a warning: after a restart, unseen writers would have had to bring the ids to the very same point. */
export function isSameLineage(a: Sighting, b: Sighting): boolean {
  return a.connection.lineage === b.connection.lineage || isSameRun(a, b);
}

/** NaN if the input has no times. */
export function secondsOf({ time }: Pick<TrackedRequest<Facts>, 'time'>): number {
  return time ? time.seconds + time.nanoseconds / 1e9 : Number.NaN;
}
