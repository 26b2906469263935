import {
  describeFindingCount,
  describeFold,
  type Fold,
  foldChanges,
  foldDetails,
  SIGNS,
  trafficTable,
} from '../../output/text/changes.js';
import { countChanges, type Diff, describeDiff, type FindingCount } from '../../query/compare/diff.js';
import { quoted } from '../data/filter-text.js';
import { changeSubset } from '../data/subsets.js';
import { counted, grouped, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el, sentence } from '../widgets/dom.js';
import { messageLink } from '../widgets/message-links.js';
import { roving } from '../widgets/roving.js';
import { table } from '../widgets/table.js';
import type { SideContent, SideView } from './view.js';

export const COMPARISON: SideView = { title: 'Comparison', key: 'd', create: comparison };

const MOST_FOLDS = 500;
const LINKED_MESSAGES = 4;
const TONES = { added: 'passed', removed: 'error', changed: 'warning' } as const;

function foldBlock(viewer: Viewer, fold: Fold, index: number): HTMLElement {
  const { changes, varies } = fold;
  const [{ kind, type }] = changes;
  const numbers = changes.flatMap(({ message }) => message ?? []);
  const listAll = (): void => void viewer.narrow(changeSubset(viewer.capture, index) ?? '');
  // What was removed has no message here, and its numbers are the baseline's.
  const title =
    kind === 'removed'
      ? describeFold(fold)
      : `${changes.length > 1 ? `${grouped(changes.length)} × ` : ''}${type} ${kind}`;
  return el(
    'div',
    `change ${TONES[kind]}`,
    sentence(
      '',
      el('b', '', `${SIGNS[kind]} ${line(title)}`),
      ...numbers.slice(0, LINKED_MESSAGES).map((number) => messageLink(viewer, number)),
      numbers.length > 1 && button('link', 'List these messages', listAll, `List all ${grouped(numbers.length)}`),
      varies && kind !== 'removed' && el('span', 'aside', 'the first is shown'),
    ),
    ...foldDetails(fold).map((detail) => el('code', '', detail)),
  );
}

function findingCountBlock(viewer: Viewer, count: FindingCount): HTMLElement {
  const list = (): void => void viewer.narrow(`finding.code == ${quoted(count.code)}`);
  const link = count.current > 0 && button('link', 'List these findings', list, 'List');
  const tone = count.current > count.baseline ? 'error' : 'passed';
  return el('div', `change ${tone}`, sentence('', el('b', '', line(describeFindingCount(count))), link));
}

function exchanges(diff: Diff): HTMLElement {
  const { columns, rows } = trafficTable(diff);
  const hasProtocols = new Set(diff.types.map(({ protocol }) => protocol)).size > 1;
  const cells = (tag: 'td' | 'th', texts: readonly string[]): HTMLElement[] =>
    texts
      .map((text, index) => el(tag, columns[index].kind === 'number' ? 'figure' : 'code', line(text)))
      .slice(hasProtocols ? 0 : 1);
  const titles = columns.map(({ title }) => title);
  return table(
    rows.map((row) => el('tr', '', ...cells('td', row))),
    ...cells('th', titles),
  );
}

/** What this run does differently from its baseline. */
function comparison(viewer: Viewer): SideContent {
  const diff = viewer.capture.report.diff as Diff;
  const folds = foldChanges(diff).slice(0, MOST_FOLDS);
  const rest = countChanges(diff) - folds.reduce((count, { changes }) => count + changes.length, 0);
  const content = el(
    'div',
    'scroller comparison',
    el('p', 'hint', el('b', '', describeDiff(diff)), '. Values read baseline → this run.'),
    ...diff.findings.map((count) => findingCountBlock(viewer, count)),
    ...folds.map((fold, index) => foldBlock(viewer, fold, index)),
    rest > 0 && el('p', 'hint', `And ${counted(rest, 'more change')}.`),
    ...diff.notes.map((note) => el('p', 'hint', note)),
    exchanges(diff),
  );
  return { heading: el('h2', '', `Compared with ${line(diff.baseline)}`), element: roving(el('div', 'view', content)) };
}
