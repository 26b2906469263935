import { otherSide, type Side } from '../../model/endpoint.js';
import type { TcpFigures } from '../../model/stream.js';
import { millisecondsBetween, type Stalls, type Time } from '../../model/time.js';
import { ACK, FIN, RST, SYN } from '../../network/segment.js';
import type { Direction } from './direction.js';
import { lengthOf, type Payload } from './payload.js';

const NO_STALLS: Stalls = { zeroWindow: 0, retransmission: 0, delayedAck: 0, delayedAcks: 0 };
const NONE_STALLED: readonly [Stalls, Stalls] = [NO_STALLS, NO_STALLS];
/** The monitor's times are whole microseconds, because V8 stores small integers without an allocation. */
const MS = 1000;
const ASSUMED_RTT = 3 * MS;
/** A copy that comes this soon was captured twice, as on a bridge, and not sent twice. */
const DUPLICATE_WITHIN = MS;
/** Linux delays an ACK by 40 ms or more, other systems by up to 200 ms, and RFC 9293 allows 500 ms. */
const LEAST_ACK_DELAY = 20 * MS;
const MOST_ACK_DELAY = 520 * MS;
/** Nagle's algorithm releases the next bytes as soon as the ACK arrives. */
const RELEASED_WITHIN = 2 * MS;
const ASSUMED_MSS = 1240;
const MOST_OPTION_BYTES = 40;
const NEVER = -1;

/** What the monitor keeps about the bytes of one side. Times count from the monitor's origin. */
class Flow {
  /** The offset after the highest byte or FIN that was seen, and when that was. */
  highest = 0;
  highestAt = 0;
  /** The peer's latest acknowledgment and window, and how often a bare ACK has repeated them. */
  acknowledged = 0;
  window = 0;
  duplicateAcks = 0;

  noteAck(acknowledged: number, window: number, isBare: boolean): void {
    if (acknowledged !== this.acknowledged) this.duplicateAcks = 0;
    else if (isBare && window === this.window) this.duplicateAcks++;
    this.acknowledged = acknowledged;
    this.window = window;
  }
}

/** What only a connection that has been held up needs. The pairs are by side. */
class Trouble {
  retransmissions = 0;
  zeroWindows = 0;
  /** Replaced, never changed, because stamps keep it. */
  stalls = NONE_STALLED;
  readonly holeSince = [NEVER, NEVER];
  /** Since when the peer's window has been zero. */
  readonly blockedSince = [NEVER, NEVER];
}

/** It never changes. */
const NO_TROUBLE = new Trouble();

/**
 * Counts a connection's retransmissions and zero windows, and adds up for how long they and delayed ACKs held up each
 * side. Each silence is accounted for when it ends, so the difference between two stamps is what lay between them.
 */
export class Monitor implements TcpFigures {
  private trouble = NO_TROUBLE;
  /** In nanoseconds, since a fraction would be an object of its own. */
  private rtt: number | null = null;
  private readonly first = new Flow();
  private readonly second = new Flow();
  /** The time of the last SYN, or else of the first packet. As an object it would add to every idle connection. */
  private originSeconds: number | null = null;
  private originNanoseconds = 0;
  /** A bit for each side that has sent a SYN. */
  private syns = 0;
  /** The sender of the SYN, until it ends the handshake. */
  private opener: Side | null = null;
  private mss = 0;
  /** When either side last sent new bytes, or the silence since then was last accounted for. */
  private progressAt = 0;
  /** The side whose latest write was small and the last thing sent, and when the peer acknowledged it. */
  private smallWriter: Side | null = null;
  private acknowledgedAt = NEVER;

  get rttMs(): number | null {
    return this.rtt === null ? null : this.rtt / 1e6;
  }

  get retransmissions(): number {
    return this.trouble.retransmissions;
  }

  get zeroWindows(): number {
    return this.trouble.zeroWindows;
  }

  get stalls(): readonly [Stalls, Stalls] {
    return this.trouble.stalls;
  }

  /** Call it before `own` takes the segment. `acknowledged` is an offset in the peer's bytes. */
  observe(own: Direction, segment: Payload, offset: number, acknowledged: number | undefined, time: Time | null): void {
    const { side } = own;
    const { flags } = segment;
    if (this.originSeconds === null) this.setOrigin(time);
    const now = time ? Math.round(this.sinceOrigin(time) * MS) : this.progressAt;
    if (flags & SYN) this.observeSyn(own, segment, now, time);
    else if (side === this.opener && flags & ACK) this.endHandshake(own, time);
    const peer = otherSide(side);
    if (!(flags & (SYN | FIN | RST))) this.observeWindow(peer, segment.window, now);
    const length = lengthOf(segment);
    if (acknowledged !== undefined) this.flow(peer).noteAck(acknowledged, segment.window, length === 0);
    if (length > 0 || flags & FIN) this.observeData(own, offset, length, flags & FIN ? 1 : 0, now);
    else if (this.smallWriter === peer && this.acknowledgedAt === NEVER && acknowledged === this.flow(peer).highest) {
      this.acknowledgedAt = now;
    }
  }

  private flow(side: Side): Flow {
    return side === 0 ? this.first : this.second;
  }

  /** The trouble of this connection, to be changed. */
  private ownTrouble(): Trouble {
    if (this.trouble === NO_TROUBLE) this.trouble = new Trouble();
    return this.trouble;
  }

  private isBlocked(side: Side): boolean {
    return this.trouble.blockedSince[side] !== NEVER;
  }

  private setOrigin(time: Time | null): void {
    this.originSeconds = time?.seconds ?? null;
    this.originNanoseconds = time?.nanoseconds ?? 0;
  }

  private sinceOrigin(time: Time): number {
    const origin = { seconds: this.originSeconds ?? time.seconds, nanoseconds: this.originNanoseconds };
    return Math.max(0, millisecondsBetween(origin, time));
  }

  private observeSyn({ side, next }: Direction, { flags, mss }: Payload, now: number, time: Time | null): void {
    const bit = 1 << side;
    const flow = this.flow(side);
    if (this.syns & bit && now - flow.highestAt >= DUPLICATE_WITHIN) this.ownTrouble().retransmissions++;
    this.syns |= bit;
    flow.highestAt = now;
    if (mss > 0) this.mss = Math.min(this.mss || mss, mss);
    if (flags & ACK || this.rtt !== null || next > 0) return;
    this.setOrigin(time);
    this.opener = side;
    this.first.highestAt -= now;
    this.second.highestAt -= now;
  }

  private endHandshake(client: Direction, time: Time | null): void {
    if (time && client.next === 0) this.rtt = Math.round(this.sinceOrigin(time) * 1e6);
    this.opener = null;
  }

  private observeWindow(blocked: Side, window: number, now: number): void {
    if (window === 0) {
      const trouble = this.ownTrouble();
      trouble.zeroWindows++;
      if (!this.isBlocked(blocked)) trouble.blockedSince[blocked] = now;
    } else if (this.isBlocked(blocked)) {
      this.progress(now);
      this.ownTrouble().blockedSince[blocked] = NEVER;
    }
  }

  private observeData(own: Direction, offset: number, length: number, fin: number, now: number): void {
    const flow = this.flow(own.side);
    const end = offset + length + fin;
    const isProbe = length === 1 && fin === 0 && (end === flow.highest || this.isBlocked(own.side));
    if (offset >= flow.highest) {
      if (offset > flow.highest && own.next >= flow.highest) this.ownTrouble().holeSince[own.side] = now;
      if (this.acknowledgedAt !== NEVER && this.smallWriter === own.side && length > 0)
        this.checkAckDelay(own.side, now);
      this.progress(now);
      if (length > 0 && length < (this.mss || ASSUMED_MSS) - MOST_OPTION_BYTES) this.smallWriter = own.side;
    } else if (!isProbe && (end !== flow.highest || now - flow.highestAt >= DUPLICATE_WITHIN)) {
      if (!this.looksReordered(flow, offset, end, now)) this.ownTrouble().retransmissions++;
      if (length > 0) this.addLossTime(own.isMissing(offset) ? this.trouble.holeSince[own.side] : this.progressAt, now);
    }
    if (end < flow.highest) return;
    flow.highest = end;
    flow.highestAt = now;
  }

  /** Wireshark's rule: it follows the highest segment within a round trip, and no ACKs have asked for it or covered it. */
  private looksReordered(flow: Flow, offset: number, end: number, now: number): boolean {
    const wasAskedFor = flow.acknowledged === offset && flow.duplicateAcks >= 2;
    return (
      !wasAskedFor &&
      end > flow.acknowledged &&
      now - flow.highestAt < (this.rttMs === null ? ASSUMED_RTT : this.rttMs * MS)
    );
  }

  private checkAckDelay(side: Side, now: number): void {
    const rtt = (this.rttMs ?? 0) * MS;
    const waited = now - this.progressAt;
    if (waited < rtt + LEAST_ACK_DELAY || waited > 2 * rtt + MOST_ACK_DELAY) return;
    if (now - this.acknowledgedAt > 1.5 * rtt + RELEASED_WITHIN || this.isBlocked(side)) return;
    const stalls = this.renewStalls(side);
    stalls.delayedAck += waited / MS;
    stalls.delayedAcks++;
  }

  /** A loss holds up both sides: the one whose bytes are missing, and the one that waits for them. */
  private addLossTime(since: number, now: number): void {
    const waited = now - Math.max(since, this.progressAt);
    if (waited <= 0) return;
    if (!this.isBlocked(0)) this.renewStalls(0).retransmission += waited / MS;
    if (!this.isBlocked(1)) this.renewStalls(1).retransmission += waited / MS;
    this.progress(now);
  }

  private progress(now: number): void {
    if (this.isBlocked(0)) this.addBlockedTime(0, now);
    if (this.isBlocked(1)) this.addBlockedTime(1, now);
    this.progressAt = now;
    this.smallWriter = null;
    this.acknowledgedAt = NEVER;
  }

  private addBlockedTime(side: Side, now: number): void {
    const { blockedSince } = this.ownTrouble();
    if (now <= blockedSince[side]) return;
    this.renewStalls(side).zeroWindow += (now - blockedSince[side]) / MS;
    blockedSince[side] = now;
  }

  /** Replaces the side's stalls with a copy, which the caller adds to at once. */
  private renewStalls(side: Side): Record<keyof Stalls, number> {
    const { zeroWindow, retransmission, delayedAck, delayedAcks } = this.stalls[side];
    const copy = { zeroWindow, retransmission, delayedAck, delayedAcks };
    this.ownTrouble().stalls = side === 0 ? [copy, this.stalls[1]] : [this.stalls[0], copy];
    return copy;
  }
}
