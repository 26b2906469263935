import { isUtf8 } from 'node:buffer';
import { isControl } from '../../../base/text-encoding.js';
import { otherSide } from '../../../model/endpoint.js';
import type { Close } from '../../../model/stream.js';
import type { Time } from '../../../model/time.js';
import type { InputSink } from '../../sink.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { DUMP_SKIPPED } from '../findings.js';
import { DumpError, type Line } from '../lines.js';
import { channelOf, type Descriptor } from './descriptors.js';

/** One read or write that moved bytes. */
export interface Transfer {
  readonly descriptor: Descriptor;
  readonly pid: string;
  readonly writes: boolean;
  readonly length: number;
  /** As much as the trace shows, which can be less than `length` or, after a partial write, more. */
  readonly bytes: ByteBuffer;
  readonly time: Time | null;
  readonly line: Line;
  /** Where in the line the data ends. */
  readonly index: number;
}

/** Programs, time zones, compiled Python, and the counter that wakes an event loop. */
const NOT_TRAFFIC = /^(?:7f454c46|545a6966|..0d0d0a0.000000|0100000000000000$)/;
const HELD_READS = 256;

function isNoise(bytes: Buffer): boolean {
  if (NOT_TRAFFIC.test(bytes.toString('hex', 0, 9))) return true;
  // The cut can fall inside a character.
  return !bytes.some(isControl) && (isUtf8(bytes) || bytes.length > 16);
}

/** Passes on the transfers that are traffic, and leaves out files, terminals and the like. */
export class Transfers {
  private readonly sink: InputSink;
  /** Reads that another thread finished while a write was under way, so that a reply does not overtake its request. */
  private readonly held = new Map<Descriptor, (() => void)[]>();
  private readonly losses = new Set<Descriptor>();
  private passed = false;

  constructor(sink: InputSink) {
    this.sink = sink;
  }

  writeStarted(descriptor: Descriptor): void {
    if (descriptor.kind !== 'other' && !this.held.has(descriptor) && this.held.size < HELD_READS)
      this.held.set(descriptor, []);
  }

  release(descriptor: Descriptor): void {
    for (const pass of this.held.get(descriptor) ?? []) pass();
    this.held.delete(descriptor);
  }

  releaseAll(): void {
    for (const descriptor of this.held.keys()) this.release(descriptor);
  }

  take({ descriptor, pid, writes, length, bytes, time, line, index }: Transfer): void {
    const shown = bytes.view().subarray(0, length);
    const [flow, opposite] = writes
      ? [descriptor.outgoing, descriptor.incoming]
      : [descriptor.incoming, descriptor.outgoing];
    const offset = flow.advance(pid, writes, length);
    const isNew = !flow.conversation && !opposite.conversation;
    descriptor.user = pid;
    const unsure = descriptor.kind === 'unknown' && !descriptor.written;
    if (descriptor.loss && writes) throw descriptor.loss;
    if (descriptor.loss || (descriptor.kind === 'unknown' && isNew && shown.length > 0 && isNoise(shown))) return;
    if (shown.length < length) {
      const loss = new DumpError(
        line,
        index,
        `strace shows only ${shown.length} of the ${length} bytes here; trace again with -s 1000000, or with -e read=all -e write=all`,
      );
      if (writes || !unsure || this.losses.size >= HELD_READS) throw loss;
      descriptor.loss = loss;
      this.losses.add(descriptor);
      return;
    }
    descriptor.written ||= writes;
    this.passed = true;
    descriptor.hasTraffic = true;
    if (!flow.believes(writes)) return;
    const { channel } = flow.join(opposite, writes ? 0 : 1, () => channelOf(descriptor, this.sink.from));
    const pass = (): void => {
      const unseen = flow.unseen(shown, offset);
      if (unseen.length > 0) this.sink.run({ channel, side: flow.side, bytes: unseen, time });
    };
    const held = writes ? undefined : this.held.get(descriptor);
    if (!held) pass();
    else if (held.push(pass) >= HELD_READS) this.release(descriptor);
  }

  /** The traced process has finished writing or, if not `writes`, has learnt that its peer has. */
  finish(descriptor: Descriptor, writes: boolean, how: Close['how'], time: Time | null): void {
    const { outgoing, incoming, seenReading, seenWriting } = descriptor;
    const [flow, opposite] = writes ? [outgoing, incoming] : [incoming, outgoing];
    const conversation = flow.conversation ?? opposite.conversation;
    if (!conversation || (flow.ended && how === 'fin') || !flow.believes(writes)) return;
    // A trace that leaves out one direction's calls would make every request seem to go unanswered.
    if (!(conversation.flows[0] && conversation.flows[1]) && !(seenReading && seenWriting)) return;
    const side = flow.conversation ? flow.side : otherSide(opposite.side);
    // The side of a socketpair that it never used may belong to the child's other one.
    if ((conversation.flows[side] ?? flow) !== flow) return;
    flow.ended = true;
    this.release(descriptor);
    this.sink.end(conversation.channel, side, how, time);
  }

  close(descriptor: Descriptor, time: Time | null): void {
    const { outgoing, incoming, kind, written, hasTwin } = descriptor;
    if (kind === 'stream' || written) this.finish(descriptor, true, 'fin', time);
    this.release(descriptor);
    const conversation = outgoing.conversation ?? incoming.conversation;
    const isOver = !hasTwin || conversation?.flows.filter((flow) => flow?.ended).length === 2;
    if (conversation && isOver) this.sink.close(conversation.channel, time);
  }

  /** A descriptor that was only read, and to its end, is most likely a file. */
  end(): void {
    this.releaseAll();
    for (const { loss, ended, fd } of this.losses) {
      if (!ended || !this.passed) throw loss;
      this.sink.report(
        DUMP_SKIPPED,
        `fd ${fd} was taken for a file and left out, since its data is cut short at ${loss?.place}; strace -yy tells files from sockets`,
      );
    }
    if (this.passed) return;
    throw new DumpError(
      { text: '', number: 1, column: 0, more: false },
      0,
      'this trace shows no bytes on a socket or pipe; trace with -f -yy -s 1000000 -e trace=%network,%desc',
    );
  }
}
