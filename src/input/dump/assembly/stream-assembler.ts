import type { Channel } from '../../../model/channel.js';
import { otherSide, type Side } from '../../../model/endpoint.js';
import type { Time } from '../../../model/time.js';
import type { InputSink } from '../../sink.js';
import { ByteBuffer } from '../byte-buffer.js';
import { Clock } from '../clock.js';
import { type Direction, directionOfRemark } from '../directions.js';
import { contextAfter } from '../fields.js';
import { DUMP_SKIPPED } from '../findings.js';
import { DumpError, type Line } from '../lines.js';
import { isComment, isPrompt, LONGEST_LABEL } from '../prose.js';
import type { Reading } from '../reading.js';
import { refuseBytes } from '../refusals.js';
import type { Assembler } from './assembler.js';
import { type Connection, Connections, type Mention, senderSide } from './connections.js';
import { FollowHeader, peerOf } from './follow.js';
import { DirectionMarks } from './marks.js';
import { SOCAT_HEADER, SocatLog } from './socat.js';
import { UnreadLines } from './unread.js';

/** openssl s_client prints the decrypted bytes as they are, so its next heading can start in the middle of a line. */
const OPENSSL_HEADING = /(?:write to|read from) 0x[\da-f]+ \[.*$/i;
const CLOSED = /\] INACTIVE\s*$|\b(?:conn(?:ection)?|socket)\b[^,;]{0,60}\bclosed\b|\bdisconnected\b/i;
/** The title of bytes that a program prints beside its traffic. */
const ASIDE = /\b(?:key|ticket|secret|signature|hash|digest|certificate):\s*$/i;

type Sink = Pick<InputSink, 'run' | 'close' | 'isOpen' | 'report' | 'from'>;

/** Passes a dump's bytes on as runs, with the conversation, direction and time that the text around them gives. */
export class StreamAssembler implements Assembler {
  readonly bytes = new ByteBuffer();
  side: Side = 0;
  private readonly sink: Sink;
  private readonly reading: Reading;
  private readonly clock = new Clock();
  private readonly marks: DirectionMarks;
  private readonly connections: Connections;
  private readonly unread = new UnreadLines();
  private connection: Connection | undefined;
  /** The connection that the text has last named. It counts once bytes follow. */
  private mention: Mention | undefined;
  private follow: FollowHeader | undefined;
  private socat: SocatLog | undefined;
  private time: Time | null = null;
  private direction: Direction | undefined;
  /** What the first bytes settle for the whole dump: their side, and whether side 0 is the direction `out`. */
  private first: { side: Side; isOut: boolean } | undefined;
  /** Where the current block starts, and the last line that had bytes passed on. */
  private line: Line | undefined;
  private passed: Line | undefined;
  private lastLabel = '';
  /** The title above these bytes calls them a key, a ticket or the like. */
  private isAside = false;
  /** Marks have given both directions, so indentation gives none. */
  private isTwoWay = false;

  constructor(sink: Sink, reading: Reading) {
    this.sink = sink;
    this.reading = reading;
    this.marks = new DirectionMarks(reading);
    this.connections = new Connections(reading, sink);
  }

  get margin(): number | undefined {
    return this.follow?.margin;
  }

  heading(line: Line): void {
    const { text, context } = line;
    if ((text === '' && !context) || isPrompt(text)) return;
    this.lastLabel = '';
    const end = text.slice(-LONGEST_LABEL);
    const follow = FollowHeader.startedBy(line);
    const socat = SOCAT_HEADER.exec(end);
    if (follow) {
      this.endBlock();
      this.follow = follow;
      this.connection = this.direction = this.mention = undefined;
    } else if (socat) {
      this.endBlock();
      this.socat ??= new SocatLog((kind, about) => this.sink.report(kind, about), this.reading);
      const block = this.socat.start(line, socat);
      this.connection = block.connection;
      this.side = block.side;
      this.direction = { out: block.side === 0, by: 'arrow' };
      this.time = this.clock.read(block.timestamp);
    } else if (isComment(text) && !OPENSSL_HEADING.test(end)) {
      this.turn(directionOfRemark(end));
    } else {
      this.follow?.read(end);
      this.unread.check(line, text);
      this.readTitle(line, OPENSSL_HEADING.exec(end)?.[0] ?? text.slice(0, LONGEST_LABEL));
    }
  }

  label(line: Line, text: string): void {
    if (text !== this.lastLabel || line.context) {
      this.unread.check(line, text);
      this.readText(line.context ?? '', text.slice(-LONGEST_LABEL), true);
    }
    this.lastLabel = text;
    if (this.isAside) this.unread.count(line, DUMP_SKIPPED);
    if (this.bytes.length === 0) this.line = line;
  }

  trailer(line: Line, text: string): void {
    if (!isComment(text)) this.unread.check(line, text);
    const context = contextAfter(text);
    if (context === '') return;
    const { side, mention } = this;
    const isPassed = this.passed === this.line;
    // The waiting bytes are this line's own, so they must not be passed on before its fields are read.
    const { length } = this.bytes;
    this.bytes.length = 0;
    this.readText(context, this.lastLabel.slice(-LONGEST_LABEL), true);
    this.bytes.length = length;
    if (isPassed && (side !== this.side || mention?.key !== this.mention?.key))
      throw new DumpError(line, 0, 'these bytes are too many to wait for the fields after them; log those first');
  }

  indent(indented: boolean): void {
    if (this.follow || !(this.isAside || this.isTwoWay)) this.setSide(indented ? 1 : 0);
  }

  endBlock(): void {
    if (this.bytes.length === 0) return;
    if (this.line) refuseBytes(this.line, this.bytes.view(), !this.first);
    this.socat?.count(this.bytes.length);
    this.pass();
  }

  /** Passes the waiting bytes on unchecked. */
  pass(): void {
    const bytes = this.bytes.view();
    this.bytes.length = 0;
    if (this.isAside) return;
    const { mention, direction } = this;
    if (mention) this.connection = this.connections.find(mention, this.connection);
    this.connection ??= { endpoints: this.follow?.endpoints };
    if (mention?.rest !== undefined && !direction) this.side = senderSide(this.connection, mention);
    this.first ??= { side: this.side, isOut: (direction?.out ?? true) === (this.side === 0) };
    this.connection.channel ??= this.createChannel(this.connection, this.first);
    this.passed = this.line;
    this.sink.run({ channel: this.connection.channel, side: this.side, bytes, time: this.time });
  }

  drain(): void {
    this.endBlock();
  }

  end(): void {
    this.endBlock();
    this.socat?.finish();
    this.unread.report((kind, text) => this.sink.report(kind, text));
  }

  private createChannel({ endpoints, fromLocal, label }: Connection, first: { side: Side; isOut: boolean }): Channel {
    const isReversed = endpoints && fromLocal && !first.isOut;
    return {
      client: this.clientSide(first.side),
      endpoints: isReversed ? [endpoints[1], endpoints[0]] : endpoints,
      label,
    };
  }

  /** Undefined where the marks do not name the client, and the engine finds it by the content. */
  private clientSide(firstSide: Side): Side | undefined {
    const { from } = this.sink;
    if (from) return from === 'client' ? firstSide : otherSide(firstSide);
    const by = this.direction?.by;
    if (by !== 'arrow' && by !== 'roles') return undefined;
    // An arrow that marks every line may only quote it.
    const isOut = by === 'roles' || this.reading.choose('direction', [true, false, undefined]);
    if (isOut === undefined) return undefined;
    if (!isOut)
      this.reading.assume(
        'direction',
        '">" was not taken to mark the client, since that gives no messages; if it does, use --from',
      );
    return isOut === this.first?.isOut ? 0 : 1;
  }

  private readTitle({ context = '' }: Line, text: string): void {
    const closed = CLOSED.test(text) && this.connections.mentionIn(`${context} ${text}`);
    const isMarked = this.readText(context, text, false);
    if (closed) this.close(closed);
    if (isMarked || !this.first || !this.direction || !/\w:\s*$/.test(text)) return;
    this.endBlock();
    this.isAside = ASIDE.test(text);
  }

  private close(mention: Mention): void {
    this.endBlock();
    const connection = this.connections.remove(mention);
    if (connection?.channel) this.sink.close(connection.channel, this.time);
  }

  /** Returns whether the text has a direction mark. */
  private readText(context: string, text: string, hasBytes: boolean): boolean {
    const all = context ? `${context} ${text}` : text;
    if (this.socat || all.trim() === '') return false;
    const time = this.clock.read(all);
    if (time) {
      this.endBlock();
      this.time = time;
    }
    const peer = peerOf(text);
    if (peer !== undefined) this.setSide(peer);
    if (this.follow || peer !== undefined) return false;
    const mention = this.connections.mentionIn(all);
    const isPair = mention?.rest !== undefined;
    const direction = isPair ? this.marks.read(mention.rest) : this.marks.readLine(text, context, hasBytes);
    // Other lines of a log name connections too, and a lone address may be either end's.
    if (mention && (direction || isPair || (hasBytes && mention.kind !== 'address'))) {
      if (isPair || mention.key !== this.mention?.key) this.endBlock();
      this.mention = mention;
    }
    // A log that says `sent` and `received` may name the two ends in the same order for both.
    if (isPair) this.direction = undefined;
    this.turn(direction);
    return direction !== undefined || isPair;
  }

  private turn(direction: Direction | undefined): void {
    if (!direction || this.socat || this.follow) return;
    if (this.isAside || direction.out !== (this.direction?.out ?? true)) this.endBlock();
    this.isTwoWay ||= this.first !== undefined && this.direction?.out === !direction.out;
    this.isAside = false;
    this.direction = direction;
    // Where the marks do not suggest the client, the first bytes are side 0 whichever way they went.
    const firstIsOut = this.first?.isOut ?? (direction.by === 'arrow' || direction.by === 'roles' || direction.out);
    this.side = direction.out === firstIsOut ? 0 : 1;
  }

  private setSide(side: Side): void {
    if (side !== this.side) this.endBlock();
    this.side = side;
  }
}
