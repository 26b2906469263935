import { otherSide, type Side } from '../../model/endpoint.js';
import type { TcpFigures } from '../../model/stream.js';
import { millisecondsBetween, type Stalls, type Time } from '../../model/time.js';
import { ACK, FIN, RST, SYN } from '../../network/segment.js';
import type { Direction } from './direction.js';
import { lengthOf, type Payload } from './payload.js';

const NO_STALLS: Stalls = { zeroWindow: 0, retransmission: 0, delayedAck: 0, delayedAcks: 0 };
const NONE_STALLED: readonly [Stalls, Stalls] = [NO_STALLS, NO_STALLS];
const ASSUMED_RTT_MS = 3;
/** A copy that comes this soon was captured twice, as on a bridge, and not sent twice. */
const DUPLICATE_MS = 1;
/** Linux delays an ACK by 40 ms or more, other systems by up to 200 ms, and RFC 9293 allows 500 ms. */
const LEAST_ACK_DELAY_MS = 20;
const MOST_ACK_DELAY_MS = 520;
/** Nagle's algorithm releases the next bytes as soon as the ACK arrives. */
const RELEASE_MS = 2;
const ASSUMED_MSS = 1240;
const MOST_OPTION_BYTES = 40;
const NEVER = -1;

/** What the monitor keeps about the bytes of one side. Times are in milliseconds since the first packet. */
class Flow {
  /** The offset after the highest byte or FIN that was seen, and when that was. */
  highest = 0;
  highestAt = 0;
  /** The peer's latest acknowledgment and window, and how often a bare ACK has repeated them. */
  acknowledged = 0;
  window = 0;
  duplicateAcks = 0;
  holeSince = NEVER;
  /** Since when the peer's window has been zero. */
  blockedSince = NEVER;

  noteAck(acknowledged: number, window: number, isBare: boolean): void {
    if (acknowledged !== this.acknowledged) this.duplicateAcks = 0;
    else if (isBare && window === this.window) this.duplicateAcks++;
    this.acknowledged = acknowledged;
    this.window = window;
  }
}

/**
 * Counts a connection's retransmissions and zero windows, and adds up for how long they and delayed ACKs held up each
 * side. Each silence is accounted for when it ends, so the difference between two stamps is what lay between them.
 */
export class Monitor implements TcpFigures {
  rttMs: number | null = null;
  retransmissions = 0;
  zeroWindows = 0;
  /** Replaced, never changed, because stamps keep it. */
  stalls = NONE_STALLED;
  private readonly flows: readonly [Flow, Flow] = [new Flow(), new Flow()];
  private origin: Time | null = null;
  private syns = 0;
  private synAt = NEVER;
  private client: Side = 0;
  private mss = 0;
  /** When either side last sent new bytes, or the silence since then was last accounted for. */
  private progressAt = 0;
  /** The side whose latest write was small and the last thing sent, and when the peer acknowledged it. */
  private smallWriter: Side | null = null;
  private acknowledgedAt = NEVER;

  /** Call it before `own` takes the segment. `acknowledged` is an offset in the peer's bytes. */
  observe(own: Direction, segment: Payload, offset: number, acknowledged: number | undefined, time: Time | null): void {
    const { side } = own;
    const { flags } = segment;
    this.origin ??= time;
    const now = time && this.origin ? Math.max(0, millisecondsBetween(this.origin, time)) : this.progressAt;
    if (flags & SYN) this.observeSyn(side, segment, now);
    else if (this.synAt !== NEVER && side === this.client && flags & ACK) this.endHandshake(own, time && now);
    const peer = otherSide(side);
    if (!(flags & (SYN | FIN | RST))) this.observeWindow(peer, segment.window, now);
    const length = lengthOf(segment);
    if (acknowledged !== undefined) this.flows[peer].noteAck(acknowledged, segment.window, length === 0);
    if (length > 0 || flags & FIN) this.observeData(own, offset, length, flags & FIN ? 1 : 0, now);
    else if (this.smallWriter === peer && this.acknowledgedAt === NEVER && acknowledged === this.flows[peer].highest) {
      this.acknowledgedAt = now;
    }
  }

  private observeSyn(side: Side, { flags, mss }: Payload, now: number): void {
    const bit = 1 << side;
    const flow = this.flows[side];
    if (this.syns & bit && now - flow.highestAt >= DUPLICATE_MS) this.retransmissions++;
    this.syns |= bit;
    flow.highestAt = now;
    if (mss > 0) this.mss = Math.min(this.mss || mss, mss);
    if (flags & ACK || this.rttMs !== null) return;
    this.synAt = now;
    this.client = side;
  }

  private endHandshake(client: Direction, now: number | null): void {
    // Times are whole nanoseconds, which the subtraction must not blur.
    if (now !== null && client.next === 0) this.rttMs = Math.round(Math.max(0, now - this.synAt) * 1e6) / 1e6;
    this.synAt = NEVER;
  }

  private observeWindow(blocked: Side, window: number, now: number): void {
    const flow = this.flows[blocked];
    if (window === 0) {
      this.zeroWindows++;
      if (flow.blockedSince === NEVER) flow.blockedSince = now;
    } else if (flow.blockedSince !== NEVER) {
      this.progress(now);
      flow.blockedSince = NEVER;
    }
  }

  private observeData(own: Direction, offset: number, length: number, fin: number, now: number): void {
    const flow = this.flows[own.side];
    const end = offset + length + fin;
    const isProbe = length === 1 && fin === 0 && (end === flow.highest || flow.blockedSince !== NEVER);
    if (offset >= flow.highest) {
      if (offset > flow.highest && own.next >= flow.highest) flow.holeSince = now;
      if (this.acknowledgedAt !== NEVER && this.smallWriter === own.side && length > 0)
        this.checkAckDelay(own.side, now);
      this.progress(now);
      if (length > 0 && length < (this.mss || ASSUMED_MSS) - MOST_OPTION_BYTES) this.smallWriter = own.side;
    } else if (!isProbe && (end !== flow.highest || now - flow.highestAt >= DUPLICATE_MS)) {
      if (!this.looksReordered(flow, offset, end, now)) this.retransmissions++;
      if (length > 0) this.addLossTime(own.isMissing(offset) ? flow.holeSince : this.progressAt, now);
    }
    if (end < flow.highest) return;
    flow.highest = end;
    flow.highestAt = now;
  }

  /** Wireshark's rule: it follows the highest segment within a round trip, and no ACKs have asked for it or covered it. */
  private looksReordered(flow: Flow, offset: number, end: number, now: number): boolean {
    const wasAskedFor = flow.acknowledged === offset && flow.duplicateAcks >= 2;
    return !wasAskedFor && end > flow.acknowledged && now - flow.highestAt < (this.rttMs ?? ASSUMED_RTT_MS);
  }

  private checkAckDelay(side: Side, now: number): void {
    const rtt = this.rttMs ?? 0;
    const waited = now - this.progressAt;
    if (waited < rtt + LEAST_ACK_DELAY_MS || waited > 2 * rtt + MOST_ACK_DELAY_MS) return;
    if (now - this.acknowledgedAt > 1.5 * rtt + RELEASE_MS || this.flows[side].blockedSince !== NEVER) return;
    this.add(side, 'delayedAck', waited);
    this.add(side, 'delayedAcks', 1);
  }

  /** A loss holds up both sides: the one whose bytes are missing, and the one that waits for them. */
  private addLossTime(since: number, now: number): void {
    const waited = now - Math.max(since, this.progressAt);
    if (waited <= 0) return;
    if (this.flows[0].blockedSince === NEVER) this.add(0, 'retransmission', waited);
    if (this.flows[1].blockedSince === NEVER) this.add(1, 'retransmission', waited);
    this.progress(now);
  }

  private progress(now: number): void {
    if (this.flows[0].blockedSince !== NEVER) this.addBlockedTime(0, now);
    if (this.flows[1].blockedSince !== NEVER) this.addBlockedTime(1, now);
    this.progressAt = now;
    this.smallWriter = null;
    this.acknowledgedAt = NEVER;
  }

  private addBlockedTime(side: Side, now: number): void {
    const flow = this.flows[side];
    if (now <= flow.blockedSince) return;
    this.add(side, 'zeroWindow', now - flow.blockedSince);
    flow.blockedSince = now;
  }

  private add(side: Side, cause: keyof Stalls, amount: number): void {
    const [first, second] = this.stalls;
    const changed = { ...this.stalls[side], [cause]: this.stalls[side][cause] + amount };
    this.stalls = side === 0 ? [changed, second] : [first, changed];
  }
}
