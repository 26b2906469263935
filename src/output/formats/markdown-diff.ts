import { plural } from '../../base/words.js';
import { type Diff, describeDiff } from '../../query/compare/diff.js';
import {
  describeFindingCount,
  describeFold,
  describeRest,
  foldChanges,
  foldDetails,
  trafficTable,
} from '../text/changes.js';
import { code, tableBlocks } from './markdown-text.js';

const MOST = { folds: 20, details: 10, spans: 6 } as const;
const MARKS = { added: '➕', removed: '➖', changed: '✏️' } as const;

/** A code span is cut at a length that a line with many paths may pass, and the values come last. */
function wrapped(line: string): string {
  return (line.match(/.{1,180}(?: |$)|.{180}/gu) ?? [])
    .slice(0, MOST.spans)
    .map((part) => code(part))
    .join(' ');
}

/** The comparison with a baseline, as blocks of lines. */
export function diffBlocks(diff: Diff): string[][] {
  const folds = foldChanges(diff).slice(0, MOST.folds);
  const list = folds.flatMap((fold) => {
    const details = foldDetails(fold);
    const more = details.length - MOST.details;
    return [
      `- ${MARKS[fold.changes[0].kind]} ${code(describeFold(fold))}`,
      ...details.slice(0, MOST.details).map((line) => `  - ${wrapped(line)}`),
      ...(more > 0 ? [`  - and ${plural(more, 'more line')}`] : []),
    ];
  });
  list.push(...diff.findings.slice(0, MOST.folds).map((count) => `- ⚠️ ${code(describeFindingCount(count))}`));
  return [
    [`### Compared with ${code(diff.baseline)}`],
    [`**${describeDiff(diff)}**`],
    ...(list.length > 0 ? [list] : []),
    ...describeRest(diff, folds).map((line) => [line]),
    ...diff.notes.map((note) => [code(note)]),
    ...tableBlocks(trafficTable(diff)),
  ];
}
