import { LIMITS, MIB } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import type { Side } from '../../model/endpoint.js';
import { otherSide } from '../../model/endpoint.js';
import { LIMIT_EXCEEDED } from '../../model/finding.js';
import type { Downstream } from '../../model/stream.js';
import type { Stamp } from '../../model/time.js';
import { endpointsOf } from '../../network/index.js';
import { ACK, RST, type Segment, SYN } from '../../network/segment.js';
import { Connection, lengthOf, type Payload, type Surroundings } from './connection.js';
import { ConnectionTable, type Entry, RecencyList } from './connection-table.js';
import { Memory } from './direction.js';
import { Lookahead } from './lookahead.js';

/** What is kept for an address and port pair, also for a while after its connection has ended. */
class Slot {
  readonly number: number;
  /** Null once it was evicted. */
  connection: Connection | null = null;
  /** By side: the initial sequence number, or what Wireshark takes for it when there is no handshake. */
  readonly bases: [number | null, number | null] = [null, null];

  constructor(number: number) {
    this.number = number;
  }
}

/** After a reset the peer's bytes may still be on their way. */
const LINGER_SEGMENTS = 256;
const REMEMBERED_CONNECTIONS = 16_384;
/** Bytes this far before where a connection ended belong to a new one, whose handshake was missed. */
const FAR_BYTES = 16 * MIB;

/** Sorts segments into connections, numbered as in Wireshark, and frees each when it ends. */
export class Reassembler {
  private readonly table = new ConnectionTable<Slot>();
  private readonly open = new RecencyList<Slot>();
  private readonly ended = new RecencyList<Slot>();
  private readonly entries = new Map<Connection, Entry<Slot>>();
  /** Connections that were reset or replaced, with the segment count at which to close each. */
  private readonly lingering = new Map<Connection, number>();
  private readonly lookahead = new Lookahead(this.process.bind(this));
  private readonly surroundings: Surroundings;
  private segments = 0;
  private evictions = 0;

  constructor(downstream: Downstream) {
    this.surroundings = { ...downstream, memory: new Memory() };
  }

  /** Returns the segment's stream number. */
  push(segment: Segment, stamp: Stamp): number {
    let entry = this.table.find(segment);
    if (entry === null || reusesPorts(entry, segment))
      entry = this.replace(entry, segment, this.surroundings.nextNumber());
    else if (startsAfresh(entry, segment)) entry = this.replace(entry, segment, entry.value.number);
    const { side, value: slot } = entry;
    slot.bases[side] ??= segment.flags & SYN ? segment.sequence : (segment.sequence - 1) >>> 0;
    if (segment.flags & ACK) slot.bases[otherSide(side)] ??= (segment.acknowledgment - 1) >>> 0;
    if (entry.list === this.open) this.open.touch(entry);
    if (slot.connection) this.lookahead.push(slot.connection, side, segment, stamp);
    if (this.open.size > LIMITS.openStreams) this.evict(this.open.oldest as Entry<Slot>);
    return slot.number;
  }

  /** Stops waiting for segments that might still come. */
  flush(): void {
    this.lookahead.flush();
    for (const connection of this.lingering.keys()) this.close(connection);
  }

  finish(): void {
    this.flush();
    for (const connection of this.entries.keys()) this.close(connection);
    if (this.evictions === 0) return;
    const what = `${plural(this.evictions, 'idle connection')} closed early`;
    const text = `${what}, past the limit of ${LIMITS.openStreams} open streams; one that went on was picked up as in a late capture`;
    this.surroundings.report(LIMIT_EXCEEDED, text, null);
  }

  private process(connection: Connection, side: Side, segment: Payload, stamp: Stamp, taken: boolean): void {
    connection.giveUpHoles(side, segment);
    if (!taken) connection.take(side, segment, stamp);
    this.segments++;
    if (connection.finished) this.close(connection);
    else if (segment.flags & RST) this.linger(connection);
    // A connection that goes on has ignored the reset.
    else if (this.lingering.size > 0 && lengthOf(segment) > 0 && this.lingering.delete(connection))
      this.linger(connection);
    if (this.lingering.size > 0 && this.segments % 16 === 0) this.closeLingering();
  }

  private linger(connection: Connection): void {
    if (!this.lingering.has(connection)) this.lingering.set(connection, this.segments + LINGER_SEGMENTS);
  }

  private closeLingering(): void {
    for (const [connection, deadline] of this.lingering) {
      if (deadline > this.segments) break;
      this.close(connection);
    }
  }

  private replace(old: Entry<Slot> | null, segment: Segment, number: number): Entry<Slot> {
    if (old) {
      const { connection } = old.value;
      // Its segments may still be waiting, and its last messages come before those of its successor.
      if (connection && !connection.closed) this.lookahead.flush();
      if (connection) this.close(connection);
      old.list?.remove(old);
      this.table.remove(old);
    }
    const entry = this.table.add(segment, new Slot(number));
    entry.value.connection = new Connection(number, endpointsOf(segment), this.surroundings);
    this.entries.set(entry.value.connection, entry);
    this.open.touch(entry);
    return entry;
  }

  private evict(entry: Entry<Slot>): void {
    this.evictions++;
    this.close(entry.value.connection as Connection);
    entry.value.connection = null;
  }

  private close(connection: Connection): void {
    const entry = this.entries.get(connection);
    if (!entry) return;
    this.entries.delete(connection);
    this.lingering.delete(connection);
    connection.close();
    this.ended.touch(entry);
    const { oldest } = this.ended;
    if (!oldest || this.ended.size <= REMEMBERED_CONNECTIONS) return;
    this.ended.remove(oldest);
    this.table.remove(oldest);
  }
}

function reusesPorts({ side, value }: Entry<Slot>, { flags, sequence }: Segment): boolean {
  return (flags & (SYN | ACK)) === SYN && (value.bases[side] ?? sequence) !== sequence;
}

/** A new connection that Wireshark counts as the old stream, because it saw no SYN with a new number. */
function startsAfresh({ side, value }: Entry<Slot>, segment: Segment): boolean {
  const { connection, bases } = value;
  if (connection === null) return lengthOf(segment) > 0 || (segment.flags & SYN) !== 0;
  const direction = connection.directions[side];
  if (segment.flags & SYN) {
    const carriedNothing = connection.directions.every((each) => each.next === 0);
    return direction.fromStart && bases[side] !== segment.sequence ? true : connection.closed && carriedNothing;
  }
  if (!connection.closed || lengthOf(segment) === 0) return false;
  const beyond = direction.offsetOf(segment.sequence) + lengthOf(segment) - direction.next;
  return !direction.started || beyond > 1 || beyond < -FAR_BYTES;
}
