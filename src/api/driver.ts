import { basename } from 'node:path';
import { InputError, OutputError } from '../base/errors.js';
import type { Needs } from '../engine/index.js';
import type { Registry } from '../engine/registry.js';
import { INTERRUPTED, UNREADABLE } from '../input/findings.js';
import type { InputSink } from '../input/sink.js';
import type { Source } from '../input/source.js';
import type { Side } from '../model/endpoint.js';
import { type CaptureFinding, type Finding, MEMORY_EXCEEDED } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Message } from '../model/message.js';
import type { MessageHead } from '../model/message-head.js';
import type { StreamSummary } from '../model/stream-summary.js';
import { Coverage } from '../query/coverage.js';
import { RequestHistory } from '../query/filter/history.js';
import type { FieldCatalog, Filter } from '../query/filter/index.js';
import { compileFilter } from '../query/filter/index.lazy.js';
import { UndecodedNeighbours } from '../query/undecoded-neighbours.js';
import { fieldCatalog } from './catalog.js';
import { MixedConnections } from './mixed-connections.js';
import { joinNeeds } from './needs.js';
import { createRegistry, type ReadOptions } from './options.js';
import { Pipeline } from './pipeline.js';

/** Timers and signals get their turn this often, also while the input is at hand. */
const TURN_MILLISECONDS = 20;

export interface Progress {
  /** Null while a live source is read. */
  readonly bytesRead: number | null;
  /** The live source has fallen quiet. */
  readonly quiet: boolean;
}

/**
 * The one way from inputs to results, behind the command line, `run`, `dissect` and `decode`. Its listener gets the
 * messages that the display filter lets through, and all other results.
 */
export class Driver implements Listener {
  readonly registry: Registry;
  readonly catalog: FieldCatalog;
  readonly filter: Filter | null;
  readonly pipeline: Pipeline;
  readonly coverage: Coverage = new Coverage();
  listener: Partial<Listener> = {};
  private readonly options: ReadOptions;
  private readonly history = new RequestHistory((text) => this.finding({ kind: MEMORY_EXCEEDED, text, stream: null }));
  private readonly neighbours = new UndecodedNeighbours((finding) => this.finding(finding));
  private readonly mixed = new MixedConnections();
  private readonly failures: { readonly source: Source; readonly error: string }[] = [];
  private sawUnknownBinary = false;

  /** Throws InputError. */
  constructor(options: ReadOptions) {
    this.options = options;
    this.registry = createRegistry(options);
    this.catalog = { ...fieldCatalog(this.registry), history: this.history };
    this.filter = options.filter?.trim() ? compileFilter(options.filter, this.catalog) : null;
    this.pipeline = new Pipeline(this.registry, options, this, joinNeeds([]));
  }

  /** Says what the listener reads of each message. */
  need(needs: readonly Partial<Needs>[]): void {
    const names = this.filter?.fieldNames;
    this.pipeline.needs = joinNeeds([...needs, { fields: names, searched: names }]);
  }

  /** Reads the sources as one capture. One that cannot be read costs none of the others. */
  async *read(sources: readonly Source[]): AsyncGenerator<Progress> {
    let bytesBefore = 0;
    for (const source of sources) {
      if (this.pipeline.isAtPacketLimit) return;
      if (this.options.signal?.aborted) {
        this.finding({ kind: INTERRUPTED, text: `stopped before ${basename(source.name)}`, stream: null });
        return;
      }
      yield* this.readOne(source, bytesBefore);
      bytesBefore += source.size ?? 0;
    }
  }

  /** Reads an input that is at hand and needs no waiting. */
  readAtOnce(feed: (sink: InputSink) => void): void {
    feed(this.pipeline);
    this.pipeline.endInput();
  }

  /** Ends every stream, and gives the reasons why inputs could not be read. Throws InputError if nothing could be. */
  finish(): string[] {
    const { pipeline, failures } = this;
    pipeline.finish();
    const errors = failures.map(({ error }) => error);
    if (errors.length > 0 && pipeline.messages + pipeline.packets === 0) throw new InputError(errors.join('\n'));
    for (const { source, error } of failures) this.finding(unreadable(source, error));
    return errors;
  }

  message(decoded: Message): void {
    const message = this.mixed.message(decoded);
    this.history.message(message);
    this.coverage.message(message);
    this.pipeline.tap?.decoded(message);
    if (this.filter?.matches(message) !== false) this.listener.message?.(message);
    else this.listener.filteredOut?.(message);
  }

  finding(raised: CaptureFinding): void {
    const finding = this.mixed.finding(raised);
    this.coverage.finding(finding);
    this.neighbours.finding(finding);
    this.listener.finding?.(finding);
  }

  unanswered(request: MessageHead, waitedMs: number | null, findings: readonly Finding[]): void {
    this.listener.unanswered?.(request, waitedMs, findings);
  }

  streamEnded(stream: StreamSummary): void {
    const isBinary = stream.label === 'raw bytes' && this.options.inputFormat === undefined;
    this.sawUnknownBinary ||= isBinary && stream.protocol === null && stream.tls === null;
    this.neighbours.streamEnded(stream);
    this.listener.streamEnded?.(stream);
    this.history.streamEnded(stream.stream);
  }

  streamGap(stream: number, side: Side, length: number): void {
    this.listener.streamGap?.(stream, side, length);
  }

  get streamBytes(): Listener['streamBytes'] {
    return this.listener.streamBytes;
  }

  private async *readOne(source: Source, bytesBefore: number): AsyncGenerator<Progress> {
    const { pipeline } = this;
    let lastTurn = performance.now();
    try {
      for await (const { bytes, quiet } of source.read(pipeline, this.options)) {
        if (quiet) pipeline.idle();
        yield { bytesRead: source.size === undefined ? null : bytesBefore + bytes, quiet };
        if (pipeline.isAtPacketLimit) break;
        if (performance.now() - lastTurn < TURN_MILLISECONDS) continue;
        await new Promise(setImmediate);
        lastTurn = performance.now();
      }
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof OutputError) throw error;
      // A parser finishes its chunk, and may meet damage past the packets that were asked for.
      if (!pipeline.isAtPacketLimit) this.failures.push({ source, error: error.message });
    }
    pipeline.endInput();
    this.mixed.endInput();
    if (this.sawUnknownBinary) this.failures.push({ source, error: describeUnknownBinary(source) });
    this.sawUnknownBinary = false;
  }
}

function describeUnknownBinary({ name }: Source): string {
  const remedy =
    'If it holds the bytes of one stream, name their protocol with --protocol NAME. For a bare value, use --as TYPE.';
  return `${name} is no capture, no hex dump, and no message of a known protocol.\n${remedy}`;
}

/** The error's first line, without the input's folder: a report does not depend on where its input lies. */
function unreadable({ name }: Source, error: string): CaptureFinding {
  const [reason] = error.replaceAll(name, () => basename(name)).split('\n');
  return { kind: UNREADABLE, text: reason.replace(/[.:]$/, ''), stream: null };
}
