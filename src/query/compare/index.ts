/** `--baseline`: what differs between two runs, apart from what differs by nature. */
import { LIMITS } from '../../base/limits.js';
import { printable } from '../../base/printable.js';
import { plural } from '../../base/words.js';
import { Aligner, type Pair } from './align.js';
import { correspond } from './correspondence.js';
import type { Change, Concealer, Diff } from './diff.js';
import { AS_CAPTURED, showField } from './field-text.js';
import { compareExchanges, type Differences, type Runs } from './fields.js';
import type { Exchange, Recording } from './recording.js';
import type { Rules } from './rules.js';

export { type ComparedMessage, Recording } from './recording.js';
export { Rules } from './rules.js';

const NO_DIFFERENCES: Differences = { first: [], count: 0 };

/** Both recordings are finished, and were made with these rules. */
export function compareRuns(
  name: string,
  baseline: Recording,
  current: Recording,
  rules: Rules,
  concealer: Concealer = AS_CAPTURED,
): Diff {
  const aligner = new Aligner();
  const { pairs, binding, moved } = correspond(baseline, current, aligner);
  const runs: Runs = { baseline, current, binding, aligner };
  let changes = new Changes(runs, pairs, false, concealer);
  // After any other change, values that add up over a run differ as a matter of course.
  if (changes.counts.same === pairs.length) changes = new Changes(runs, pairs, true, concealer);
  const { counts, listed } = changes;
  const partial = baseline.partialMessages + current.partialMessages;
  const [before, after] = [baseline.streams.size, current.streams.size];
  const connections =
    before === after ? '' : `; this run has ${plural(after, 'connection')}, and the baseline ${before}`;
  const warnings = printable(baseline.alarms.streamCodes.join(', '));
  const uncompared = baseline.alarms.uncompared(current.alarms).join(', ');
  const notes = [
    ...(partial > 0 ? [`Not compared in full, being past a limit: ${plural(partial, 'message')}.`] : []),
    ...(baseline.hasEncodings ? [] : ['The baseline has no tree, so most differences in encoding alone are not seen.']),
    ...(aligner.isRough
      ? ['The runs differ too much for an exact alignment, so the counts may be higher than need be.']
      : []),
    ...(moved > 0 ? [`Matched on another connection, as in a pool: ${plural(moved, 'exchange')}${connections}.`] : []),
    ...(warnings ? [`The baseline's capture or streams have warnings: ${warnings}.`] : []),
    ...(uncompared
      ? [
          `This run's warnings and errors (${uncompared}) are not compared: that takes a capture, or a whole JSON report later than 1.0.0.`,
        ]
      : []),
    ...rules.unused.map((field) => `--diff-ignore ${printable(field)} names no field of either run.`),
  ];
  const leftOut = pairs.length - counts.same - listed.length;
  return {
    baseline: name,
    ...counts,
    changes: listed,
    changes_left_out: leftOut,
    partial_messages: partial,
    findings: baseline.alarms.beside(current.alarms),
    types: baseline.traffic
      .beside(current.traffic)
      .map((row) => ({ ...row, type: concealer.type(row.protocol, row.type) })),
    notes,
  };
}

class Changes {
  readonly counts = { same: 0, added: 0, removed: 0, changed: 0 };
  readonly listed: Change[] = [];
  private readonly runs: Runs;
  private readonly withCumulative: boolean;
  private readonly concealer: Concealer;

  constructor(runs: Runs, pairs: readonly Pair<Exchange>[], withCumulative: boolean, concealer: Concealer) {
    this.runs = runs;
    this.withCumulative = withCumulative;
    this.concealer = concealer;
    for (const pair of pairs) this.counts[this.judge(pair)]++;
  }

  private judge([a, b]: Pair<Exchange>): Change['kind'] | 'same' {
    if (a && b && !this.mayDiffer(a, b)) return 'same';
    const kind = a && b ? 'changed' : a ? 'removed' : 'added';
    // Past the limit the fingerprints decide, since reading every exchange again would take too long.
    if (this.listed.length >= LIMITS.listedChanges) return kind;
    const { first, count } = a && b ? compareExchanges(this.runs, a, b, this.withCumulative) : NO_DIFFERENCES;
    if (a && b && count === 0) return 'same';
    const exchange = (b ?? a) as Exchange;
    const { protocol, type } = exchange;
    this.listed.push({
      kind,
      protocol,
      type: this.concealer.type(protocol, type),
      message: b?.number ?? null,
      stream: b?.stream ?? null,
      baseline_message: a?.number ?? null,
      baseline_stream: a?.stream ?? null,
      info: this.concealer !== AS_CAPTURED ? '' : (b ? this.runs.current : this.runs.baseline).infoOf(exchange),
      fields: first.map((difference) => showField(protocol, difference, this.concealer)),
      fields_left_out: count - first.length,
    });
    return kind;
  }

  private mayDiffer(a: Exchange, b: Exchange): boolean {
    const { baseline, binding } = this.runs;
    return (
      a.content !== b.content ||
      !binding.agrees(a, b) ||
      (baseline.hasEncodings && a.encoding !== b.encoding) ||
      (a.noise === b.noise && a.derived !== b.derived) ||
      (this.withCumulative && a.cumulative !== b.cumulative)
    );
  }
}
