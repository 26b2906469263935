import { optionsOf } from '../engine/options.js';
import type { Source } from '../input/source.js';
import type { Dissector } from '../kit/dissector.js';
import type { Listener } from '../model/listener.js';
import type { PacketTap } from '../output/exports/packet-file.js';
import type { FilesInUse } from '../output/files/files-in-use.js';
import type { WholeFile } from '../output/files/whole-file.js';
import { type Write, Writer } from '../output/files/writer.js';
import { loadFormat, type OutputFormat } from '../output/formats/index.js';
import type { Presentation, RenderContext, Renderer, Totals } from '../output/renderer.js';
import { createFindingNotices } from '../output/text/notices.js';
import type { RunOptions } from './run-options.js';

type RunContext = Omit<RenderContext, keyof Presentation | 'failOn'>;

/** Formats that have no place for the findings on streams. */
const MESSAGES_ONLY: readonly OutputFormat[] = ['ndjson', 'fields'];

/** Whether statistics go to standard error, since the main output has no place for them. */
function statisticsAreNotices({ statistics, write, format = 'table' }: RunOptions): boolean {
  return Boolean(statistics?.length) && (!write || format === 'junit' || MESSAGES_ONLY.includes(format));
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
    if (write) await this.addFormat(format, write, options);
    if (!write || MESSAGES_ONLY.includes(format) || this.isReplaced(format, options))
      renderers.push(createFindingNotices(notify));
    if (statisticsAreNotices(options)) await this.addTables(notify, { width: options.remarkWidth });
    if ((reports ?? exportStreams ?? exportObjects ?? writePackets) !== undefined)
      await this.addFiles(await inputFiles(sources, dissectors, options));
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

  private async addFiles(filesInUse: FilesInUse): Promise<void> {
    const { options, renderers } = this;
    const { WholeFile } = await import('../output/files/whole-file.js');
    const open = (path: string): WholeFile => this.files[this.files.push(new WholeFile(path, filesInUse)) - 1];
    for (const { format, path } of options.reports ?? []) {
      await this.addFormat(format, open(path).write, { ...options, quiet: false, color: false, width: undefined });
    }
    const { writePackets, exportStreams, exportObjects } = options;
    if (writePackets !== undefined) {
      const { PacketFile } = await import('../output/exports/packet-file.js');
      const file = new PacketFile(typeof writePackets === 'string' ? open(writePackets) : { write: writePackets });
      this.tap = file;
      renderers.push(file);
    }
    if (exportStreams !== undefined) {
      const files = new (await import('../output/exports/stream-files.js')).StreamFiles(exportStreams, filesInUse);
      this.streamBytes = (stream, side, bytes) => files.streamBytes(stream, side, bytes);
      renderers.push(files);
    }
    if (exportObjects !== undefined)
      renderers.push(new (await import('../output/exports/object-files.js')).ObjectFiles(exportObjects, filesInUse));
  }

  private async addFormat(format: OutputFormat, write: Write, presentation: Presentation): Promise<void> {
    const { failOn, statistics } = this.options;
    const writer = new Writer(write);
    this.writers.push(writer);
    const isReplaced = this.isReplaced(format, presentation);
    if (!isReplaced)
      this.renderers.push((await loadFormat(format))(writer, { ...presentation, ...this.context, failOn }));
    if (format === 'table' && statistics?.length)
      await this.addTables((line) => writer.write(`${line}\n`), presentation, !isReplaced);
  }

  private async addTables(put: (line: string) => void, presentation: Presentation, follows = false): Promise<void> {
    const { createStatisticsTables } = await import('../output/formats/table/statistics.js');
    this.renderers.push(createStatisticsTables(put, presentation, follows));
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
  { keyLogs = [], defaultKeyLog, options = {}, filesInUse: named = [] }: RunOptions,
): Promise<FilesInUse> {
  const filesInUse = new (await import('../output/files/files-in-use.js')).FilesInUse();
  for (const file of named) filesInUse.keep(file, 'a file');
  for (const { stats } of sources) if (stats) filesInUse.keep(stats, 'an input');
  for (const path of keyLogs.concat(defaultKeyLog ?? [])) filesInUse.keep(path, 'a key log');
  for (const dissector of dissectors) {
    for (const [name, { file }] of optionsOf(dissector)) {
      const path = options[`${dissector.name}.${name}`];
      if (file && path !== undefined) filesInUse.keep(path, `the ${dissector.name}.${name} file`);
    }
  }
  return filesInUse;
}
