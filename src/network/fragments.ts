import { LIMITS, MIB } from '../base/limits.js';
import { RecentMap } from '../base/recent-map.js';
import { LIMIT_EXCEEDED, type Report } from '../model/finding.js';
import { Datagram, type Fragment } from './datagram.js';
import { FaultCount } from './fault-count.js';
import { FRAGMENT_CONFLICT, MISSING_FRAGMENT } from './findings.js';
import type { HeaderCursor } from './header-cursor.js';
import { LAYERS } from './layers.js';
import { FRAGMENT, ipProtocol, MALFORMED, type Next, UDP } from './next.js';
import { tunnelPort } from './tunnels.js';

/** No receiver waits longer (RFC 8200), so after this the same identifier means another datagram. */
const LIFETIME_SECONDS = 60;
/** Whole datagrams remembered, to know a fragment that is captured twice, as on a bridge or a mirror port. */
const REMEMBERED = 32;
const LONGEST_DATAGRAM = 65_535;

interface Pending {
  readonly datagram: Datagram;
  readonly firstPacket: number;
  readonly seconds: number;
  carries: Next;
  conflicting: boolean;
}

/** Reassembles IPv4 and IPv6 datagrams in bounded memory. */
export class Defragmenter {
  private readonly report: Report;
  /** Oldest first. */
  private readonly pending = new Map<string, Pending>();
  private readonly recent = new RecentMap<string, Datagram>(REMEMBERED);
  private cost = 0;
  private readonly incomplete = new FaultCount();
  private readonly conflicts = new FaultCount();
  private readonly evicted = new FaultCount();

  constructor(report: Report) {
    this.report = report;
  }

  /**
   * Takes the fragment at the cursor. If that completes a datagram, the cursor is moved onto it and the
   * result is what it carries; until then the result is FRAGMENT.
   */
  add(cursor: HeaderCursor, packet: number, seconds: number): Next {
    const { segment, fragment: header } = cursor;
    const carries = ipProtocol(header.protocol);
    // In IPv6 only the first fragment names the protocol reliably.
    if (segment.ipVersion === 4 && !LAYERS.has(carries)) return carries;
    const key = `${segment.addresses.join()} ${header.id} ${segment.ipVersion === 4 ? header.protocol : ''}`;
    const fragment: Fragment = {
      start: header.offset,
      end: header.offset + cursor.wireEnd - cursor.at,
      bytes: cursor.bytes.subarray(cursor.at, cursor.end),
      last: !header.more,
    };
    if (fragment.end > LONGEST_DATAGRAM) return MALFORMED;
    if (!this.pending.has(key) && this.recent.get(key)?.agreesWith(fragment)) return FRAGMENT;

    const entry = this.open(key, packet, seconds, carries);
    const { datagram } = entry;
    if (fragment.start === 0 && !datagram.head) entry.carries = carries;
    entry.conflicting ||= !datagram.agreesWith(fragment);
    this.cost -= datagram.cost;
    datagram.add(fragment, [...(segment.earlierFragments ?? []), packet]);
    this.cost += datagram.cost;
    if (!datagram.whole) {
      this.evict();
      return FRAGMENT;
    }

    this.close(key, entry, null);
    this.recent.set(key, datagram);
    const bytes = datagram.assemble();
    cursor.load(bytes, 0, bytes.length, datagram.length);
    segment.earlierFragments = datagram.packets.filter((number) => number !== packet);
    return entry.carries;
  }

  finish(): void {
    for (const [key, entry] of this.pending) this.close(key, entry, this.incomplete);
    const { incomplete, conflicts, evicted } = this;
    if (incomplete.count > 0) {
      const cause = 'a capture filter on ports keeps only first fragments';
      this.report(MISSING_FRAGMENT, `skipped ${incomplete.describe('IP datagram')} with a fragment missing; ${cause}`);
    }
    if (conflicts.count > 0) {
      this.report(
        FRAGMENT_CONFLICT,
        `the fragments of ${conflicts.describe('IP datagram')} disagree; the first copy was used`,
      );
    }
    if (evicted.count > 0) {
      const limit = `${LIMITS.fragmentedDatagrams} datagrams or ${LIMITS.fragmentBytes / MIB} MiB`;
      this.report(
        LIMIT_EXCEEDED,
        `gave up on ${evicted.describe('IP datagram')}: the limit for waiting fragments is ${limit}`,
      );
    }
  }

  private open(key: string, packet: number, seconds: number, carries: Next): Pending {
    const known = this.pending.get(key);
    if (known) {
      if (Math.abs(seconds - known.seconds) <= LIFETIME_SECONDS) return known;
      this.close(key, known, this.incomplete);
    }
    const entry: Pending = { datagram: new Datagram(), firstPacket: packet, seconds, carries, conflicting: false };
    this.pending.set(key, entry);
    this.cost += entry.datagram.cost;
    return entry;
  }

  /** Forgets a datagram, and counts it under `loss` if TCP may have gone with it. */
  private close(key: string, entry: Pending, loss: FaultCount | null): void {
    this.pending.delete(key);
    this.cost -= entry.datagram.cost;
    if (!mayHoldTcp(entry)) return;
    loss?.add(entry.firstPacket);
    if (entry.conflicting) this.conflicts.add(entry.firstPacket);
  }

  private evict(): void {
    if (this.pending.size <= LIMITS.fragmentedDatagrams && this.cost <= LIMITS.fragmentBytes) return;
    // An eighth at a time: finding a Map's oldest entry is slow after many deletions.
    for (const [key, entry] of this.pending) {
      if (this.pending.size <= LIMITS.fragmentedDatagrams * 0.875 && this.cost <= LIMITS.fragmentBytes * 0.875) return;
      this.close(key, entry, this.evicted);
    }
  }
}

function mayHoldTcp({ carries, datagram }: Pending): boolean {
  if (carries !== UDP) return LAYERS.has(carries);
  const { head } = datagram;
  return head !== null && head.length >= 4 && tunnelPort(head.readUInt16BE(0), head.readUInt16BE(2)) !== 0;
}
