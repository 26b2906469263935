import { MIB } from '../../base/limits.js';
import type { MemoryBudget } from '../../base/memory-budget.js';
import { otherSide, type Side } from '../../model/endpoint.js';
import type { Downstream } from '../../model/stream.js';
import type { Stamp, Time } from '../../model/time.js';
import { ACK, RST, type Segment, SYN } from '../../network/segment.js';
import { OpenStreams } from '../open-streams.js';
import { WORTH } from '../outer-stream.js';
import { RecencyList } from '../recency-list.js';
import { Connection } from './connection.js';
import { ConnectionTable, Entry } from './connection-table.js';
import { Lookahead } from './lookahead.js';
import { lengthOf, type Payload } from './payload.js';
import { SharedBuffers } from './shared-buffers.js';
import { Challenger, Slot } from './slot.js';

/** The memory of an idle connection, from its slot to its carrier detector. */
const CONNECTION_BYTES = 1500;
/** After a reset the peer's bytes may still be on their way. */
const LINGER_SEGMENTS = 256;
/** How many port pairs are remembered after their connection has ended, so that its last packets keep their number. */
const REMEMBERED_ENDED = 16_384;
/** They are not charged to the budget, so a small one remembers fewer. */
const ENDED_SHARE = 1 / 8;
/** An evicted connection may go on at any time. So many are always remembered, and more within a share of the budget. */
const REMEMBERED_EVICTED = 4096;
const MOST_EVICTED = 131_072;
const EVICTED_SHARE = 1 / 3;
const EVICTED_BYTES = 380;
/** Bytes this far before where a connection ended belong to a new one, whose handshake was missed. */
const FAR_BYTES = 16 * MIB;

/** Sorts segments into connections, numbered as in Wireshark, and frees each when it ends. */
export class Reassembler {
  private readonly table = new ConnectionTable<Slot>();
  private readonly open: OpenStreams<Connection>;
  private readonly ended = new RecencyList<Slot>();
  private readonly evicted = new RecencyList<Slot>();
  private readonly challenged = new Set<Slot>();
  /** Connections that were reset, with the segment count at which to close each. */
  private readonly lingering = new Map<Connection, number>();
  private readonly lookahead = new Lookahead(this.process.bind(this));
  private readonly shared: SharedBuffers;
  private readonly downstream: Downstream;
  private readonly memory: MemoryBudget;
  private readonly mostEnded: number;
  private evictedBytes = 0;
  private segments = 0;
  private now: Time | null = null;

  constructor(downstream: Downstream, memory: MemoryBudget) {
    this.downstream = downstream;
    this.memory = memory;
    this.mostEnded = Math.min(REMEMBERED_ENDED, LINGER_SEGMENTS + (memory.limit * ENDED_SHARE) / CONNECTION_BYTES);
    this.shared = new SharedBuffers(memory);
    this.open = new OpenStreams(downstream, memory, CONNECTION_BYTES, (connection) => this.evict(connection));
  }

  /** Returns the segment's stream number. */
  push(segment: Segment, stamp: Stamp): number {
    this.now = stamp.time ?? this.now;
    let slot = this.table.find(segment) ?? this.add(segment, this.downstream.nextNumber());
    if (slot.challenger) slot = this.settleChallenge(slot, slot.challenger, segment);
    const { side } = slot;
    const sender = slot.sender(side);
    const peer = slot.sender(otherSide(side));
    sender.separatePadding(segment);
    if (segment.flags & SYN && sender.contradicts(segment, peer)) return this.challenge(slot, segment, stamp);
    if (sender.isStray(segment, peer)) return slot.number;
    if (!slot.connection) this.resume(slot, segment);
    else if (slot.connection.closed && startsAfresh(slot.connection, side, segment)) {
      slot = this.replace(slot, segment, slot.number);
    }
    return this.feed(slot, segment, stamp);
  }

  /** Stops waiting for segments that might still come. */
  flush(): void {
    this.lookahead.flush();
    for (const connection of this.lingering.keys()) this.close(connection);
  }

  finish(): void {
    this.flush();
    const open = this.table.filter(({ connection }) => connection?.closed === false);
    for (const { connection } of open.sort((a, b) => a.number - b.number)) if (connection) this.close(connection);
    for (const slot of this.challenged) this.dismissChallenger(slot);
    this.open.finish();
  }

  private feed(slot: Slot, segment: Segment, stamp: Stamp): number {
    const { side } = slot;
    slot.sender(side).note(segment, slot.sender(otherSide(side)));
    const { connection } = slot;
    if (!connection) return slot.number;
    if (lengthOf(segment) > 0) connection.promote(WORTH.undecoded);
    else if ((segment.flags & (SYN | ACK)) === ACK) connection.promote(WORTH.empty);
    this.lookahead.push(connection, side, segment, stamp);
    if (!connection.closed) this.open.touch(connection, stamp.time);
    if (segment.flags & SYN) this.open.limitUnanswered();
    return slot.number;
  }

  private process(connection: Connection, side: Side, segment: Payload, stamp: Stamp, taken: boolean): void {
    connection.giveUpHoles(side, segment);
    if (!taken) connection.take(side, segment, stamp);
    this.segments++;
    if (connection.finished) this.close(connection);
    else if (segment.flags & RST) this.linger(connection);
    // Bytes that crossed the reset prolong the wait, or show that the reset was forged.
    else if (this.lingering.size > 0 && lengthOf(segment) > 0 && this.lingering.delete(connection)) {
      this.linger(connection);
    }
    if (this.lingering.size > 0 && this.segments % 16 === 0) this.closeLingering();
  }

  private linger(connection: Connection): void {
    if (connection.closed || !connection.isReset || this.lingering.has(connection)) return;
    this.lingering.set(connection, this.segments + LINGER_SEGMENTS);
  }

  private closeLingering(): void {
    for (const [connection, deadline] of this.lingering) {
      if (deadline > this.segments) break;
      if (connection.isReset) this.close(connection);
      else this.lingering.delete(connection);
    }
  }

  /** Takes a SYN or SYN-ACK that does not fit the connection. Wireshark gives only a SYN a new stream number. */
  private challenge(slot: Slot, segment: Segment, stamp: Stamp): number {
    const { side } = slot;
    const { connection, challenger } = slot;
    if (challenger?.side === side && challenger.segment.sequence === segment.sequence) return challenger.number;
    const isAnswer = (segment.flags & ACK) !== 0;
    const number = isAnswer ? slot.number : this.downstream.nextNumber();
    if (!connection || connection.closed || connection.isReset || (!isAnswer && slot.isEmpty)) {
      return this.feed(this.replace(slot, segment, number), segment, stamp);
    }
    this.dismissChallenger(slot);
    slot.challenger = new Challenger(number, side, segment, stamp);
    this.challenged.add(slot);
    return number;
  }

  /** Returns the segment's slot, which is a new one if the segment goes on from the challenger's numbers. */
  private settleChallenge(slot: Slot, challenger: Challenger, segment: Segment): Slot {
    const sender = slot.sender(challenger.side);
    if (!challenger.isConfirmedBy(slot.side, segment, sender)) return slot;
    slot.challenger = null;
    this.challenged.delete(slot);
    if (slot.connection?.closed === false && slot.isSecondAnswer(challenger)) {
      this.lookahead.flush(slot.connection);
      sender.restart(challenger.segment.sequence);
      slot.connection.direction(challenger.side).start(challenger.segment.sequence + 1, true);
      return slot;
    }
    const successor = this.replace(slot, challenger.segment, challenger.number);
    this.feed(successor, challenger.segment, challenger.stamp);
    successor.matches(segment);
    return successor;
  }

  /** A SYN that nothing followed has still taken a number, and is a stream with no payload. */
  private dismissChallenger(slot: Slot): void {
    const { challenger } = slot;
    slot.challenger = null;
    this.challenged.delete(slot);
    if (!challenger || challenger.number === slot.number) return;
    const connection = this.connect(challenger.number, new Entry(challenger.segment));
    connection.take(0, challenger.segment, challenger.stamp);
    connection.close(this.now);
  }

  private connect(number: number, entry: Entry): Connection {
    return new Connection(number, entry, this.downstream, this.shared);
  }

  private add(segment: Segment, number: number): Slot {
    const slot = new Slot(segment, number);
    this.table.add(slot);
    slot.connection = this.connect(number, slot);
    return slot;
  }

  private replace(old: Slot, segment: Segment, number: number): Slot {
    const { connection } = old;
    if (connection) {
      // Its last messages come before those of its successor.
      this.lookahead.flush(connection);
      this.close(connection);
    }
    this.forget(old);
    return this.add(segment, number);
  }

  /** Picks up an evicted connection as in a late capture, or from its start if it had sent nothing. */
  private resume(slot: Slot, segment: Segment): void {
    const length = lengthOf(segment);
    if (length === 0 && !(segment.flags & SYN)) return;
    if (!slot.isEmpty && !this.open.hasRoom(this.now)) {
      this.open.skip(length);
      return;
    }
    const connection = this.connect(slot.number, slot);
    if (slot.isEmpty) connection.resumeHandshake((each) => slot.sender(each));
    slot.list?.remove(slot);
    this.chargeEvicted();
    slot.connection = connection;
  }

  private evict(connection: Connection): void {
    this.lookahead.flush(connection);
    if (connection.closed) return;
    connection.evicted = true;
    const most = REMEMBERED_EVICTED + (this.memory.limit * EVICTED_SHARE) / EVICTED_BYTES;
    this.close(connection, this.evicted, Math.min(most, MOST_EVICTED));
    slotOf(connection).connection = null;
    this.chargeEvicted();
  }

  private chargeEvicted(): void {
    const bytes = Math.max(0, this.evicted.size - REMEMBERED_EVICTED) * EVICTED_BYTES;
    this.memory.charge(bytes - this.evictedBytes);
    this.evictedBytes = bytes;
  }

  private close(connection: Connection, remembered = this.ended, most = this.mostEnded): void {
    if (connection.closed) return;
    this.lingering.delete(connection);
    this.open.remove(connection);
    connection.close(this.now);
    remembered.touch(slotOf(connection));
    if (!remembered.oldest || remembered.size <= most) return;
    if (remembered === this.evicted && !remembered.oldest.isEmpty) this.open.forget();
    this.forget(remembered.oldest);
  }

  private forget(slot: Slot): void {
    if (slot.challenger) this.dismissChallenger(slot);
    slot.list?.remove(slot);
    this.chargeEvicted();
    this.table.remove(slot);
  }
}

/** Only a dismissed challenger's connection has a bare entry, and that is closed at once. */
function slotOf({ entry }: Connection): Slot {
  return entry as Slot;
}

/** Whether the segment begins a new connection that Wireshark counts as the closed one, having seen no new SYN. */
function startsAfresh(closed: Connection, side: Side, segment: Segment): boolean {
  if (segment.flags & SYN) return closed.isEmpty;
  if (lengthOf(segment) === 0) return false;
  const direction = closed.direction(side);
  const beyond = direction.offsetOf(segment.sequence) + lengthOf(segment) - direction.next;
  return !direction.started || beyond > 1 || beyond < -FAR_BYTES;
}
