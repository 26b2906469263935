import { printable } from '../../../base/printable.js';
import type { Endpoint } from '../../../model/endpoint.js';
import { endpointText } from '../../../model/endpoint.js';
import type { CaptureFinding } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import type { StreamSummary } from '../../../model/stream-summary.js';
import { Spool } from '../../files/spool.js';
import { StreamSpool } from '../../files/stream-spool.js';
import type { Writer } from '../../files/writer.js';
import {
  findingRecord,
  type PlacedFinding,
  placedFinding,
  type StreamRecord,
  streamRecord,
} from '../../records/record.js';
import type { RenderContext, Renderer, Totals } from '../../renderer.js';
import { jsonText } from './json-text.js';
import { writeMessage } from './message.js';

const OPENING = '{"schema":1,\n"messages":[';

/** One report, streamed: the messages as they come, and the rest from spools at the end. */
class JsonReport implements Renderer {
  readonly needs: Renderer['needs'];
  private messages = 0;
  private readonly findings = new Spool();
  private readonly streams = new StreamSpool<StreamRecord>();
  private readonly out: Writer;
  private readonly context: RenderContext;

  constructor(out: Writer, context: RenderContext) {
    this.out = out;
    this.context = context;
    this.needs = context.quiet ? {} : { fields: 'all', info: true };
  }

  message(message: Message): void {
    for (const finding of message.findings) {
      // Quicker than a spread, which shows when every message has a finding.
      this.keep(Object.assign(findingRecord(finding), { stream: message.stream, message: message.number }));
    }
    if (this.context.quiet) return;
    this.out.write(this.messages++ === 0 ? `${OPENING}\n` : ',\n');
    writeMessage(this.out, message, this.context.tree ?? true);
  }

  finding(finding: CaptureFinding): void {
    this.keep(placedFinding(finding));
  }

  streamEnded(summary: StreamSummary): void {
    this.streams.set(summary.stream, streamRecord(summary, this.streams.get(summary.stream)));
  }

  finish({ summary, gates, statistics, diff }: Totals): void {
    const { out } = this;
    out.write(`${this.messages === 0 ? OPENING : ''}],\n"streams":[`);
    let separator = '\n';
    for (const stream of this.streams.texts()) {
      out.write(separator + printable(stream));
      separator = ',\n';
    }
    out.write('],\n"findings":[');
    this.findings.copyTo(out);
    out.write(`],\n"gates":${jsonText(gates)},\n"statistics":`);
    out.write(printable(JSON.stringify(statistics, withEndpointsAsText)));
    if (diff) out.write(`,\n"diff":${jsonText(diff)}`);
    out.write(`,\n"summary":${JSON.stringify(summary)}}\n`);
  }

  close(): void {
    this.findings.close();
    this.streams.close();
  }

  private keep(finding: PlacedFinding): void {
    this.findings.append(`${this.findings.length === 0 ? '' : ','}\n${jsonText(finding)}`);
  }
}

function withEndpointsAsText(key: string, value: unknown): unknown {
  return (key === 'client' || key === 'server') && value ? endpointText(value as Endpoint) : value;
}

export function createJsonReport(out: Writer, context: RenderContext): Renderer {
  return new JsonReport(out, context);
}
