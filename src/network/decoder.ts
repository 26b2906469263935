import { LIMITS } from '../base/limits.js';
import type { Packet } from '../input/sink.js';
import { LIMIT_EXCEEDED, type Report } from '../model/finding.js';
import { FaultCount } from './fault-count.js';
import { BAD_HEADER, UNREAD_WRAPPER, UNSUPPORTED_LINK } from './findings.js';
import { Defragmenter } from './fragments.js';
import { HeaderCursor } from './header-cursor.js';
import { LAYERS, readHeader } from './layers.js';
import {
  CUT,
  FRAGMENT,
  ICMP,
  ICMPV6,
  isLinkType,
  linkType,
  MALFORMED,
  type Next,
  nameOf,
  OPAQUE,
  SEGMENT,
  TOO_DEEP,
} from './next.js';
import type { Segment } from './segment.js';
import { holdsWrappedTcp } from './wrapped-tcp.js';

const SFLOW_PORT = 6343;
/** These have their own findings, or only quote a packet, as an ICMP error does. */
const NO_WRAPPERS: readonly Next[] = [CUT, MALFORMED, TOO_DEEP, FRAGMENT, ICMP, ICMPV6];

/** Walks a packet's headers down to TCP. */
export class PacketDecoder {
  /** How many packets held no TCP segment, by what they did hold. */
  readonly others: Map<string, number> = new Map();
  private readonly report: Report;
  private readonly cursor = new HeaderCursor();
  private readonly fragments: Defragmenter;
  /** The names of the protocols seen so far that no layer reads. */
  private readonly names = new Map<Next, string>();
  /** By the layer's name. */
  private readonly malformed = new Map<string, FaultCount>();
  /** By the wrapper's name. */
  private readonly wrapped = new Map<string, FaultCount>();
  private readonly cut = new FaultCount();
  private readonly tooDeep = new FaultCount();

  constructor(report: Report) {
    this.report = report;
    this.fragments = new Defragmenter(report);
  }

  /** The packet's TCP segment, valid until the next call. `number` is its frame number. */
  decode(packet: Packet, number: number): Segment | null {
    const { cursor } = this;
    cursor.load(packet.bytes, packet.start, packet.end, packet.wireLength);
    cursor.ipHeaders = 0;
    cursor.segment.earlierFragments = null;
    cursor.segment.isExportedPdu = false;
    let next = linkType(packet.linkType);
    let header = next;
    while (next !== SEGMENT) {
      const following = readHeader(next, cursor);
      if (following === undefined) {
        this.skip(next, LAYERS.get(header)?.name ?? '', number);
        return null;
      }
      header = next;
      next = following === FRAGMENT ? this.reassemble(number, packet.time?.seconds ?? 0) : following;
    }
    return cursor.segment;
  }

  /** Reports the faults that were counted along the way. Call it once, after the last packet. */
  finish(): void {
    this.fragments.finish();
    const { cut, tooDeep } = this;
    for (const [header, count] of this.malformed) {
      this.report(BAD_HEADER, `skipped ${count.describe('packet')} with a malformed ${header} header`);
    }
    for (const [wrapper, count] of this.wrapped) {
      this.report(
        UNREAD_WRAPPER,
        `skipped ${count.describe('packet')} with TCP payload inside ${wrapper}, in a form that is not supported; capture where the traffic is not wrapped`,
      );
    }
    if (cut.count > 0) {
      this.report(
        BAD_HEADER,
        `skipped ${cut.describe('packet')} that the snaplen cut inside a header; capture with -s 0`,
      );
    }
    if (tooDeep.count > 0) {
      const limit = `the limit of ${LIMITS.tunnelDepth}`;
      this.report(LIMIT_EXCEEDED, `skipped ${tooDeep.describe('packet')} inside more tunnels than ${limit}`);
    }
  }

  private reassemble(number: number, seconds: number): Next {
    const { segment } = this.cursor;
    const before = segment.earlierFragments?.length ?? 0;
    const next = this.fragments.add(this.cursor, number, seconds);
    // The earlier fragments are no longer loose.
    const joined = (segment.earlierFragments?.length ?? 0) - before;
    if (joined > 0) this.count(nameOf(FRAGMENT), -joined);
    return next;
  }

  private skip(next: Next, header: string, number: number): void {
    // A header that overruns a packet with nothing cut from it is the packet's fault, not the snaplen's.
    const reason = next === CUT && this.cursor.end === this.cursor.wireEnd ? MALFORMED : next;
    if (reason === CUT) this.cut.add(number);
    else if (reason === TOO_DEEP) this.tooDeep.add(number);
    else if (reason === MALFORMED) countOf(this.malformed, header).add(number);
    const name = reason === OPAQUE ? header : (this.names.get(reason) ?? this.nameFirstSeen(reason, number));
    this.count(name, 1);
    if (!isLinkType(reason) && !NO_WRAPPERS.includes(reason) && this.isWrapper(header))
      countOf(this.wrapped, name).add(number);
  }

  private nameFirstSeen(next: Next, number: number): string {
    const name = nameOf(next);
    this.names.set(next, name);
    if (isLinkType(next)) {
      this.report(UNSUPPORTED_LINK, `${name} is not supported, so its packets are skipped (from packet ${number})`);
    }
    return name;
  }

  private isWrapper(header: string): boolean {
    const { cursor } = this;
    // The packets in sFlow are samples, and no stream can be read from those.
    const isSampled = header === 'UDP' && cursor.has(4) && cursor.u16(2) === SFLOW_PORT;
    return !isSampled && holdsWrappedTcp(cursor);
  }

  private count(kind: string, change: number): void {
    const count = (this.others.get(kind) ?? 0) + change;
    if (count > 0) this.others.set(kind, count);
    else this.others.delete(kind);
  }
}

function countOf(counts: Map<string, FaultCount>, name: string): FaultCount {
  const count = counts.get(name) ?? new FaultCount();
  counts.set(name, count);
  return count;
}
