import { printable } from '../../../base/printable.js';
import { type Diff, describeDiff } from '../../../query/compare/diff.js';
import type { Presentation } from '../../renderer.js';
import {
  describeFindingCount,
  describeFold,
  describeRest,
  foldChanges,
  foldDetails,
  SIGNS,
  trafficTable,
} from '../../text/changes.js';
import { drawTables } from './draw-tables.js';
import { Style } from './style.js';

const MOST_FOLDS = 100;

/** The comparison with a baseline. A change is never cut to the terminal's width, because both values matter. */
export function diffLines(diff: Diff, presentation: Presentation): string[] {
  const style = new Style(presentation);
  const paints = { added: style.server, removed: style.severity.error, changed: style.severity.warning };
  const folds = foldChanges(diff).slice(0, MOST_FOLDS);
  return [
    `${style.bold(`Compared with ${printable(diff.baseline)}:`)} ${describeDiff(diff)}`,
    ...folds.flatMap((fold) => {
      const [{ kind }] = fold.changes;
      return [paints[kind](`${SIGNS[kind]} ${describeFold(fold)}`), ...foldDetails(fold).map((line) => `    ${line}`)];
    }),
    ...describeRest(diff, folds),
    ...diff.findings.map((count) => paints.changed(`! ${describeFindingCount(count)}`)),
    ...diff.notes,
    '',
    ...drawTables([trafficTable(diff)], style).flat(),
  ];
}
