import { InputError } from '../base/errors.js';
import { optionsOf } from '../engine/options.js';
import type { Source } from '../input/source.js';
import type { Dissector } from '../kit/dissector.js';
import type { Listener } from '../model/listener.js';
import type { PacketTap } from '../output/exports/packet-file.js';
import type { FilesInUse } from '../output/files/files-in-use.js';
import type { WholeFile } from '../output/files/whole-file.js';
import { type Write, Writer } from '../output/files/writer.js';
import { loadFormat } from '../output/formats/index.js';
import type { OutputFormat } from '../output/formats/names.js';
import type { Presentation, RenderContext, Renderer, Totals } from '../output/renderer.js';
import { createFindingNotices } from '../output/text/notices.js';
import type { RunOptions } from './run-options.js';

type RunContext = Omit<RenderContext, keyof Presentation | 'failOn'>;

/** Formats that have no place for the findings on streams. */
const MESSAGES_ONLY: readonly OutputFormat[] = ['ndjson', 'fields'];

const isFollow = (request: string): boolean => /^follow(,|$)/.test(request);

/** The `-z` values without `follow`, which counts nothing and is an output of its own. */
export function countedStatistics({ statistics = [] }: RunOptions): string[] {
  return statistics.filter((request) => !isFollow(request));
}

/** These give out raw bytes or a dissector's free text. */
function refuseUnredactable(options: RunOptions, protocols: readonly string[]): void {
  const { writePackets, exportStreams, exportObjects, statistics = [] } = options;
  const exports = { '-w': writePackets, '--export-streams': exportStreams, '--export-objects': exportObjects };
  const [refused] = [
    ...Object.entries(exports).flatMap(([flag, value]) => (value === undefined ? [] : flag)),
    ...statistics
      .filter((each) => isFollow(each) || protocols.includes(each.split(',')[0]))
      .map((each) => `-z ${each}`),
  ];
  if (refused)
    throw new InputError(`${refused} cannot be redacted; run it without --redact, and keep its output private`);
}

/** All that a run writes. The code of each output is loaded only when it is asked for. */
export class Outputs {
  readonly renderers: Renderer[] = [];
  streamBytes: Listener['streamBytes'];
  tap: PacketTap | null = null;
  private readonly writers: Writer[] = [];
  private readonly files: WholeFile[] = [];
  private readonly options: RunOptions;
  private readonly context: RunContext;
  private readonly notify = (line: string): void => this.options.onRemark?.(line);

  constructor(options: RunOptions, context: RunContext) {
    this.options = options;
    this.context = context;
  }

  async open(sources: readonly Source[], dissectors: readonly Dissector[]): Promise<void> {
    const { options, renderers, notify } = this;
    const { write, format = 'table', reports, exportStreams, exportObjects, writePackets } = options;
    if (options.redact) refuseUnredactable(options, this.context.catalog.protocols);
    if (write) await this.addFormat(format, write, options);
    for (const request of options.statistics?.filter(isFollow) ?? []) await this.addFollow(request);
    if (!write || MESSAGES_ONLY.includes(format) || this.isReplaced(format, options))
      renderers.push(createFindingNotices(notify, this.context.filter !== null));
    // These have no place for statistics or a comparison, which go to standard error instead.
    if (!write || format === 'junit' || MESSAGES_ONLY.includes(format))
      await this.addTextReports(notify, { width: options.remarkWidth }, false);
    if ((reports ?? exportStreams ?? exportObjects ?? writePackets) !== undefined)
      await this.addFiles(await inputFiles(sources, dissectors, options), dissectors);
    const readers = renderers.filter((renderer) => renderer.streamBytes);
    // A stream's bytes cannot be redacted, so no output gets them then.
    if (readers.length === 0 || options.redact) return;
    this.streamBytes = (stream, side, bytes) => {
      for (const reader of readers) reader.streamBytes?.(stream, side, bytes);
    };
  }

  flush(): void {
    for (const writer of this.writers) writer.flush();
  }

  finish(totals: Totals): void {
    this.flush();
    for (const renderer of this.renderers) {
      renderer.finish?.(totals);
      // Standard output and standard error may share a terminal.
      this.flush();
    }
    for (const file of this.files) file.commit();
    for (const renderer of this.renderers) for (const line of renderer.receipt?.() ?? []) this.notify(line);
  }

  /** Removes whatever was not finished. */
  close(): void {
    for (const renderer of this.renderers) renderer.close?.();
    for (const file of this.files) file.discard();
  }

  private async addFiles(filesInUse: FilesInUse, dissectors: readonly Dissector[]): Promise<void> {
    const { options, renderers } = this;
    const { WholeFile } = await import('../output/files/whole-file.js');
    const open = (path: string): WholeFile => this.files[this.files.push(new WholeFile(path, filesInUse)) - 1];
    for (const { format, path } of options.reports ?? []) {
      await this.addFormat(format, open(path).write, { ...options, quiet: false, color: false, width: undefined });
    }
    const { writePackets, exportStreams, exportObjects } = options;
    if (writePackets !== undefined) {
      const { PacketFile } = await import('../output/exports/packet-file.js');
      const target = typeof writePackets === 'string' ? open(writePackets) : { write: writePackets };
      const file = new PacketFile(target, { annotate: options.annotate, dissectors });
      this.tap = file;
      renderers.push(file);
    }
    if (exportStreams !== undefined)
      renderers.push(new (await import('../output/exports/stream-files.js')).StreamFiles(exportStreams, filesInUse));
    if (exportObjects !== undefined) {
      const { ObjectFiles } = await import('../output/exports/object-files.js');
      renderers.push(new ObjectFiles(exportObjects, this.context.catalog.protocols, filesInUse));
    }
  }

  private async addFollow(request: string): Promise<void> {
    const { write, format = 'table' } = this.options;
    if (!write || format !== 'table')
      throw new InputError(
        '-z follow prints text on standard output; write other outputs to files, as with --report FORMAT=FILE',
      );
    this.renderers.push(new (await import('../output/exports/follow.js')).Follow(request, this.writers[0]));
  }

  private async addFormat(format: OutputFormat, write: Write, presentation: Presentation): Promise<void> {
    const { failOn } = this.options;
    const writer = new Writer(write);
    this.writers.push(writer);
    const isReplaced = this.isReplaced(format, presentation);
    if (!isReplaced)
      this.renderers.push((await loadFormat(format))(writer, { ...presentation, ...this.context, failOn }));
    if (format === 'table') await this.addTextReports((line) => writer.write(`${line}\n`), presentation, !isReplaced);
  }

  /** The statistics and the comparison as text. `follows` says that other output comes before them. */
  private async addTextReports(
    put: (line: string) => void,
    presentation: Presentation,
    follows: boolean,
  ): Promise<void> {
    const hasStatistics = countedStatistics(this.options).length > 0;
    if (hasStatistics) {
      const { createStatisticsTables } = await import('../output/formats/table/statistics.js');
      this.renderers.push(createStatisticsTables(put, presentation, follows));
    }
    if (this.options.baseline === undefined) return;
    const { diffLines } = await import('../output/formats/table/diff.js');
    const finish = ({ diff }: Totals): void => {
      if (diff)
        for (const line of [...(follows || hasStatistics ? [''] : []), ...diffLines(diff, presentation)]) put(line);
    };
    this.renderers.push({ needs: {}, finish });
  }

  /** Under `-q`, statistics or `-w` replace the whole table, summary included, as in tshark. */
  private isReplaced(format: OutputFormat, { quiet }: Presentation): boolean {
    const { statistics, writePackets } = this.options;
    return format === 'table' && quiet === true && (Boolean(statistics?.length) || writePackets !== undefined);
  }
}

async function inputFiles(
  sources: readonly Source[],
  dissectors: readonly Dissector[],
  { baseline, keyLogs = [], defaultKeyLog, proto, options = {}, filesInUse: named = [] }: RunOptions,
): Promise<FilesInUse> {
  const filesInUse = new (await import('../output/files/files-in-use.js')).FilesInUse();
  for (const file of named) filesInUse.keep(file, 'a file');
  for (const { stats } of sources) if (stats) filesInUse.keep(stats, 'an input');
  if (typeof baseline === 'string') filesInUse.keep(baseline === '-' ? 0 : baseline, 'the baseline');
  for (const path of keyLogs.concat(defaultKeyLog ?? [])) filesInUse.keep(path, 'a key log');
  for (const path of proto?.files ?? []) filesInUse.keep(path, 'a schema');
  for (const dissector of dissectors) {
    for (const path of dissector.descriptionFiles ?? []) filesInUse.keep(path, 'a description');
    for (const [name, { file }] of optionsOf(dissector)) {
      const paths = file ? [options[`${dissector.name}.${name}`] ?? []].flat() : [];
      for (const path of paths) filesInUse.keep(path, `the ${dissector.name}.${name} file`);
    }
  }
  return filesInUse;
}
