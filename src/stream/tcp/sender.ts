import { KIB, MIB } from '../../base/limits.js';
import { ACK, FIN, PSH, RST, type Segment, SYN } from '../../network/segment.js';
import { looksLikePadding } from './padding.js';
import { dataSequence, distance, lengthOf, type Payload } from './payload.js';

/** The window scale that is assumed when the handshake was not captured. It allows for 16 MiB. */
const ASSUMED_SCALE = 8;
/** The numbers of a segment with no payload may jump this far even past a smaller window, as when packets are missed. */
const LEAST_JUMP = MIB;
/** A new connection's first segments lie this close to its initial sequence number. */
const OPENING_BYTES = 64 * KIB;

/**
 * The sequence numbers and the window that one side has shown so far, in the order of the capture. They tell which
 * segments belong to the connection, before reassembly believes any of them.
 */
export class Sender {
  /** The initial sequence number, or what Wireshark takes for it when there is no handshake. */
  base: number | null = null;
  sawSyn = false;
  isClient = false;
  /** The number after the highest that was sent. */
  private next: number | null = null;
  /** From the latest segment. */
  private acknowledgment: number | null = null;
  private window = 0xffff;
  private scale = ASSUMED_SCALE;
  /** The latest segment had payload and no PSH, so more of the same write follows. */
  private isWriting = false;
  private hasJumped = false;

  /** Whether it has sent neither payload nor a FIN. */
  get isEmpty(): boolean {
    return this.next === null || this.base === null || distance(this.base, this.next) === 1;
  }

  /** Moves zeros that may be the link's padding out of the payload, so that they count only once they are confirmed. */
  separatePadding(segment: Segment): void {
    if (!looksLikePadding(segment) || (this.isWriting && (segment.acknowledgment | 0) === this.acknowledgment)) return;
    if (!(segment.flags & (SYN | FIN))) segment.padding = segment.end - segment.start;
    segment.end = segment.start;
  }

  /** Whether a segment of this side is noise that the peer would ignore. */
  isStray(segment: Payload, peer: Sender): boolean {
    if (segment.flags & RST) return !this.isInWindow(segment, peer);
    const jumps = lengthOf(segment) === 0 && !(segment.flags & SYN) && this.jumps(segment, peer);
    // After a pause in the capture, the segments that follow bear the new numbers out.
    const isFirst = jumps && !this.hasJumped && !peer.hasJumped;
    this.hasJumped = jumps;
    return isFirst;
  }

  /** Whether a SYN or SYN-ACK of this side has other numbers than the connection has shown. */
  contradicts({ flags, sequence, acknowledgment }: Payload, peer: Sender): boolean {
    const isSame = distance(this.base ?? sequence, sequence) === 0;
    if (!(flags & ACK)) return !isSame;
    return !(this.sawSyn ? isSame : this.couldBeginAt(sequence)) || !peer.couldBeginAt(acknowledgment - 1);
  }

  /** Whether a number of this side follows on from that other initial sequence number rather than from its own. */
  prefers(initial: number, number: number): boolean {
    const fromInitial = distance(initial + 1, number);
    if (fromInitial < 0 || fromInitial > OPENING_BYTES) return false;
    return this.next === null || fromInitial < Math.abs(distance(this.next, number));
  }

  /** Takes the numbers of a segment that belongs to the connection. */
  note(segment: Segment, peer: Sender): void {
    const { flags } = segment;
    const length = lengthOf(segment);
    this.base ??= (dataSequence(segment) - 1) | 0;
    if (flags & ACK) peer.base ??= (segment.acknowledgment - 1) | 0;
    if (flags & RST) return;
    const end = (dataSequence(segment) + length + (flags & FIN ? 1 : 0)) | 0;
    if (this.next === null || distance(this.next, end) > 0) this.next = end;
    if (flags & ACK) this.acknowledgment = segment.acknowledgment | 0;
    this.window = segment.window;
    this.isWriting = length > 0 && !(flags & PSH);
    if (!(flags & SYN)) return;
    this.sawSyn = true;
    (flags & ACK ? peer : this).isClient = true;
    this.scale = segment.windowScale;
  }

  /** Forgets the numbers of a handshake that came to nothing. */
  restart(initial: number): void {
    this.base = initial | 0;
    this.next = (initial + 1) | 0;
  }

  private get reach(): number {
    return this.window * 2 ** this.scale;
  }

  couldBeginAt(initial: number): boolean {
    if (this.base === null) return true;
    const before = distance(initial, this.base);
    // A SYN-ACK also acknowledges the data on a SYN, and a capture that began late may get the handshake again.
    return before >= -OPENING_BYTES && before <= (this.sawSyn ? 0 : LEAST_JUMP);
  }

  /** RFC 9293, section 3.5.3: a reset counts within the receiver's window, or if it acknowledges the SYN. */
  private isInWindow({ flags, sequence, acknowledgment }: Payload, peer: Sender): boolean {
    const expected = peer.acknowledgment ?? this.next;
    if (expected === null) {
      return !(flags & ACK) || peer.next === null || Math.abs(distance(peer.next, acknowledgment)) <= OPENING_BYTES;
    }
    // Some stacks give a reset the number of their FIN, or of the last acknowledgment that they saw.
    const earliest = peer.acknowledgment === null ? -peer.reach : -1;
    const inFlight = Math.max(0, distance(expected, this.next ?? expected));
    const offset = distance(expected, sequence);
    return offset >= earliest && offset <= Math.max(peer.reach, inFlight);
  }

  private jumps({ flags, sequence, acknowledgment }: Payload, peer: Sender): boolean {
    if (isBeyond(sequence, this.next, peer.acknowledgment, peer)) return true;
    return (flags & ACK) !== 0 && isBeyond(acknowledgment, peer.next, this.acknowledgment, this);
  }

  /** Whether a number of the peer lies further on than this side could have accepted. */
  isOutOfReach(from: number, number: number): boolean {
    const ahead = Math.abs(distance(from, number));
    return ahead > LEAST_JUMP && ahead > this.reach;
  }
}

function isBeyond(number: number, sent: number | null, acknowledged: number | null, receiver: Sender): boolean {
  if (sent !== null && !receiver.isOutOfReach(sent, number)) return false;
  return acknowledged === null ? sent !== null : receiver.isOutOfReach(acknowledged, number);
}
