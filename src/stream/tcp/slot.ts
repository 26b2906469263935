import { otherSide, type Side } from '../../model/endpoint.js';
import type { Stamp } from '../../model/time.js';
import { ACK, Segment, SYN } from '../../network/segment.js';
import type { RecencyList } from '../recency-list.js';
import type { Connection } from './connection.js';
import { Entry } from './connection-table.js';
import { copyOf, type Payload } from './payload.js';
import { Sender } from './sender.js';

/**
 * A SYN or SYN-ACK with other numbers than those of the open connection. It is a stray unless the traffic goes on from
 * its numbers, and then it began a new connection.
 */
export class Challenger {
  /** The stream that it would begin. */
  readonly number: number;
  readonly side: Side;
  readonly segment: Segment;
  readonly stamp: Stamp;

  constructor(number: number, side: Side, segment: Segment, stamp: Stamp) {
    this.number = number;
    this.side = side;
    this.segment = Object.assign(new Segment(), segment, copyOf(segment), { addresses: segment.addresses.slice() });
    this.stamp = stamp;
  }

  isConfirmedBy(side: Side, { flags, sequence, acknowledgment }: Payload, sender: Sender): boolean {
    if (side === this.side) return !(flags & SYN) && sender.prefers(this.segment.sequence, sequence);
    return (flags & ACK) !== 0 && sender.prefers(this.segment.sequence, acknowledgment);
  }
}

/** What is kept for an address and port pair, also for a while after its connection has ended. */
export class Slot extends Entry {
  readonly number: number;
  /** Null once it was evicted. */
  connection: Connection | null = null;
  challenger: Challenger | null = null;
  /** Its place among those whose connection has ended or was evicted. */
  list: RecencyList<Slot> | null = null;
  older: Slot | null = null;
  newer: Slot | null = null;
  private readonly first = new Sender();
  private readonly second = new Sender();

  constructor(segment: Segment, number: number) {
    super(segment);
    this.number = number;
  }

  sender(side: Side): Sender {
    return side === 0 ? this.first : this.second;
  }

  get isEmpty(): boolean {
    return this.first.isEmpty && this.second.isEmpty;
  }

  /** Whether the challenger is only a second answer to the same SYN, which a server with SYN cookies may give. */
  isSecondAnswer({ side, segment }: Challenger): boolean {
    const own = this.sender(side);
    if (!(segment.flags & ACK) || !own.isEmpty) return false;
    return !own.sawSyn || this.sender(otherSide(side)).couldBeginAt(segment.acknowledgment - 1);
  }
}
