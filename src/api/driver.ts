import { basename } from 'node:path';
import { InputError, OutputError } from '../base/errors.js';
import type { Registry } from '../engine/registry.js';
import { INTERRUPTED, UNREADABLE } from '../input/findings.js';
import type { Source } from '../input/source.js';
import type { CaptureFinding } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Message } from '../model/message.js';
import type { StreamSummary } from '../model/stream-summary.js';
import type { Totals } from '../output/renderer.js';
import { describeEmptyRun, describeFailure, describeUnseenCodes } from '../output/text/notices.js';
import { compileFilter, type Filter } from '../query/filter/index.js';
import type { Gate } from '../query/gates.js';
import type { Statistics } from '../query/statistics/index.js';
import { Tally } from '../query/tally.js';
import { fieldCatalog } from './catalog.js';
import { joinNeeds } from './needs.js';
import { createRegistry } from './options.js';
import { Outputs } from './outputs.js';
import { Pipeline } from './pipeline.js';
import { feed, unreadable } from './reading.js';
import type { Outcome, RunOptions } from './run.js';

/** One run: reads the sources, and hands what the display filter lets through to the gates, statistics and outputs. */
export class Driver implements Listener {
  streamBytes: Listener['streamBytes'];
  private readonly registry: Registry;
  private readonly filter: Filter | null;
  private gates: readonly Gate[] = [];
  private statistics: Statistics | null = null;
  private readonly tally = new Tally();
  private readonly outputs: Outputs;
  private readonly failures: { source: Source; message: string }[] = [];
  /** The codes of the findings on streams and on the capture. */
  private readonly captureCodes = new Set<string>();
  private readonly pipeline: Pipeline;
  private readonly sources: readonly Source[];
  private readonly options: RunOptions;
  private unrecognised = false;
  private readToEnd = true;

  constructor(sources: readonly Source[], options: RunOptions) {
    this.sources = sources;
    this.options = options;
    this.registry = createRegistry(options);
    const catalog = fieldCatalog(this.registry);
    this.filter = options.filter?.trim() ? compileFilter(options.filter, catalog) : null;
    this.pipeline = new Pipeline(this.registry, options, this, joinNeeds([]));
    this.outputs = new Outputs(options, {
      catalog,
      inputs: sources.map(({ name }) => basename(name)),
      filter: this.filter && (options.filter as string),
      needsChanged: () => this.updateNeeds(),
    });
  }

  /** Loads what was asked for, and nothing else. */
  async prepare(): Promise<void> {
    const { options, outputs, registry } = this;
    if (options.failOn ?? options.failIf ?? options.require)
      this.gates = (await import('../query/gates.js')).createGates(options, fieldCatalog(registry));
    if (options.statistics?.length) {
      const { Statistics } = await import('../query/statistics/index.js');
      this.statistics = new Statistics(options.statistics, this.filter !== null);
    }
    this.followDefaultKeyLog();
    await outputs.open(this.sources, registry.dissectors);
    this.streamBytes = outputs.streamBytes;
    this.pipeline.tap = outputs.tap;
    this.updateNeeds();
  }

  async run(): Promise<Outcome> {
    const { pipeline, tally, failures, options } = this;
    await this.readAll();
    pipeline.finish();
    const errors = failures.map(({ message }) => message);
    if (errors.length > 0 && pipeline.messages + pipeline.packets === 0) throw new InputError(errors.join('\n'));
    for (const { source, message } of failures) this.finding(unreadable(source, message));
    const totals: Totals = {
      summary: tally.summary(pipeline.packets, pipeline.streams),
      decoded: pipeline.messages,
      byProtocol: tally.byProtocol,
      undecoded: tally.undecoded,
      gates: this.gates.map((gate) => gate.result(pipeline.messages, this.readToEnd)),
      statistics: this.statistics?.results() ?? {},
    };
    this.outputs.finish(totals);
    if (totals.decoded === 0)
      for (const line of describeEmptyRun(totals, pipeline.otherPackets, this.captureCodes)) options.onRemark?.(line);
    for (const line of describeUnseenCodes(totals.gates, this.captureCodes)) options.onRemark?.(line);
    if (options.maxPackets !== undefined && pipeline.packets === 0 && pipeline.streams > 0)
      options.onRemark?.('-c counts packets, and this dump has none, so all of it was read');
    for (const line of totals.gates.filter((gate) => !gate.passed).flatMap(describeFailure)) options.onRemark?.(line);
    return { summary: totals.summary, gates: totals.gates, statistics: totals.statistics, errors };
  }

  close(): void {
    this.outputs.close();
  }

  message(message: Message): void {
    if (this.filter && !this.filter.matches(message)) return;
    this.tally.message(message);
    this.statistics?.message(message);
    for (const gate of this.gates) gate.message(message);
    for (const renderer of this.outputs.renderers) renderer.message?.(message);
  }

  finding(finding: CaptureFinding): void {
    if (finding.kind === INTERRUPTED || finding.kind === UNREADABLE) this.readToEnd = false;
    this.captureCodes.add(finding.kind.code);
    this.tally.finding(finding);
    this.statistics?.finding(finding);
    for (const gate of this.gates) gate.finding(finding);
    for (const renderer of this.outputs.renderers) renderer.finding?.(finding);
  }

  streamEnded(stream: StreamSummary): void {
    const isBinary = stream.label === 'raw bytes' && this.options.inputFormat === undefined;
    this.unrecognised ||= isBinary && stream.protocol === null && stream.tls === null;
    this.tally.streamEnded(stream);
    this.statistics?.streamEnded(stream);
    for (const renderer of this.outputs.renderers) renderer.streamEnded?.(stream);
  }

  private followDefaultKeyLog(): void {
    const { defaultKeyLog, onRemark } = this.options;
    try {
      if (defaultKeyLog) this.pipeline.followKeyLog(defaultKeyLog);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onRemark?.(`warning: SSLKEYLOGFILE is ignored: ${error.message.split('\n')[0]}`);
    }
  }

  private async readAll(): Promise<void> {
    let bytesBefore = 0;
    for (const source of this.sources) {
      if (this.pipeline.isSatisfied) return;
      if (this.options.signal?.aborted) {
        this.finding({ kind: INTERRUPTED, text: `stopped before ${basename(source.name)}`, stream: null });
        return;
      }
      await this.read(source, bytesBefore);
      bytesBefore += source.stats?.size ?? 0;
    }
  }

  private async read(source: Source, bytesBefore: number): Promise<void> {
    const { options, outputs } = this;
    const bytesInAll = this.sources.reduce((sum, { stats }) => sum + (stats?.size ?? 0), 0);
    try {
      for await (const { bytes, quiet } of feed(source, this.pipeline, options)) {
        if (quiet) for (const renderer of outputs.renderers) renderer.idle?.();
        if (source.stats?.isFile()) options.onProgress?.(bytesBefore + bytes, bytesInAll);
        else outputs.flush();
      }
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof OutputError) throw error;
      // A parser finishes its chunk, and may meet damage past the packets that were asked for.
      if (!this.pipeline.isSatisfied) this.failures.push({ source, message: error.message });
    }
    if (this.unrecognised) {
      const remedy = 'If it holds the bytes of one stream, name their protocol with --protocol NAME.';
      const message = `${source.name} is no capture, no hex dump, and no message of a known protocol.\n${remedy}`;
      this.failures.push({ source, message });
    }
    this.unrecognised = false;
  }

  private updateNeeds(): void {
    const readers = [this.filter ?? [], ...this.gates].flat().map(({ fieldNames }) => ({ fields: fieldNames }));
    this.pipeline.needs = joinNeeds([...readers, ...this.outputs.renderers.map((renderer) => renderer.needs)]);
  }
}
