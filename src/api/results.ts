import { NumberSet } from '../base/number-set.js';
import type { Needs } from '../engine/index.js';
import type { CaptureFinding, Finding } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Message, MessageHead } from '../model/message.js';
import type { StreamSummary } from '../model/stream-summary.js';
import type { Renderer, Totals } from '../output/renderer.js';
import type { Gate } from '../query/gates.js';
import { FindingSubjects, type LateFact, matchesLate } from '../query/late-facts.js';
import type { Statistics } from '../query/statistics/index.js';
import { Tally } from '../query/tally.js';
import type { BaselineComparison } from './comparison.js';
import type { Driver } from './driver.js';

/** Hands each result of a run to the counts, the statistics, the gates and the outputs. */
export class Results implements Listener {
  /** The codes of the findings on streams and on the capture. */
  readonly captureCodes: Set<string> = new Set();
  streamBytes: Listener['streamBytes'];
  comparison: BaselineComparison | null = null;
  private readonly tally = new Tally();
  private readonly gates: readonly Gate[];
  private readonly statistics: Statistics | null;
  private readonly renderers: readonly Renderer[];
  private readonly driver: Driver;
  private readonly subjects = new FindingSubjects((finding, subject) => this.placedFinding(finding, subject));
  /** The messages that a display filter let through. */
  private readonly shown = new NumberSet();

  constructor(driver: Driver, gates: readonly Gate[], statistics: Statistics | null, renderers: readonly Renderer[]) {
    this.driver = driver;
    this.gates = gates;
    this.statistics = statistics;
    this.renderers = renderers;
  }

  get needs(): Partial<Needs>[] {
    // Making a message's Info can fail, which is a finding, and a gate must not depend on what is printed.
    const ofGates = this.gates.map(({ fieldNames }) => ({ fields: fieldNames, searched: fieldNames, info: true }));
    return [...ofGates, this.comparison?.needs ?? {}, ...this.renderers.map(({ needs }) => needs)];
  }

  message(message: Message): void {
    if (this.driver.filter) this.shown.add(message.number);
    this.comparison?.message(message);
    this.tally.message(message);
    this.statistics?.message(message);
    for (const gate of this.gates) gate.message(message, message);
    for (const renderer of this.renderers) renderer.message?.(message);
  }

  finding(finding: CaptureFinding): void {
    this.captureCodes.add(finding.kind.code);
    this.tally.finding(finding);
    this.statistics?.finding(finding);
    for (const gate of this.gates) gate.finding?.(finding);
    for (const renderer of this.renderers) renderer.finding?.(finding);
    this.subjects.finding(finding);
  }

  unanswered(request: MessageHead, waitedMs: number | null, findings: readonly Finding[]): void {
    this.lateFact({ subject: request, findings, waitedMs });
  }

  streamEnded(stream: StreamSummary): void {
    this.subjects.streamEnded(stream);
    this.tally.streamEnded(stream);
    this.statistics?.streamEnded(stream);
    for (const renderer of this.renderers) renderer.streamEnded?.(stream);
  }

  /** Call it once, after the last stream has ended. */
  finish(): Totals {
    const { tally, driver } = this;
    const { packets, streams, messages } = driver.pipeline;
    this.subjects.finish();
    const compared = this.comparison?.finish();
    return {
      summary: tally.summary(packets, streams),
      decoded: messages,
      byProtocol: tally.byProtocol,
      undecoded: tally.undecoded,
      gates: [...this.gates.map((gate) => gate.result()), ...(compared?.gates ?? [])].map((result) =>
        driver.coverage.overrule(result),
      ),
      diff: compared?.diff,
      statistics: this.statistics?.results() ?? {},
    };
  }

  private placedFinding(finding: CaptureFinding, subject: LateFact['subject']): void {
    const { filter } = this.driver;
    const fact = { subject, findings: [finding], waitedMs: null };
    this.lateFact(fact);
    if (filter && !matchesLate(filter, fact)) return;
    for (const renderer of this.renderers) renderer.findingMatched?.(finding);
  }

  /** The display filter hides a request's late facts along with it, but nothing on a stream or on the capture. */
  private lateFact(fact: LateFact): void {
    const { filter } = this.driver;
    const { number } = fact.subject;
    if (filter && number !== undefined && !this.shown.has(number) && !matchesLate(filter, fact)) return;
    for (const gate of this.gates) gate.lateFact?.(fact, fact);
  }
}
