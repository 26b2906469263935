import { NumberSet } from '../base/number-set.js';
import type { Needs } from '../engine/index.js';
import type { Side } from '../model/endpoint.js';
import type { CaptureFinding, Finding } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Message } from '../model/message.js';
import type { MessageHead } from '../model/message-head.js';
import type { StreamSummary } from '../model/stream-summary.js';
import type { Renderer, Totals } from '../output/renderer.js';
import type { Gate } from '../query/gates.js';
import { FindingSubjects, type LateFact, matchesLate, subjectAlone } from '../query/late-facts.js';
import { Tally } from '../query/tally.js';
import type { Driver } from './driver.js';
import type { Features } from './features.js';

/** Hands each result of a run to the counts, the statistics, the gates and the outputs. */
export class Results implements Listener {
  /** The codes of the findings on streams and on the capture. */
  readonly captureCodes: Set<string> = new Set();
  streamBytes: Listener['streamBytes'];
  private readonly tally = new Tally();
  private readonly gates: Features['gates'];
  private readonly statistics: Features['statistics'];
  private readonly ownStatistics: Features['ownStatistics'];
  private readonly comparison: Features['comparison'];
  private readonly renderers: readonly Renderer[];
  private readonly driver: Driver;
  private readonly redactor: Features['redactor'];
  private readonly subjects = new FindingSubjects((finding, subject) => this.placedFinding(finding, subject));
  /** The messages that a display filter let through. */
  private readonly matched = new NumberSet();

  constructor(driver: Driver, features: Features, renderers: readonly Renderer[]) {
    const { gates, statistics, ownStatistics, comparison, redactor } = features;
    this.ownStatistics = ownStatistics;
    this.comparison = comparison;
    this.redactor = redactor;
    this.driver = driver;
    this.gates = gates;
    this.statistics = statistics;
    this.renderers = renderers;
    for (const { fieldNames = [] } of gates.filter(({ readsLateFacts }) => readsLateFacts))
      for (const name of fieldNames) driver.catalog.history?.keep('request', name, false);
  }

  get needs(): Partial<Needs>[] {
    // Making a message's Info can fail, which is a finding, and a gate must not depend on what is printed.
    const ofGates = this.gates.map(({ fieldNames }) => ({ fields: fieldNames, searched: fieldNames, info: true }));
    return [
      ...ofGates,
      this.redactor?.needs ?? {},
      this.comparison?.needs ?? {},
      ...this.renderers.map(({ needs }) => needs),
    ];
  }

  message(message: Message): void {
    if (this.driver.filter) this.matched.add(message.number);
    this.comparison?.message(message);
    const shown = this.redactor?.message(message) ?? message;
    this.tally.message(shown);
    this.statistics?.message(shown);
    for (const gate of this.gates) if (gate.message(message, shown)) this.gateMatched(gate, shown.number);
    for (const renderer of this.renderers) renderer.message?.(shown);
  }

  filteredOut(message: Message): void {
    this.redactor?.filteredOut(message);
    for (const renderer of this.renderers) renderer.filteredOut?.(message);
  }

  finding(real: CaptureFinding): void {
    const finding = this.redactor?.finding(real) ?? real;
    this.comparison?.finding(real);
    this.captureCodes.add(finding.kind.code);
    this.tally.finding(finding);
    this.statistics?.finding(finding);
    for (const renderer of this.renderers) renderer.finding?.(finding);
    for (const gate of this.gates)
      if (gate.finding?.(finding)) this.gateMatched(gate, finding.message?.number ?? finding);
    this.subjects.finding(real);
  }

  unanswered(request: MessageHead, waitedMs: number | null, findings: readonly Finding[]): void {
    this.lateFact({ subject: request, findings, waitedMs }, request.number);
  }

  streamGap(stream: number, side: Side, length: number): void {
    for (const renderer of this.renderers) renderer.streamGap?.(stream, side, length);
  }

  streamEnded(real: StreamSummary): void {
    this.subjects.streamEnded(real);
    const stream = this.redactor?.stream(real) ?? real;
    this.tally.streamEnded(stream);
    this.statistics?.streamEnded(stream);
    for (const renderer of this.renderers) renderer.streamEnded?.(stream);
  }

  /** Call it once, after the last stream has ended. */
  finish(): Totals {
    const { tally, driver } = this;
    const { packets, streams, messages } = driver.pipeline;
    const made = [...this.ownStatistics]
      .filter(([name, { isRequested }]) => isRequested || tally.byProtocol.has(name.split(',')[0]))
      .map(([name, { isRequested, result }]) => ({ name, isRequested, ...result() }));
    const own = made.filter(({ isRequested }) => isRequested);
    this.subjects.finish();
    const compared = this.comparison?.finish(this.redactor ?? undefined);
    const gates = [
      ...this.gates.map((gate) => driver.coverage.overrule(gate.result(), gate.needsTimes)),
      ...(compared?.gates ?? []).map((result) => driver.coverage.overrule(result)),
    ];
    return {
      summary: tally.summary(packets, streams),
      decoded: messages,
      byProtocol: tally.byProtocol,
      undecoded: tally.undecoded,
      gates: gates.map((result) => this.redactor?.gate(result) ?? result),
      diff: compared?.diff,
      statistics: {
        ...this.statistics?.results(),
        ...Object.fromEntries(own.map(({ name, data }) => [name, data ?? null])),
      },
      ownStatistics: made.map(({ name, isRequested, lines = [] }) => ({ name, isRequested, lines: lines.map(String) })),
    };
  }

  private placedFinding(finding: CaptureFinding, subject: LateFact['subject']): void {
    const { filter } = this.driver;
    const fact = { subject, findings: [finding], waitedMs: null };
    const shown = this.redactor?.finding(finding) ?? finding;
    this.lateFact(fact, subject.number ?? shown);
    if (filter && !matchesLate(filter, fact)) return;
    for (const renderer of this.renderers) renderer.findingMatched?.(shown);
  }

  /** The display filter hides a request's late facts along with it, but nothing on a stream or on the capture. */
  private lateFact(bare: LateFact, match: number | CaptureFinding): void {
    const { filter, catalog } = this.driver;
    const { number } = bare.subject;
    if (filter && number !== undefined && !this.matched.has(number) && !matchesLate(filter, bare)) return;
    const fact = { ...bare, fields: catalog.history?.requestOf(subjectAlone(bare))?.fields };
    const shown = this.redactor?.lateFact(bare) ?? fact;
    for (const gate of this.gates) if (gate.lateFact?.(fact, shown)) this.gateMatched(gate, match);
  }

  private gateMatched(gate: Gate, match: number | CaptureFinding): void {
    for (const renderer of this.renderers) renderer.gateMatched?.(this.gates.indexOf(gate), match);
  }
}
