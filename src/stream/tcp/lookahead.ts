import { MIB } from '../../base/limits.js';
import { otherSide, type Side } from '../../model/endpoint.js';
import { millisecondsBetween, type Stamp } from '../../model/time.js';
import { RST, SYN } from '../../network/segment.js';
import type { Connection } from './connection.js';
import type { Direction } from './direction.js';
import { copyOf, dataSequence, distance, lengthOf, type Payload } from './payload.js';

interface Arrival {
  readonly connection: Connection;
  readonly side: Side;
  readonly segment: Payload;
  readonly stamp: Stamp;
  /** It has been moved ahead of its turn. */
  taken: boolean;
  /** The next in the whole queue, and the next of the same side of the same connection that may not be taken yet. */
  next: Arrival | null;
  nextOfSide: Arrival | null;
}

/** The arrivals of one side of a connection that are not taken yet. Taken ones are unlinked when they are passed. */
class Waiting {
  first: Arrival | null = null;
  private last: Arrival | null = null;

  add(arrival: Arrival): void {
    if (this.first && this.last) this.last.nextOfSide = arrival;
    else this.first = arrival;
    this.last = arrival;
  }

  /** Visits the first of them, until `visit` returns false. */
  each(visit: (arrival: Arrival) => boolean): void {
    this.trim();
    for (let arrival = this.first, steps = 0; arrival && steps <= LEAST_SEGMENTS; steps++) {
      if (!arrival.taken && !visit(arrival)) return;
      arrival = arrival.nextOfSide;
    }
  }

  trim(): void {
    while (this.first?.taken) this.first = this.first.nextOfSide;
  }
}

type Process = (connection: Connection, side: Side, segment: Payload, stamp: Stamp, taken: boolean) => void;

/** A doubtful segment waits for this many others, and on a busy link for as many as two taps' clocks may differ by. */
const LEAST_SEGMENTS = 512;
const MOST_SKEW_MS = 100;
const MOST_WAIT_MS = 2500;
const MOST_BYTES = 16 * MIB;
/** Roughly what an arrival costs besides its bytes. */
const ARRIVAL_BYTES = 400;
/** How far before the first segment seen a stream with no handshake may turn out to begin. */
const MOST_EARLIER_BYTES = 16 * MIB;

/**
 * Captures are not quite in wire order: an acknowledgment can come before its data, and a retransmission can bring
 * what the capture missed. So a doubtful segment waits, with all after it, and what it lacks is moved ahead of it.
 * Bytes are thus delivered after those that their sender had acknowledged, whatever the clocks say.
 */
export class Lookahead {
  private head: Arrival | null = null;
  private tail: Arrival | null = null;
  private count = 0;
  private bytes = 0;
  private readonly waiting = new Map<Connection, readonly [Waiting, Waiting]>();
  private readonly process: Process;

  constructor(process: Process) {
    this.process = process;
  }

  push(connection: Connection, side: Side, segment: Payload, stamp: Stamp): void {
    if (this.head === null && !connection.isDoubtful(side, segment)) {
      this.process(connection, side, segment, stamp, false);
      return;
    }
    this.enqueue({ connection, side, segment: copyOf(segment), stamp, taken: false, next: null, nextOfSide: null });
    while (this.head && (!isDoubtful(this.head) || this.hasWaitedEnough(this.head, stamp))) this.advance(this.head);
  }

  holds(connection: Connection): boolean {
    return this.waiting.has(connection);
  }

  /** Stops waiting, for all segments or until none of this connection is left. */
  flush(connection?: Connection): void {
    while (this.head && (!connection || this.holds(connection))) this.advance(this.head);
  }

  private enqueue(arrival: Arrival): void {
    if (this.head && this.tail) this.tail.next = arrival;
    else this.head = arrival;
    this.tail = arrival;
    this.count++;
    this.bytes += ARRIVAL_BYTES + arrival.segment.end;
    const sides = this.waiting.get(arrival.connection) ?? [new Waiting(), new Waiting()];
    this.waiting.set(arrival.connection, sides);
    sides[arrival.side].add(arrival);
  }

  private hasWaitedEnough({ stamp }: Arrival, newest: Stamp): boolean {
    const waited = stamp.time && newest.time ? millisecondsBetween(stamp.time, newest.time) : null;
    if (this.bytes > MOST_BYTES || (waited ?? 0) > MOST_WAIT_MS) return true;
    return this.count > LEAST_SEGMENTS && (waited === null || Math.abs(waited) > MOST_SKEW_MS);
  }

  private advance(head: Arrival): void {
    const { connection, side, segment } = head;
    const sides = this.waiting.get(connection);
    if (sides && isDoubtful(head)) prepare(head, sides[side], sides[otherSide(side)]);
    const { taken } = head;
    head.taken = true;
    this.head = head.next;
    if (!this.head) this.tail = null;
    this.count--;
    this.bytes -= ARRIVAL_BYTES + segment.end;
    sides?.[0].trim();
    sides?.[1].trim();
    if (sides && !sides[0].first && !sides[1].first) this.waiting.delete(connection);
    this.process(connection, side, segment, head.stamp, taken);
  }
}

function isDoubtful({ connection, side, segment }: Arrival): boolean {
  return connection.isDoubtful(side, segment);
}

function prepare({ connection, side, segment }: Arrival, ownLater: Waiting, peerLater: Waiting): void {
  const own = connection.direction(side);
  const peer = connection.direction(otherSide(side));
  if (!own.started) takeSyn(ownLater);
  if (!peer.started) takeSyn(peerLater);
  if (!own.started) anchor(ownLater);
  if (!peer.started) anchor(peerLater);
  if (peer.hints) peer.hints.isAbsent = true;
  connection.noteNumbers(side, segment);
  // What is taken early acknowledges bytes in turn, which may also be out of place.
  for (let moved = true; moved; ) {
    const movedPeer = fill(peerLater, peer);
    moved = fill(ownLater, own) || movedPeer;
  }
}

function takeSyn(arrivals: Waiting): void {
  arrivals.each((arrival) => {
    if ((arrival.segment.flags & (SYN | RST)) === SYN) takeEarly(arrival);
    return !arrival.taken;
  });
}

/** A direction with no handshake begins at the lowest sequence number in sight. */
function anchor(arrivals: Waiting): void {
  const { first } = arrivals;
  if (!first) return;
  const { connection, side } = first;
  const starts: number[] = [];
  arrivals.each(({ segment }) => {
    if (lengthOf(segment) + segment.padding > 0)
      starts.push(segment.sequence + (connection.isKeepAlive(side, segment) ? 1 : 0));
    return true;
  });
  const direction = connection.direction(side);
  const announced = direction.hints?.start ?? null;
  if (announced !== null) direction.start(announced, true);
  else if (starts.length > 0) {
    const distances = starts.map((start) => distance(start, starts[0])).filter((each) => each < MOST_EARLIER_BYTES);
    direction.start(starts[0] - Math.max(...distances), false);
  }
}

/** Takes now the segments that the peer has already acknowledged. Returns whether there were any. */
function fill(arrivals: Waiting, direction: Direction): boolean {
  let moved = false;
  arrivals.each((arrival) => {
    const { acknowledged } = direction;
    if (!direction.lacks(acknowledged)) return false;
    if (arrival.segment.flags & RST) return true;
    const offset = direction.offsetOf(dataSequence(arrival.segment));
    direction.sent = Math.max(direction.sent, Math.min(offset, acknowledged));
    if (offset >= acknowledged) return true;
    takeEarly(arrival);
    moved = true;
    return true;
  });
  return moved;
}

function takeEarly(arrival: Arrival): void {
  const { connection, side, segment, stamp } = arrival;
  arrival.taken = true;
  connection.noteNumbers(side, segment);
  connection.take(side, segment, stamp);
}
