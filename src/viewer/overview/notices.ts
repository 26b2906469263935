import type { Report } from '../../output/formats/html/format.js';
import type { Row } from '../data/entry.js';
import { counted, grouped } from '../text.js';
import type { Notice, Viewer } from '../viewer.js';
import { button, el, fill, withAttributes } from '../widgets/dom.js';
import { icon, severityIcon } from '../widgets/icons.js';

function describeLeftOut({ leftOut, summary }: Report): string {
  const { messages, withFindings, completeUpTo } = leftOut;
  const kept =
    withFindings > 0
      ? `${grouped(withFindings)} of them with findings; the gravest findings were kept first`
      : `none with a finding${completeUpTo > 0 ? ` and none up to #${completeUpTo}` : ''}`;
  return (
    `Left out for size: ${grouped(messages)} of ${counted(summary.messages, 'message')}, ${kept}. ` +
    "The overview counts them all. To see others, write the file again with a filter, such as -Y 'tcp.stream == 3'."
  );
}

/** What the file lacks. */
function standingNotices(report: Report, rows: readonly Row[]): Notice[] {
  const cut = rows.filter((row) => row.isCut);
  const notes = [...report.undecoded];
  const { streamFindingsLeftOut: findings } = report;
  if (findings > 0)
    notes.push(`Left out for size: ${counted(findings, 'finding')} on streams. The overview counts them.`);
  if (cut.length > 0)
    notes.push(
      `Left out for size: the ends of long values in ${counted(cut.length, 'message')}, from #${cut[0].number}.`,
    );
  return [
    ...(report.leftOut.messages > 0 ? [{ severity: 'warning', text: describeLeftOut(report) } as const] : []),
    ...notes.map((text) => ({ severity: 'note', text }) as const),
  ];
}

function banner({ severity, text }: Notice): HTMLElement {
  const dismiss = button('tool', 'Dismiss', () => element.remove(), icon('close'));
  const element = el('div', `notice ${severity}`, severityIcon(severity), el('span', '', text), dismiss);
  return element;
}

export function notices(viewer: Viewer): HTMLElement {
  const passing = withAttributes(el('div'), { role: 'status' });
  viewer.notice.follow((notice) => fill(passing, notice && banner(notice)));
  return el('div', 'notices', ...standingNotices(viewer.capture.report, viewer.capture.rows).map(banner), passing);
}
