import { printable } from '../../../base/printable.js';
import { duration } from '../../../base/words.js';
import { ERROR_RESPONSE } from '../../../kit/findings.js';
import { endpointText } from '../../../model/endpoint.js';
import type { MessageFinding } from '../../../model/finding.js';
import { SEVERITIES } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import type { Writer } from '../../files/writer.js';
import { cells, fit, type Style } from './style.js';

/** What Info keeps of a narrow line, however long the finding after it is. */
const LEAST_INFO = 12;
const WIDEST_TYPE = 24;

/** The lines of the message list. */
export class List {
  private readonly style: Style;
  private readonly timed: boolean;
  /** It grows with the types met. */
  private typeWidth = 11;
  private isHeaded = false;

  /** `timed`: the list has a Time column. */
  constructor(style: Style, timed: boolean) {
    this.style = style;
    this.timed = timed;
  }

  /** The heading if the message needs one: before the first, and whenever its type widens the column. */
  headingFor({ type }: Message): string {
    if (this.isHeaded && (type.length <= this.typeWidth || this.typeWidth === WIDEST_TYPE)) return '';
    this.isHeaded = true;
    this.typeWidth = Math.max(this.typeWidth, Math.min(type.length, WIDEST_TYPE));
    const time = this.timed ? '       Time' : '';
    return `${this.style.bold(fit(`  No.${time} Stream  Dir  ${'Type'.padEnd(this.typeWidth)}    Len  Info`, this.style.width))}\n`;
  }

  streamLine({ stream, streamLabel, source, destination, from, protocol }: Message): string {
    const [client, server] = from === 'client' ? [source, destination] : [destination, source];
    const ends = client && server ? `  ${endpointText(client)} → ${endpointText(server)}` : '';
    const line = printable(`stream ${stream}${streamLabel ? `  ${streamLabel}` : ''}${ends}  ${protocol}`);
    return `${this.style.dim(fit(line, this.style.width))}\n`;
  }

  /** `withFindings` is false when they are shown in full below. */
  row(message: Message, withFindings: boolean, out: Writer): void {
    const { style } = this;
    const { responseTo, latencyMs, findings } = message;
    const type = printable(message.type);
    out.integer(message.number, 5);
    if (this.timed) writeSeconds(message.relativeTime, out);
    out.integer(message.stream, 7);
    out.spaces(2);
    out.write(style[message.from](message.from === 'client' ? 'C→S' : 'S→C'));
    out.spaces(2);
    out.write(style[message.from](type));
    out.spaces(Math.max(0, this.typeWidth - type.length) + 1);
    out.integer(message.length, 6);

    let info = printable(message.info);
    let pair = responseTo === null ? '' : `(#${responseTo}${latencyMs === null ? '' : `, ${duration(latencyMs)}`})`;
    const worst = withFindings && findings.length > 0 ? worstOf(findings) : null;
    let findingText = worst ? printable(describe(worst, findings)) : '';
    if (style.isTerminal) {
      const room = style.width - this.widthBeforeInfo(message, type);
      if (findingText || pair.length + 2 + LEAST_INFO > room) pair = '';
      findingText = fit(findingText, room < 3 * LEAST_INFO ? room : room - Math.min(cells(info) + 2, LEAST_INFO));
      info = fit(info, room - (findingText || pair ? cells(findingText + pair) + 2 : 0));
    }
    writeAfterGap(info, out);
    if (pair) writeAfterGap(style.dim(pair), out);
    if (worst) writeAfterGap(style.severity[worst.kind.severity](findingText), out);
    out.write('\n');
  }

  private widthBeforeInfo({ number, relativeTime, stream, length }: Message, type: string): number {
    const width = (value: unknown, least: number): number => Math.max(String(value).length, least);
    const time = this.timed ? 1 + width(relativeTime?.toFixed(6), 10) : 0;
    return (
      width(number, 5) + time + width(stream, 7) + 7 + Math.max(cells(type), this.typeWidth) + 1 + width(length, 6) + 2
    );
  }
}

function writeAfterGap(text: string, out: Writer): void {
  if (text === '') return;
  out.spaces(2);
  out.write(text);
}

function writeSeconds(value: number | null, out: Writer): void {
  if (value === null || !(value >= 0)) {
    out.write(` ${(value?.toFixed(6) ?? '').padStart(10)}`);
    return;
  }
  const microseconds = Math.round(value * 1e6);
  const seconds = Math.floor(microseconds / 1e6);
  out.spaces(1);
  out.integer(seconds, 3);
  out.write('.');
  out.integer(microseconds - seconds * 1e6, 6, '0');
}

/** Info already tells of an error response. */
function worstOf(findings: readonly MessageFinding[]): MessageFinding | null {
  const rank = (finding: MessageFinding): number => SEVERITIES.indexOf(finding.kind.severity);
  const candidates = findings.filter((finding) => finding.kind.code !== ERROR_RESPONSE.code);
  return candidates.length === 0 ? null : candidates.reduce((worst, each) => (rank(each) > rank(worst) ? each : worst));
}

function describe({ kind, text }: MessageFinding, all: readonly MessageFinding[]): string {
  return `${kind.severity}: ${text}${all.length > 1 ? ` (+${all.length - 1} more)` : ''}`;
}
