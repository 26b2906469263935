import type { Needs } from '../engine/index.js';
import { INTERRUPTED, UNREADABLE } from '../input/findings.js';
import type { CaptureFinding } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Message } from '../model/message.js';
import type { StreamSummary } from '../model/stream-summary.js';
import type { Renderer, Totals } from '../output/renderer.js';
import type { Gate } from '../query/gates.js';
import type { Statistics } from '../query/statistics/index.js';
import { Tally } from '../query/tally.js';
import type { Pipeline } from './pipeline.js';

/** Hands each result of a run to the counts, the statistics, the gates and the outputs. */
export class Results implements Listener {
  /** The codes of the findings on streams and on the capture. */
  readonly captureCodes: Set<string> = new Set();
  streamBytes: Listener['streamBytes'];
  private readonly tally = new Tally();
  private readonly gates: readonly Gate[];
  private readonly statistics: Statistics | null;
  private readonly renderers: readonly Renderer[];
  private readToEnd = true;

  constructor(gates: readonly Gate[], statistics: Statistics | null, renderers: readonly Renderer[]) {
    this.gates = gates;
    this.statistics = statistics;
    this.renderers = renderers;
  }

  get needs(): Partial<Needs>[] {
    // Making a message's Info can fail, which is a finding, and a gate must not depend on what is printed.
    const ofGates = this.gates.map(({ fieldNames }) => ({ fields: fieldNames, info: true }));
    return [...ofGates, ...this.renderers.map(({ needs }) => needs)];
  }

  message(message: Message): void {
    this.tally.message(message);
    this.statistics?.message(message);
    for (const gate of this.gates) gate.message(message);
    for (const renderer of this.renderers) renderer.message?.(message);
  }

  finding(finding: CaptureFinding): void {
    if (finding.kind === INTERRUPTED || finding.kind === UNREADABLE) this.readToEnd = false;
    this.captureCodes.add(finding.kind.code);
    this.tally.finding(finding);
    this.statistics?.finding(finding);
    for (const gate of this.gates) gate.finding(finding);
    for (const renderer of this.renderers) renderer.finding?.(finding);
  }

  streamEnded(stream: StreamSummary): void {
    this.tally.streamEnded(stream);
    this.statistics?.streamEnded(stream);
    for (const renderer of this.renderers) renderer.streamEnded?.(stream);
  }

  totals({ packets, streams, messages }: Pipeline): Totals {
    const { tally } = this;
    return {
      summary: tally.summary(packets, streams),
      decoded: messages,
      byProtocol: tally.byProtocol,
      undecoded: tally.undecoded,
      gates: this.gates.map((gate) => gate.result(messages, this.readToEnd)),
      statistics: this.statistics?.results() ?? {},
    };
  }
}
