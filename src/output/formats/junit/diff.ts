import { groupBy } from '../../../base/group-by.js';
import { printable } from '../../../base/printable.js';
import { plural } from '../../../base/words.js';
import type { Diff } from '../../../query/compare/diff.js';
import { describeFold, foldChanges, foldDetails, SIGNS } from '../../text/changes.js';
import type { TestCase } from './xml.js';

const MOST_LINES = 100;

/** A case for each type of exchange, so that a CI system can follow it. A change fails it only if that is a gate. */
export function diffCases(diff: Diff, isGate: boolean): TestCase[] {
  const folds = groupBy(foldChanges(diff), ({ changes: [{ protocol, type }] }) => `${protocol} ${type}`);
  return diff.types.map(({ protocol, type, baseline, current }) => {
    const name = printable(`${protocol} ${type}`);
    const own = folds.get(`${protocol} ${type}`) ?? [];
    const [first] = own;
    const lines = own
      .flatMap((fold) => [
        `${SIGNS[fold.changes[0].kind]} ${describeFold(fold)}`,
        ...foldDetails(fold).map((line) => `    ${line}`),
      ])
      .slice(0, MOST_LINES);
    const counts = `${plural(current.exchanges, 'exchange')} of ${plural(current.bytes, 'byte')}, and in the baseline ${baseline.exchanges} of ${baseline.bytes}`;
    if (!first && diff.changes_left_out > 0) return { name, skipped: 'not all changes are listed', output: [counts] };
    if (!first || !isGate) return { name, output: [counts, ...lines] };
    return { name, failure: { type: 'diff', message: describeFold(first), lines }, output: [counts] };
  });
}
