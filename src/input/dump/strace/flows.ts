import type { Channel } from '../../../model/channel.js';
import { otherSide, type Side } from '../../../model/endpoint.js';

/** A stream, and the flows that are its two sides. */
interface Conversation {
  readonly channel: Channel;
  readonly flows: (Flow | undefined)[];
}

/** Pipes that were made in one go, as for a child's standard input and output. */
export interface Batch {
  /** Those that have carried traffic. */
  readonly used: Flow[];
  size: number;
}

/** Pipes that are further apart in a batch than this have nothing to do with each other. */
const NEIGHBOURS = 8;

/** The bytes that go one way through a pipe or socket. A trace of both ends shows them twice: written, and read. */
export class Flow {
  conversation: Conversation | undefined;
  side: Side = 0;
  /** Whether both ends are traced from their opening, so that their offsets agree. */
  isWhole = false;
  ended = false;
  private readonly batch: Batch | undefined;
  private readonly place: number;
  private written = 0;
  private read = 0;
  private passed = 0;
  /** The call that first moved bytes. */
  private first: { pid: string; writes: boolean } | undefined;
  /** A process reads what it writes, as to wake itself. */
  private isLoop = false;

  /** `place` counts the pipes of a batch, or is an inode. */
  constructor(batch?: Batch, place = 0) {
    this.batch = batch;
    this.place = place;
    this.isWhole = batch !== undefined && batch.size > 0;
  }

  /** Counts a call's bytes, and returns the offset of the first. */
  advance(pid: string, writes: boolean, length: number): number {
    this.first ??= { pid, writes };
    this.isLoop ||= pid === this.first.pid && writes !== this.first.writes;
    if (writes) this.written += length;
    else this.read += length;
    return (writes ? this.written : this.read) - length;
  }

  /** Whether what this end shows counts. If the offsets of the two may disagree, only the first end's does. */
  believes(writes: boolean): boolean {
    return this.isWhole || writes === (this.first?.writes ?? writes);
  }

  /** The part of a call's bytes that the other end has not shown yet. */
  unseen(bytes: Buffer, offset: number): Buffer {
    const fresh = bytes.subarray(Math.max(0, this.passed - offset));
    this.passed = Math.max(this.passed, offset + bytes.length);
    return fresh;
  }

  /** Joins the stream of the opposite flow or of a pipe that runs the other way, or else starts one on `side`. */
  join(opposite: Flow, side: Side, createChannel: () => Channel): Conversation {
    if (this.conversation) return this.conversation;
    const partner = opposite.isAlone ? opposite : this.findPartner();
    this.conversation = partner?.conversation ?? { channel: createChannel(), flows: [] };
    this.side = partner ? otherSide(partner.side) : side;
    this.conversation.flows[this.side] = this;
    if (this.batch && this.batch.used.push(this) > NEIGHBOURS) this.batch.used.shift();
    return this.conversation;
  }

  private get isAlone(): boolean {
    return this.conversation !== undefined && !this.conversation.flows[otherSide(this.side)];
  }

  private findPartner(): Flow | undefined {
    const runsOtherWay = ({ first }: Flow): boolean =>
      first?.pid !== this.first?.pid || first?.writes !== this.first?.writes;
    const candidates = (this.batch?.used ?? []).filter(
      (flow) => flow.isAlone && !flow.isLoop && Math.abs(flow.place - this.place) < NEIGHBOURS && runsOtherWay(flow),
    );
    // A child's input and output are made one after the other, so they differ in the lowest bit.
    return candidates.sort((a, b) => (a.place ^ this.place) - (b.place ^ this.place))[0];
  }
}
