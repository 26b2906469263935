/** The parts of a run that exist only when an option asks for them. Their code is loaded only then. */
import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { Source } from '../input/source.js';
import type { TrackerStatistic } from '../kit/tracker.js';
import type { Redactor } from '../output/redaction/index.js';
import type { Gate } from '../query/gates.js';
import type { Statistics } from '../query/statistics/index.js';
import type { BaselineComparison } from './comparison.js';
import type { Driver } from './driver.js';
import { countedStatistics } from './outputs.js';
import type { RunOptions } from './run-options.js';

interface OwnStatistic {
  /** False if it is made only for the viewer. */
  readonly isRequested: boolean;
  /** To be called after the last stream has ended. */
  result(): TrackerStatistic | null;
}

export interface Features {
  readonly gates: readonly Gate[];
  readonly statistics: Statistics | null;
  /** By `PROTOCOL,NAME`. */
  readonly ownStatistics: ReadonlyMap<string, OwnStatistic>;
  readonly comparison: BaselineComparison | null;
  /** All that is shown goes through it. Filters and gates test the real results. */
  readonly redactor: Redactor | null;
}

/** Throws InputError. */
export async function loadFeatures(options: RunOptions, sources: readonly Source[], driver: Driver): Promise<Features> {
  return {
    gates: await loadGates(options, driver),
    statistics: await loadStatistics(options, driver),
    ownStatistics: requestOwnStatistics(options, driver),
    comparison: await loadComparison(options, sources, driver),
    redactor: await loadRedactor(options, driver),
  };
}

async function loadRedactor({ redact }: RunOptions, { registry, catalog }: Driver): Promise<Redactor | null> {
  return redact ? new (await import('../output/redaction/index.js')).Redactor(registry.dissectors, catalog) : null;
}

async function loadGates(options: RunOptions, { catalog }: Driver): Promise<Gate[]> {
  const { failOn, failIf, require, budgets } = options;
  return [
    ...((failOn ?? failIf ?? require) ? (await import('../query/gates.js')).createGates(options, catalog) : []),
    ...(budgets ? (await import('../query/budget.js')).createBudgets(budgets, catalog) : []),
  ];
}

async function loadComparison(
  options: RunOptions,
  sources: readonly Source[],
  { registry }: Driver,
): Promise<BaselineComparison | null> {
  const { baseline, failOnDiff, diffIgnore } = options;
  if (baseline === undefined && (failOnDiff || diffIgnore?.length))
    throw new InputError(`${failOnDiff ? '--fail-on-diff' : '--diff-ignore'} needs --baseline FILE`);
  if (baseline === '-' && sources.some(({ name }) => name === 'standard input'))
    throw new InputError('standard input cannot be both the baseline and an input');
  if (baseline === undefined) return null;
  return new (await import('./comparison.js')).BaselineComparison(baseline, options, registry.comparisons());
}

async function loadStatistics(options: RunOptions, { filter, registry }: Driver): Promise<Statistics | null> {
  const statistics = countedStatistics(options).filter(
    (request) => !registry.protocols.includes(request.split(',')[0]),
  );
  if (statistics.length === 0) return null;
  return new (await import('../query/statistics/index.js')).Statistics(statistics, filter !== null);
}

/** `-z PROTOCOL,NAME`. Throws InputError. */
function requestOwnStatistics(options: RunOptions, { registry, pipeline, filter }: Driver): Features['ownStatistics'] {
  const requested = new Map<string, OwnStatistic>();
  for (const request of countedStatistics(options)) {
    const [protocol, name] = request.split(',');
    if (!registry.protocols.includes(protocol)) continue;
    const known = Object.keys(registry.named(protocol).dissector.statistics ?? {}).map((each) => `${protocol},${each}`);
    if (!known.includes(request)) {
      const offered = known.length > 0 ? `has ${known.join(' and ')}` : 'has no statistics of its own';
      throw new InputError(`-z ${request}: ${protocol} ${offered}${didYouMean(request, known)}`);
    }
    requested.set(request, { isRequested: true, result: pipeline.context.requestStatistic(protocol, name) });
  }
  // The viewer gets the others too, unless they would show what --redact or -Y keeps out of it.
  const hasViewer = options.format === 'html' || options.reports?.some(({ format }) => format === 'html');
  if (!hasViewer || options.redact || filter) return requested;
  for (const { name: protocol, statistics = {} } of registry.dissectors) {
    for (const name of Object.keys(statistics).filter((each) => !requested.has(`${protocol},${each}`)))
      requested.set(`${protocol},${name}`, {
        isRequested: false,
        result: pipeline.context.requestStatistic(protocol, name),
      });
  }
  return requested;
}
