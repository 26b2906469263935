import { NumberSet } from '../../../base/number-set.js';
import { printable } from '../../../base/printable.js';
import { duration } from '../../../base/words.js';
import { ERROR_RESPONSE, UNANSWERED_REQUEST } from '../../../kit/findings.js';
import { type Endpoint, endpointText } from '../../../model/endpoint.js';
import type { CaptureFinding, Finding, MessageFinding } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import type { MessageHead } from '../../../model/message-head.js';
import { EncodedText } from '../../files/encoded-text.js';
import type { Writer } from '../../files/writer.js';
import type { TimeFormat } from '../../renderer.js';
import { describeAdvice, describeFinding, mainFinding } from '../../text/findings.js';
import { describeCarriers, WIRE_DELAYS } from '../../text/stream-words.js';
import { fitInfo } from './info.js';
import { cells, fit, type Style } from './style.js';
import { TimeColumn } from './time-column.js';
import { writePrintable } from './write-printable.js';

/** The widths of the columns before Info. */
interface Layout {
  readonly decimals: number;
  readonly streamTitle: string;
  /** Round the direction. */
  readonly gap: number;
  readonly widestType: number;
  readonly length: number;
}

const ROOMY: Layout = { decimals: 6, streamTitle: ' Stream', gap: 2, widestType: 24, length: 6 };
const COMPACT: Layout = { decimals: 3, streamTitle: ' St', gap: 1, widestType: 11, length: 5 };
/** A terminal of fewer columns gets the compact layout. */
const ROOMY_FROM = 100;
const NUMBER_WIDTH = 5;
const FINDING_INDENT = NUMBER_WIDTH + 2;
/** Below this, or if its first word would be cut, Info takes the room of a response's request and latency. */
const LEAST_INFO = 12;
const MOST_REMEMBERED_TYPES = 256;
const LONGEST_REMEMBERED_TYPE = 80;
const BEFORE_REQUEST = new EncodedText('  (#');
const [CLOSE_BRACKET, NEWLINE] = Buffer.from(')\n');
const COMMA = new EncodedText(', ');

/** The lines of the message list. */
export class List {
  readonly time: TimeColumn;
  private readonly style: Style;
  private readonly layout: Layout;
  /** Whether there is a Time column. The first message decides. */
  private isTimed: boolean | null = null;
  /** It grows with the types met. */
  private typeWidth = 11;
  /** The streams that have had their line, and those on which a row has named a delayed ACK. */
  private readonly streams = new NumberSet();
  private readonly delayedAckStreams = new NumberSet();
  /** The Dir and Type columns of each type, ready to be copied. */
  private readonly typeColumns = { client: new Map<string, EncodedText>(), server: new Map<string, EncodedText>() };
  private lastAdvice: string | null = null;
  /** The request of the latest late warning or error. */
  private lastRequest: number | null = null;

  constructor(style: Style, timeFormat: TimeFormat | undefined) {
    this.style = style;
    this.layout = style.width < ROOMY_FROM ? COMPACT : ROOMY;
    this.time = new TimeColumn(timeFormat ?? 'r', (timeFormat ? ROOMY : this.layout).decimals);
  }

  get isEmpty(): boolean {
    return this.isTimed === null;
  }

  shows(stream: number): boolean {
    return this.streams.has(stream);
  }

  endStream(stream: number): void {
    this.streams.delete(stream);
    this.delayedAckStreams.delete(stream);
  }

  /** The lines that come before a message, if it needs any: its stream's, and the heading. */
  introduce(message: Message): string {
    this.time.advance(message, true);
    if (!this.streams.add(message.stream)) return this.headingFor(message);
    return this.streamLine(message) + this.headingFor(message);
  }

  /** `withFindings` is false when they are shown in full below. */
  row(message: Message, withFindings: boolean, out: Writer): void {
    const { style, layout } = this;
    out.integer(message.number, NUMBER_WIDTH);
    if (this.isTimed) {
      out.spaces(1);
      this.time.write(message, out);
    }
    out.spaces(1);
    out.integer(message.stream, layout.streamTitle.length - 1);
    this.writeType(message, out);
    out.integer(message.length, layout.length);

    const blame = this.blameFor(message);
    const finding = withFindings && message.findings.length > 0 ? mainFindingOf(message) : null;
    if (style.isPlain && !finding) {
      const { info } = message;
      if (info !== '') {
        out.spaces(2);
        writePrintable(out, info);
      }
      writePair(message, blame, out);
      out.byte(NEWLINE);
      return;
    }
    let info = printable(message.info);
    let pair = describePair(message, blame);
    const findingText = finding ? describeMain(finding, message.findings) : '';
    let isInline = true;
    let pairBelow = '';
    if (style.isTerminal) {
      const room = style.width - this.widthBeforeInfo(message, printable(message.type));
      const leastInfo = Math.max(LEAST_INFO, info.indexOf(' ') + 1);
      if (pair.length + 2 + Math.min(leastInfo, cells(info)) > room) {
        // A delay that the wire is to blame for is worth a line of its own.
        if (blame) pairBelow = pair;
        pair = '';
      }
      const infoRoom = room - (pair ? pair.length + 2 : 0);
      info = fitInfo(info, infoRoom, message.fields);
      isInline = cells(info) + 2 + cells(findingText) <= infoRoom;
    }
    writeAfterGap(info, out);
    if (pair) writeAfterGap(style.dim(pair), out);
    if (finding && isInline) writeAfterGap(style.severity[finding.kind.severity](findingText), out);
    out.write('\n');
    if (pairBelow) out.write(style.paragraph(pairBelow, style.dim, FINDING_INDENT));
    if (!finding) return;
    if (!isInline) out.write(style.paragraph(findingText, style.severity[finding.kind.severity], FINDING_INDENT));
    out.write(this.adviceLines(finding));
  }

  /** A finding on a stream or on the capture. */
  findingLines(finding: CaptureFinding): string {
    const { style } = this;
    const { kind, message, text } = finding;
    // The note on unanswered requests follows the alarm on the first of them, and adds nothing if that is the only one.
    if (kind === UNANSWERED_REQUEST && message?.number === this.lastRequest && text.startsWith('1 ')) return '';
    const isAlarm = message !== undefined && kind.severity !== 'note';
    if (isAlarm) this.lastRequest = message.number;
    const line = style.paragraph(describeFinding(finding), style.severity[kind.severity]);
    return line + (isAlarm ? this.requestLine(message) : '') + this.adviceLines(finding);
  }

  private writeType({ from, type }: Message, out: Writer): void {
    const known = from === 'client' ? this.typeColumns.client : this.typeColumns.server;
    const encoded = known.get(type);
    if (encoded) {
      out.writeEncodedText(encoded);
      return;
    }
    const [paint, gap, shown] = [this.style[from], ' '.repeat(this.layout.gap), printable(type)];
    const padding = ' '.repeat(Math.max(0, this.typeWidth - shown.length) + 1);
    const text = gap + paint(from === 'client' ? 'C→S' : 'S→C') + gap + paint(shown) + padding;
    out.write(text);
    if (known.size < MOST_REMEMBERED_TYPES && type.length <= LONGEST_REMEMBERED_TYPE)
      known.set(type, new EncodedText(text));
  }

  /** The request's own row may be far above, or hidden by the display filter. */
  private requestLine({ number, packet, type, info }: MessageHead): string {
    const place = `#${number}${packet === null ? '' : `, packet ${packet}`}`;
    return info ? this.style.paragraph(printable(`${place}: ${type} ${info}`), this.style.dim, FINDING_INDENT) : '';
  }

  /** A mistake is mostly made again and again, so advice that has just been given is left out. */
  private adviceLines(finding: Finding): string {
    const advice = describeAdvice(finding);
    if (advice === null || advice === this.lastAdvice) return '';
    this.lastAdvice = advice;
    return this.style.paragraph(advice, this.style.bold, FINDING_INDENT);
  }

  /** The heading comes before the first message, and again whenever a type widens its column. */
  private headingFor({ type, time }: Message): string {
    const { gap, streamTitle, widestType, length } = this.layout;
    if (!this.isEmpty && (type.length <= this.typeWidth || this.typeWidth === widestType)) return '';
    this.isTimed ??= time !== null;
    this.typeWidth = Math.max(this.typeWidth, Math.min(type.length, widestType));
    for (const known of Object.values(this.typeColumns)) known.clear();
    const start =
      'No.'.padStart(NUMBER_WIDTH) + (this.isTimed ? 'Time'.padStart(this.time.width + 1) : '') + streamTitle;
    const end = `${'Type'.padEnd(this.typeWidth)} ${'Len'.padStart(length)}  Info`;
    return `${this.style.bold(fit([start, 'Dir', end].join(' '.repeat(gap)), this.style.width))}\n`;
  }

  private streamLine({ stream, streamLabel, source, destination, from, protocol, carriers }: Message): string {
    const [client, server] = from === 'client' ? [source, destination] : [destination, source];
    const ends = client && server && `${endpointText(client)} → ${endpointText(server)}`;
    const text = (end: Endpoint | null): string | null => end && endpointText(end);
    const carried = carriers
      ? describeCarriers(carriers.layers, text(carriers.originalClient), text(carriers.target))
      : [];
    const parts = [`stream ${stream}`, streamLabel, ends, [protocol, ...carried].join(' ')];
    return this.style.paragraph(printable(parts.filter(Boolean).join('  ')), this.style.dim);
  }

  /** A word for the delay, if the wire is to blame. */
  private blameFor({ timing, stream }: Message): string | undefined {
    // Delayed ACKs hold up nearly every response of a stream or none, and the stream's note counts them.
    if (timing?.delay === 'delayed_ack' && !this.delayedAckStreams.add(stream)) return undefined;
    return timing ? WIRE_DELAYS[timing.delay] : undefined;
  }

  private widthBeforeInfo(message: Message, type: string): number {
    const { gap, streamTitle, length } = this.layout;
    const width = (value: number, least: number): number => Math.max(String(value).length, least);
    const time = this.isTimed ? 1 + this.time.text(message).length : 0;
    const start = width(message.number, NUMBER_WIDTH) + time + 1 + width(message.stream, streamTitle.length - 1);
    const typeCells = cells(type) + Math.max(0, this.typeWidth - type.length);
    return start + gap + 'C→S'.length + gap + typeCells + 1 + width(message.length, length) + 2;
  }
}

/** `(#5, 43.3 ms)`. */
function describePair({ responseTo, latencyMs }: Message, blame: string | undefined): string {
  if (responseTo === null) return '';
  return `(#${responseTo}${latencyMs === null ? '' : `, ${duration(latencyMs)}`}${blame ? `, ${blame}` : ''})`;
}

/** `describePair` after a gap, without making a string. */
function writePair({ responseTo, latencyMs }: Message, blame: string | undefined, out: Writer): void {
  if (responseTo === null) return;
  out.writeEncodedText(BEFORE_REQUEST);
  out.integer(responseTo, 0);
  if (latencyMs !== null) {
    out.writeEncodedText(COMMA);
    out.write(duration(latencyMs));
  }
  if (blame) out.write(`, ${blame}`);
  out.byte(CLOSE_BRACKET);
}

function writeAfterGap(text: string, out: Writer): void {
  if (text === '') return;
  out.spaces(2);
  out.write(text);
}

/** Info already tells of an error response, unless its cause is known. */
function mainFindingOf({ findings }: Message): MessageFinding | null {
  return mainFinding(findings.filter(({ kind, cause }) => kind.code !== ERROR_RESPONSE.code || cause !== undefined));
}

function describeMain({ kind, text }: MessageFinding, all: readonly MessageFinding[]): string {
  return printable(`${kind.severity}: ${text}${all.length > 1 ? ` (+${all.length - 1} more)` : ''}`);
}
