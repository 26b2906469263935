import { KIB, LIMITS } from '../../../base/limits.js';
import type { CaptureFinding } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import type { StreamSummary } from '../../../model/stream-summary.js';
import { KEPT_OFFENDERS } from '../../../query/gates.js';
import { Statistics } from '../../../query/statistics/index.js';
import type { Writer } from '../../files/writer.js';
import { type StreamRecord, streamRecord } from '../../records/record.js';
import type { RenderContext, Renderer, Totals } from '../../renderer.js';
import { Causes, describeExtent } from '../../text/causes.js';
import { describeCounts, describeFindings, describeUndecoded } from '../../text/summary.js';
import { ByteWriter } from './byte-writer.js';
import { block, documentEnd, documentStart } from './document.js';
import type { GateMatches, LeftOut, Report } from './format.js';
import { MessageEncoder } from './message-encoder.js';
import { type Entry, MessageSelector } from './message-selector.js';
import { StreamFindings } from './stream-findings.js';

/** Before compression. Showing a message unpacks one block. */
const BLOCK_BYTES = 512 * KIB;
const MOST_STREAMS = 10_000;

/** The viewer: one file with the page and the messages. It is written at the end, when it is known what fits. */
class HtmlReport implements Renderer {
  readonly needs: Renderer['needs'] = { fields: 'all', info: true };
  private readonly encoder = new MessageEncoder(LIMITS.viewerBytesPerMessage);
  private readonly selector = new MessageSelector(this.encoder, {
    messages: LIMITS.viewerMessages,
    bytes: LIMITS.viewerBytes,
  });
  private readonly statistics: Statistics;
  private readonly causes = new Causes();
  private readonly streamFindings = new StreamFindings();
  private readonly gateMatches: GateMatches[] = [];
  private readonly streams = new Map<number, StreamRecord>();
  private latest = 0;
  private readonly out: Writer;
  private readonly context: RenderContext;

  constructor(out: Writer, context: RenderContext) {
    this.out = out;
    this.context = context;
    this.statistics = new Statistics(['conv', 'latency', 'expert', 'io'], context.filter !== null);
  }

  message(message: Message): void {
    this.latest = message.number;
    this.statistics.message(message);
    this.causes.message(message);
    this.selector.add(message);
  }

  finding(finding: CaptureFinding): void {
    this.statistics.finding(finding);
    this.selector.addLate(finding);
    this.causes.finding(finding);
    this.streamFindings.add(finding, this.latest);
  }

  gateMatched(gate: number, match: number | CaptureFinding): void {
    const { messages, findings } = this.matchesOf(gate);
    if (typeof match !== 'number') {
      const index = this.streamFindings.indexOf(match);
      if (index !== undefined) findings.push(index);
      return;
    }
    if (messages.length < KEPT_OFFENDERS) this.selector.favour(match);
    if (messages.length < LIMITS.viewerMessages) messages.push(match);
  }

  streamEnded(stream: StreamSummary): void {
    const { streams } = this;
    this.statistics.streamEnded(stream);
    this.streamFindings.streamEnded(stream);
    const earlier = streams.get(stream.stream);
    // Undecoded streams stop sooner, so that a port scan leaves room for the real ones.
    const isShown = stream.protocol !== null || streams.size < LIMITS.conversationRows;
    if (earlier || (isShown && streams.size < MOST_STREAMS)) streams.set(stream.stream, streamRecord(stream, earlier));
  }

  finish(totals: Totals): void {
    const { out, selector } = this;
    const { chosen, leftOut } = selector.choose();
    const gates = totals.gates.map(({ name, passed, text }) => `${name} ${passed ? 'passed' : 'failed'}: ${text}`);
    const causes = this.causes.groups.map((group) => `${group.cause} (${describeExtent(group)}): ${group.advice}`);
    const counts = `${describeCounts(totals)}; ${describeFindings(totals)}`;
    out.write(documentStart(this.context.inputs.join(', '), [counts, ...gates, ...causes]));
    out.write(block('report', Buffer.from(JSON.stringify(this.report(totals, leftOut)))));
    this.writeMessages(chosen);
    out.write(documentEnd());
  }

  close(): void {
    this.selector.spool.close();
  }

  private report({ summary, byProtocol, undecoded, gates, diff, ownStatistics }: Totals, leftOut: LeftOut): Report {
    const { inputs, filter, catalog, redact = false } = this.context;
    return {
      inputs,
      filter,
      isRedacted: redact,
      summary,
      protocols: [...byProtocol.keys()],
      undecoded: describeUndecoded(undecoded),
      gates,
      diff,
      statistics: this.statistics.results() as Report['statistics'],
      gateMatches: gates.map((_, gate) => this.matchesOf(gate)),
      causes: this.causes.groups,
      ownStatistics: ownStatistics.filter(({ lines }) => lines.length > 0),
      streams: [...this.streams.values()].sort((a, b) => a.stream - b.stream),
      streamFindings: this.streamFindings.kept,
      streamFindingsLeftOut: this.streamFindings.leftOut,
      leftOut,
      catalog: catalog.protocols.map((protocol) => [protocol, catalog.fieldsOf(protocol)]),
      findingCodes: catalog.findingCodes,
      causeNames: catalog.causes,
      messageTypes: catalog.messageTypes,
      headKeys: this.encoder.headKeys,
      words: this.encoder.words,
    };
  }

  private matchesOf(gate: number): GateMatches {
    this.gateMatches[gate] ??= { messages: [], findings: [] };
    return this.gateMatches[gate];
  }

  /** Each block of heads is followed by the block of their bodies. */
  private writeMessages(entries: readonly Entry[]): void {
    const heads = new ByteWriter();
    const bodies = new ByteWriter();
    for (const entry of entries) {
      const bytes = this.selector.spool.read(entry.position, entry.length);
      bodies.bytes(bytes.subarray(0, entry.bodyLength));
      heads.utf8(heads.length === 0 ? '[' : ',');
      heads.bytes(bytes.subarray(entry.bodyLength));
      if (heads.length + bodies.length < BLOCK_BYTES && entry !== entries.at(-1)) continue;
      heads.utf8(']');
      this.out.write(block('heads', heads.written));
      this.out.write(block('bodies', bodies.written));
      heads.length = bodies.length = 0;
    }
  }
}

export function createHtmlReport(out: Writer, context: RenderContext): Renderer {
  return new HtmlReport(out, context);
}
