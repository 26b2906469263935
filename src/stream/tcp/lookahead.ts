import { MIB } from '../../base/limits.js';
import type { Side } from '../../model/endpoint.js';
import { otherSide } from '../../model/endpoint.js';
import type { Stamp } from '../../model/time.js';
import { RST, SYN } from '../../network/segment.js';
import { type Connection, dataSequence, lengthOf, type Payload } from './connection.js';
import type { Direction } from './direction.js';

interface Arrival {
  readonly connection: Connection;
  readonly side: Side;
  readonly segment: Payload;
  readonly stamp: Stamp;
  /** Its data has been moved ahead. */
  taken: boolean;
}

type Process = (connection: Connection, side: Side, segment: Payload, stamp: Stamp, taken: boolean) => void;

const MOST_SEGMENTS = 512;
const MOST_BYTES = 8 * MIB;
const MOST_SECONDS = 2;
/** How far before the first segment seen a stream with no handshake may turn out to begin. */
const MOST_EARLIER_BYTES = 16 * MIB;

/**
 * Captures are not quite in wire order: an acknowledgment can come before its data, and a retransmission can bring
 * what the capture missed. So a doubtful segment waits, with all after it, and what it lacks is moved ahead of it.
 */
export class Lookahead {
  private readonly queue: Arrival[] = [];
  private bytes = 0;
  private readonly process: Process;

  constructor(process: Process) {
    this.process = process;
  }

  push(connection: Connection, side: Side, segment: Payload, stamp: Stamp): void {
    if (this.queue.length === 0 && !connection.isDoubtful(side, segment)) {
      this.process(connection, side, segment, stamp, false);
      return;
    }
    const { sequence, acknowledgment, flags, missing } = segment;
    const bytes = Buffer.from(segment.bytes.subarray(segment.start, segment.end));
    const copy = { sequence, acknowledgment, flags, bytes, start: 0, end: bytes.length, missing };
    this.queue.push({ connection, side, segment: copy, stamp, taken: false });
    this.bytes += bytes.length;
    while (this.queue.length > 0 && (this.isFull(stamp) || !isDoubtful(this.queue[0]))) this.advance();
  }

  flush(): void {
    while (this.queue.length > 0) this.advance();
  }

  private isFull(newest: Stamp): boolean {
    const waited = (newest.time?.seconds ?? 0) - (this.queue[0].stamp.time?.seconds ?? 0);
    return this.queue.length > MOST_SEGMENTS || this.bytes > MOST_BYTES || waited > MOST_SECONDS;
  }

  private advance(): void {
    const head = this.queue[0];
    if (isDoubtful(head)) this.prepare(head);
    this.queue.shift();
    this.bytes -= head.segment.end;
    this.process(head.connection, head.side, head.segment, head.stamp, head.taken);
  }

  private prepare({ connection, side, segment }: Arrival): void {
    const later = this.queue.filter((each) => each.connection === connection && !(each.segment.flags & RST));
    const own = connection.directions[side];
    const peer = connection.directions[otherSide(side)];
    const ownLater = later.filter((arrival) => arrival.side === side);
    const peerLater = later.filter((arrival) => arrival.side !== side);
    for (const arrival of later) if (arrival.segment.flags & SYN) takeEarly(arrival);
    if (!own.started) anchor(ownLater);
    if (!peer.started) anchor(peerLater);
    connection.noteNumbers(side, segment);
    // What is taken early acknowledges bytes in turn, which may also be out of place.
    for (let moved = true; moved; ) {
      const movedPeer = fill(peerLater, peer);
      moved = fill(ownLater, own) || movedPeer;
    }
  }
}

function isDoubtful({ connection, side, segment }: Arrival): boolean {
  return connection.isDoubtful(side, segment);
}

/** A direction with no handshake begins at the lowest sequence number in sight. */
function anchor(arrivals: readonly Arrival[]): void {
  if (arrivals.length === 0) return;
  const { connection, side, segment } = arrivals[0];
  const starts = arrivals
    .filter((arrival) => lengthOf(arrival.segment) > 0)
    .map((arrival) => arrival.segment.sequence + (connection.isKeepAlive(side, arrival.segment) ? 1 : 0));
  if (connection.knowsStart(side)) connection.begin(side, segment);
  else if (starts.length > 0) {
    const distances = starts.map((start) => (starts[0] - start) | 0).filter((each) => each < MOST_EARLIER_BYTES);
    connection.directions[side].start(starts[0] - Math.max(...distances), false);
  }
}

/** Takes now the segments that the peer has already acknowledged. Returns whether there were any. */
function fill(arrivals: readonly Arrival[], direction: Direction): boolean {
  let moved = false;
  for (const arrival of arrivals) {
    const { acknowledged } = direction;
    if (!direction.lacks(acknowledged)) break;
    const offset = direction.offsetOf(dataSequence(arrival.segment));
    direction.sent = Math.max(direction.sent, Math.min(offset, acknowledged));
    if (offset >= acknowledged || arrival.taken || lengthOf(arrival.segment) === 0) continue;
    takeEarly(arrival);
    moved = true;
  }
  return moved;
}

function takeEarly(arrival: Arrival): void {
  const { connection, side, segment, stamp, taken } = arrival;
  if (taken) return;
  arrival.taken = true;
  connection.noteNumbers(side, segment);
  connection.take(side, segment, stamp);
}
