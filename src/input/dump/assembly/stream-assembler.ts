import type { Side } from '../../../model/endpoint.js';
import type { Time } from '../../../model/time.js';
import type { Channel, InputSink } from '../../sink.js';
import { ByteBuffer } from '../byte-buffer.js';
import { Clock } from '../clock.js';
import { DumpError, type Line } from '../lines.js';
import { isComment, isPrompt, LONGEST_LABEL } from '../prose.js';
import { ADDRESS_PAIR, AddressBook } from './addresses.js';
import type { Assembler } from './assembler.js';
import { type Direction, directionOf, directionOfComment } from './directions.js';
import { FollowHeader, peerOf } from './follow.js';
import { SOCAT_HEADER, SocatLog } from './socat.js';

/** pcap in both byte orders and resolutions, and pcapng. */
const CAPTURE_MAGIC = /^(?:d4c3b2a1|a1b2c3d4|4d3cb2a1|a1b23c4d|0a0d0d0a.{8}(?:4d3c2b1a|1a2b3c4d))/;
/** Wireshark writes this into a followed stream as if it were data. */
const FOLLOW_GAP = /^\[(\d+) bytes missing in capture file\]/;

/** Passes a dump's bytes on as runs, with the conversation, direction and time that the text around them gives. */
export class StreamAssembler implements Assembler {
  readonly bytes = new ByteBuffer();
  side: Side = 0;
  private readonly sink: Pick<InputSink, 'run'>;
  private readonly clock = new Clock();
  private readonly addresses = new AddressBook();
  private channel: Channel | undefined;
  private follow: FollowHeader | undefined;
  private socat: SocatLog | undefined;
  private time: Time | null = null;
  private direction: Direction | undefined;
  /** Whether side 0 is the direction `out`. Settled by the first bytes. */
  private firstIsOut: boolean | undefined;
  /** Where the current block starts. */
  private line: Line | undefined;
  private lastLabel = '';

  constructor(sink: Pick<InputSink, 'run'>) {
    this.sink = sink;
  }

  get margin(): number | undefined {
    return this.follow?.margin;
  }

  heading(line: Line): void {
    if (line.text === '' || line.text.length > LONGEST_LABEL || isPrompt(line.text)) return;
    this.lastLabel = '';
    const follow = FollowHeader.startedBy(line);
    const socat = SOCAT_HEADER.exec(line.text);
    if (follow) {
      this.endBlock();
      this.follow = follow;
      this.channel = undefined;
    } else if (socat) {
      this.endBlock();
      this.socat ??= new SocatLog();
      const block = this.socat.start(line, socat);
      this.channel = block.channel;
      this.side = block.side;
      this.time = this.clock.read(block.timestamp);
    } else if (isComment(line.text)) {
      this.turn(directionOfComment(line.text));
    } else {
      this.follow?.read(line.text);
      this.readText(line.text);
    }
  }

  label(line: Line, text: string): void {
    if (text !== this.lastLabel) this.readText(text.slice(-LONGEST_LABEL));
    this.lastLabel = text;
    if (this.bytes.length === 0) this.line = line;
  }

  indent(indented: boolean): void {
    this.setSide(indented ? 1 : 0);
  }

  endBlock(): void {
    if (this.bytes.length === 0) return;
    const bytes = this.bytes.view();
    this.bytes.length = 0;
    this.check(bytes);
    this.socat?.count(bytes.length);
    this.firstIsOut ??= this.direction?.certain || (this.direction?.out ?? true);
    this.channel ??= this.follow?.channel() ?? (this.direction?.certain ? { client: 0 } : {});
    this.sink.run({ channel: this.channel, side: this.side, bytes, time: this.time });
  }

  drain(): void {
    this.endBlock();
  }

  end(): void {
    this.endBlock();
    this.socat?.finish();
  }

  private check(bytes: Buffer): void {
    if (!this.line) return;
    if (!this.channel && CAPTURE_MAGIC.test(bytes.toString('hex', 0, 12))) {
      throw new DumpError(
        this.line,
        0,
        'this is a dump of a capture file; give the file itself, which xxd -r or base64 -d gets back',
      );
    }
    const gap = bytes[0] === 0x5b && FOLLOW_GAP.exec(bytes.toString('latin1', 0, 64));
    if (gap)
      throw new DumpError(
        this.line,
        0,
        `the followed stream lacks ${gap[1]} bytes here; give the capture itself, which is read past its gaps`,
      );
  }

  private readText(text: string): void {
    if (this.socat || text.trim() === '') return;
    const peer = peerOf(text);
    const pair = this.follow ? null : ADDRESS_PAIR.exec(text);
    if (peer !== undefined) this.setSide(peer);
    else if (pair) this.address(pair, directionOf(text.replace(pair[0], '')));
    else this.turn(directionOf(text));
    const time = this.clock.read(text);
    if (!time) return;
    this.endBlock();
    this.time = time;
  }

  /** A log that says `sent` and `received` may name a connection's ends in the same order for both. */
  private address(pair: RegExpExecArray, direction: Direction | undefined): void {
    const { channel, side } = this.addresses.find(pair);
    if (channel !== this.channel) this.endBlock();
    this.channel = channel;
    if (direction) this.turn(direction);
    else this.setSide(side);
  }

  private turn(direction: Direction | undefined): void {
    if (!direction || this.socat || this.follow) return;
    if (direction.out !== (this.direction?.out ?? true)) this.endBlock();
    this.direction = direction;
    // Where the client is not known, the first bytes are side 0 whichever way they went, as in a one-way dump.
    const firstIsOut = this.firstIsOut ?? (direction.certain || direction.out);
    this.side = direction.out === firstIsOut ? 0 : 1;
  }

  private setSide(side: Side): void {
    if (side !== this.side) this.endBlock();
    this.side = side;
  }
}
