import { basename } from 'node:path';
import { InputError } from '../base/errors.js';
import { printable } from '../base/printable.js';
import { asksForLive } from '../input/live/options.js';
import { type Input, type Source, sourceOf } from '../input/source.js';
import { Style } from '../output/formats/table/style.js';
import type { Totals } from '../output/renderer.js';
import { describeEmptyRun, describeFailure } from '../output/text/notices.js';
import { Driver } from './driver.js';
import { loadFeatures } from './features.js';
import { Outputs } from './outputs.js';
import type { Pipeline } from './pipeline.js';
import { Results } from './results.js';
import type { Outcome, RunOptions } from './run-options.js';

/** Reads the inputs as one capture, writes the outputs and judges the gates. Throws InputError if it can do none of it. */
export async function run(inputs: readonly Input[], given: RunOptions = {}): Promise<Outcome> {
  const options = withWrappedRemarks(given);
  const files = [inputs].flat();
  const sources = asksForLive(options) ? [] : files.map(sourceOf);
  const driver = new Driver(options);
  const live = asksForLive(options) ? new (await import('../input/live/source.js')).LiveSource(options, files) : null;
  if (live) sources.push(live);
  const { pipeline } = driver;
  const { filter = '' } = options;
  const features = await loadFeatures(options, sources, driver);
  const { redactor, comparison } = features;
  // A short dump gets its trees unasked, and a relay's list must not wait to see whether it is one.
  const outputs = new Outputs(live ? { ...options, verbose: options.verbose ?? false } : options, {
    catalog: redactor?.catalog ?? driver.catalog,
    inputs: sources.map(({ name }) => basename(name)),
    filter: driver.filter && (redactor?.filter(filter) ?? filter),
    needsChanged: () => driver.need(results.needs),
  });
  const results = new Results(driver, features, outputs.renderers);
  followDefaultKeyLog(options, pipeline);
  try {
    await outputs.open(sources, driver.registry.dissectors);
    results.streamBytes = outputs.streamBytes;
    pipeline.tap = outputs.tap;
    driver.listener = results;
    driver.need(results.needs);
    await comparison?.load();
    await readAll(sources, driver, outputs, options);
    const errors = driver.finish().map((error) => redactor?.error(error) ?? error);
    const totals = results.finish();
    outputs.finish(totals);
    for (const line of finalRemarks(totals, pipeline, results, options)) options.onRemark?.(line);
    return {
      summary: totals.summary,
      gates: totals.gates,
      statistics: totals.statistics,
      ...(totals.diff && { diff: totals.diff }),
      errors,
      ...live?.outcome,
    };
  } catch (error) {
    throw redactor && error instanceof InputError ? new InputError(redactor.error(error.message)) : error;
  } finally {
    outputs.close();
    comparison?.close();
  }
}

/** A terminal would break a long remark in the middle of a word. */
function withWrappedRemarks(options: RunOptions): RunOptions {
  if (typeof options?.onRemark !== 'function' || !options.remarkWidth) return options;
  const { onRemark, remarkWidth: width } = options;
  const style = new Style({ width });
  return {
    ...options,
    onRemark(remark): void {
      for (const part of remark.split('\n').flatMap((line) => style.wrapIndented(printable(line)))) onRemark(part);
    },
  };
}

function followDefaultKeyLog({ defaultKeyLog, onRemark }: RunOptions, pipeline: Pipeline): void {
  try {
    if (defaultKeyLog) pipeline.followKeyLog(defaultKeyLog);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    onRemark?.(`warning: SSLKEYLOGFILE is ignored: ${error.message.split('\n')[0]}`);
  }
}

async function readAll(sources: Source[], driver: Driver, outputs: Outputs, { onProgress }: RunOptions): Promise<void> {
  const bytesInAll = sources.reduce((sum, { size = 0 }) => sum + size, 0);
  for await (const { bytesRead, quiet } of driver.read(sources)) {
    if (quiet) for (const renderer of outputs.renderers) renderer.idle?.();
    if (bytesRead === null) outputs.flush();
    else onProgress?.(bytesRead, bytesInAll);
  }
}

function* finalRemarks(totals: Totals, pipeline: Pipeline, results: Results, options: RunOptions): Generator<string> {
  if (options.relay?.length && pipeline.streams === 0)
    yield 'no connection was relayed: clients must connect to the LISTEN address of --relay';
  else if (totals.decoded === 0) yield* describeEmptyRun(totals, pipeline.otherPackets, results.captureCodes);
  if (options.maxPackets !== undefined && pipeline.packets === 0 && pipeline.streams > 0)
    yield '-c counts packets, and this dump has none, so all of it was read';
  yield* totals.gates.filter((gate) => !gate.passed).flatMap(describeFailure);
}
