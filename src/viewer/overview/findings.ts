import type { Report } from '../../output/formats/html/format.js';
import type { ExpertRow } from '../../query/statistics/index.js';
import type { Finding } from '../data/entry.js';
import { quoted } from '../data/filter-text.js';
import { counted, grouped, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el, sentence } from '../widgets/dom.js';
import { icon, severityIcon } from '../widgets/icons.js';
import { actionRow, table } from '../widgets/table.js';
import { card, hint } from './card.js';

/** Each call goes to the next entry that has such a finding. */
function tour(viewer: Viewer, name: string, isWanted: (finding: Finding) => boolean): () => void {
  let visits = 0;
  return () => {
    const stops = viewer.capture.entries.filter(({ findings }) => findings.some(isWanted));
    const entry = stops[visits++ % stops.length];
    if (entry) viewer.jump(entry, (entry.findings as readonly Finding[]).find(isWanted));
    else viewer.tell(`No finding of ${name} is in this file.`);
  };
}

function funnel(viewer: Viewer, filter: string): HTMLElement {
  return button('tool', 'List only these', () => void viewer.narrow(filter), icon('filter'));
}

function codeRow(viewer: Viewer, { severity, code, count, first }: ExpertRow, isCodeShared: boolean): HTMLElement {
  return actionRow(
    `${line(first[0].text)}${count > 1 ? ' (click again for the next)' : ''}`,
    tour(viewer, code, ({ kind }) => kind.code === code && kind.severity === severity),
    el('td', 'badge', severityIcon(severity)),
    el('td', 'rest', el('code', '', line(code)), el('span', 'aside', line(first[0].text))),
    el('td', 'figure', grouped(count)),
    el(
      'td',
      'badge',
      funnel(viewer, `finding.code == ${quoted(code)}${isCodeShared ? ` && finding.severity == ${severity}` : ''}`),
    ),
  );
}

/** The tick is a claim, which a run without messages cannot make. */
function withoutFindings({ summary, filter }: Report): HTMLElement {
  if (summary.messages > 0) return hint(icon('passed'), 'No findings.');
  return hint(filter === null ? 'Nothing was checked: no message was decoded.' : 'No message matches -Y.');
}

export function findingsCard(viewer: Viewer): HTMLElement {
  const { report } = viewer.capture;
  const { rows } = report.statistics.expert;
  if (rows.length === 0) return card('findings', 'Findings', null, withoutFindings(report));
  // A code can come with two severities, and then has a row for each.
  const lines = rows.map((row) =>
    codeRow(
      viewer,
      row,
      rows.some((other) => other !== row && other.code === row.code),
    ),
  );
  return card('findings', 'Findings', counted(rows.length, 'code'), table(lines));
}

/** Each mistake once, with what to change. */
export function causeLines(viewer: Viewer): HTMLElement[] {
  return viewer.capture.report.causes.map(({ cause, advice, place, count }) => {
    const visit = tour(viewer, cause, (finding) => finding.cause === cause);
    const listAll = (): void => void viewer.narrow(`finding.cause == ${quoted(cause)}`);
    return sentence(
      'cause',
      icon('bulb'),
      el('b', '', 'cause'),
      el('code', '', line(cause)),
      el('span', '', advice),
      button('link', count > 1 ? 'Go there (click again for the next)' : 'Go there', visit, place),
      count > 1 && button('link', 'List the findings with this cause', listAll, `List all ${grouped(count)}`),
    );
  });
}
