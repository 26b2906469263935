import { LIMITS } from '../../../base/limits.js';
import { RecentMap } from '../../../base/recent-map.js';
import { byteSize } from '../../../base/words.js';
import type { Time } from '../../../model/time.js';
import type { InputSink } from '../../sink.js';
import { ByteBuffer } from '../byte-buffer.js';
import { Clock } from '../clock.js';
import { DumpError, type Line, type LineReader } from '../lines.js';
import { LONGEST_LABEL } from '../prose.js';
import { WIRE_HEX } from '../rows/cells.js';
import { type Descriptor, Descriptors } from './descriptors.js';
import { type Call, SPAWNS, sharesTable, trackDescriptors } from './lifecycle.js';
import { buffersOf, type CallStart, callStart, descriptorOf, exitedIn, resultOf, UNFINISHED } from './syntax.js';
import { type Transfer, Transfers } from './transfers.js';

const TRANSFER = /^(?:(write|send)|read|recv)(?:(v|m?msg)|to|from)?$/;
/** A row of `-e read=` or `-e write=`: sixteen cells in fixed columns, then the text. */
const DUMP_ROW = /^\s*\| [\da-f]{5,} {2}(.{1,48})/i;
const BUFFER_TITLE = /^\s*(?:\* \d+ bytes in buffer|= \d+ buffers in vector)/i;
/** strace's own notices land in the middle of a call's line. */
const NOTICE = /strace: Process \d+ (?:at|de)tached\s*$/i;

/** A call whose result has not come. */
interface Begun extends CallStart {
  readonly line: Line;
  readonly time: Time | null;
  args: string;
  /** Of a read or write, found at the start: another thread may close it before the call ends. */
  descriptor?: Descriptor;
}

/** Reads the output of strace, and makes a conversation of each descriptor that carries traffic. */
export class TraceReader implements LineReader {
  private readonly descriptors: Descriptors;
  private readonly transfers: Transfers;
  private readonly clock = new Clock();
  private readonly unfinished = new RecentMap<string, Begun>(2 * LIMITS.openStreams);
  /** A call whose line was broken by wrapping, or by the traced program's own output. */
  private broken: Begun | undefined;
  /** The last transfer, if its string is cut, and what the rows below it have given. */
  private cut: Transfer | undefined;
  private rows = new ByteBuffer();
  private pieces = '';
  private spawning: Begun | undefined;
  private elapsed = 0;

  constructor(sink: InputSink) {
    this.descriptors = new Descriptors(sink);
    this.transfers = new Transfers(sink);
  }

  line(piece: Line): void {
    this.pieces += piece.text;
    if (this.pieces.length + (this.broken?.args.length ?? 0) > LIMITS.traceLineCharacters) {
      throw new DumpError(
        piece,
        0,
        `a call is longer than the limit of ${byteSize(LIMITS.traceLineCharacters)}; trace with -e read=all -e write=all in place of -s`,
      );
    }
    if (piece.more) return;
    const line = { ...piece, text: this.pieces, column: 0 };
    this.pieces = '';
    if (this.takeRow(line.text)) return;
    this.settleCut();
    const start = callStart(line.text);
    if (start) this.begin(line, start);
    else if (this.broken) this.extend(this.broken, line.text);
    else this.noteExit(line.text);
  }

  idle(): void {
    this.transfers.releaseAll();
  }

  end(): void {
    this.settleCut();
    this.transfers.end();
  }

  salvage(): void {
    this.transfers.releaseAll();
  }

  private noteExit(text: string): void {
    const pid = exitedIn(text);
    // A fork that returns after its child has ended would copy the table again.
    if (pid !== undefined && !this.spawning) this.descriptors.exit(pid);
  }

  private takeRow(text: string): boolean {
    const cells = DUMP_ROW.exec(text)?.[1];
    if (cells === undefined) return BUFFER_TITLE.test(text);
    if (!this.cut) return true;
    const row = new ByteBuffer();
    WIRE_HEX(cells, 0, row);
    this.rows.append(row.view());
    if (this.rows.length >= this.cut.length) this.settleCut();
    return true;
  }

  private settleCut(): void {
    const cut = this.cut;
    if (!cut) return;
    this.cut = undefined;
    const bytes = this.rows.length > cut.bytes.length ? this.rows : cut.bytes;
    this.rows = new ByteBuffer();
    this.pass({ ...cut, bytes });
  }

  private pass(transfer: Transfer): void {
    this.transfers.take(transfer);
    if (transfer.writes) this.transfers.release(transfer.descriptor);
  }

  private begin(line: Line, start: CallStart): void {
    const lost = this.broken;
    this.broken = undefined;
    if (lost?.descriptor?.hasTraffic && lost.args.includes('"')) {
      throw new DumpError(
        lost.line,
        lost.line.text.length,
        'this call has lost the end of its line; write the trace to a file with strace -o',
      );
    }
    const time = this.timeOf(start.stamp);
    const text = line.text.slice(start.index);
    // A child can run before the call that made it returns.
    if (this.spawning && start.pid !== this.spawning.pid)
      this.descriptors.spawn(this.spawning.pid, start.pid, sharesTable(this.spawning.args));
    if (!start.resumed) {
      const descriptor = this.descriptorFor(start, text, time);
      this.extend({ ...start, line, time, args: '', descriptor }, text);
      return;
    }
    // The process is named only while there are several.
    const pid = this.unfinished.has(start.pid)
      ? start.pid
      : start.pid === ''
        ? ([...this.unfinished].at(-1)?.[0] ?? '')
        : '';
    const begun = this.unfinished.get(pid);
    if (begun?.name !== start.name) return;
    this.unfinished.delete(pid);
    if (begun === this.spawning) this.spawning = undefined;
    // A read's data is printed, and happens, when it returns.
    const reads = TRANSFER.exec(start.name)?.[1] === undefined;
    this.extend(reads ? { ...begun, line, time, index: start.index - begun.args.length } : begun, text);
  }

  /** -r prints the time since the call before. */
  private timeOf(stamp: string): Time | null {
    const since = /^\s*(\d{1,6}\.\d+) /.exec(stamp);
    if (!since) return this.clock.read(stamp);
    this.elapsed += Math.round(Number(since[1]) * 1e9);
    return { seconds: Math.floor(this.elapsed / 1e9), nanoseconds: this.elapsed % 1e9 };
  }

  private descriptorFor({ pid, name }: CallStart, args: string, time: Time | null): Descriptor | undefined {
    const first = descriptorOf(args);
    if (!first) return undefined;
    // The number is free for another thread as soon as close starts.
    const closed = name === 'close' && this.descriptors.close(pid, first.fd, first.about);
    if (closed) this.transfers.close(closed, time);
    if (name === 'shutdown' && /SHUT_(?:WR|RDWR)/i.test(args))
      this.transfers.finish(this.descriptors.find(pid, first.fd, first.about), true, 'fin', time);
    if (!TRANSFER.test(name) && name !== 'sendfile') return undefined;
    return this.descriptors.use(pid, first.fd, first.about, name);
  }

  private extend(begun: Begun, text: string): void {
    const end = text.slice(-LONGEST_LABEL);
    const interruption = UNFINISHED.exec(end) ?? NOTICE.exec(end);
    begun.args += interruption ? text.slice(0, text.length - interruption[0].length) : text;
    const result = interruption ? undefined : resultOf(text);
    this.broken = undefined;
    if (result) this.finish(begun, { ...begun, result: result.value, about: result.about });
    else if (UNFINISHED.test(end)) {
      this.unfinished.set(begun.pid, begun);
      if (SPAWNS.test(begun.name)) this.spawning = begun;
      if (begun.descriptor && TRANSFER.exec(begun.name)?.[1]) this.transfers.writeStarted(begun.descriptor);
    } else this.broken = begun;
  }

  private finish({ descriptor, time, index }: Begun, call: Call): void {
    if (!descriptor) trackDescriptors(this.descriptors, call);
    if (!descriptor || descriptor.kind === 'other') return;
    const { line, pid, name, args, result } = call;
    const [, write, vector] = TRANSFER.exec(name) ?? [];
    const writes = write !== undefined;
    if (name === 'sendfile' && result > 0 && descriptor.kind === 'stream') {
      throw new DumpError(
        line,
        0,
        'strace cannot show the bytes that sendfile sends; capture the connection with tcpdump instead',
      );
    }
    // A read of no bytes returns 0 too.
    if (result === 0 && !writes && !/"", 0[,)]/.test(args) && !/, 0\)\s+=/.test(name === 'read' ? args : '')) {
      descriptor.ended = true;
      this.transfers.finish(descriptor, false, 'fin', time);
    }
    if (result < 0 && /= -1 ECONNRESET/i.test(args.slice(-LONGEST_LABEL)))
      this.transfers.finish(descriptor, false, 'rst', time);
    if (!(result > 0) || name === 'sendfile') {
      if (writes) this.transfers.release(descriptor);
      return;
    }
    const { bytes, rest, end } = buffersOf({ ...line, column: Math.max(index, 0) }, args, vector !== undefined);
    if (/MSG_(?:PEEK|OOB|ERRQUEUE)|AF_NETLINK|nlmsg_len/i.test(rest)) return;
    descriptor.received ||= name.startsWith('recv');
    const length =
      vector === 'mmsg'
        ? [...rest.matchAll(/\bmsg_len=(\d+)/gi)].reduce((sum, [, each]) => sum + Number(each), 0)
        : result;
    const transfer = { descriptor, pid, writes, length, bytes, time, line, index: Math.max(index + end, 0) };
    if (bytes.length >= length) this.pass(transfer);
    else this.cut = transfer;
  }
}
