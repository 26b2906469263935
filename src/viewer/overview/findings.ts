import type { StreamFinding } from '../../output/formats/html/format.js';
import type { ExpertRow } from '../../query/statistics/index.js';
import { quoted } from '../data/filter-text.js';
import { counted, grouped, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el } from '../widgets/dom.js';
import { icon, severityIcon } from '../widgets/icons.js';
import { actionRow, card, hint, table } from './card.js';

/** A finding that has no message is told in words, at the message of its stream that came before it. */
function visitStreamFinding(
  viewer: Viewer,
  { severity, code, text, stream, after }: StreamFinding,
  place: string,
): void {
  const rows = stream === null ? [] : viewer.capture.stream(stream);
  const near = rows.findLast(({ number }) => number <= after) ?? rows[0];
  if (near) viewer.jump(near);
  viewer.tell(`${stream === null ? '' : `Stream ${stream}: `}${text} [${code}]${place}`, severity);
}

/** Each call goes to the code's next occurrence. */
function tour(viewer: Viewer, { code, count }: ExpertRow): () => void {
  const { rows, report } = viewer.capture;
  let visits = 0;
  return () => {
    const inMessages = rows.flatMap((row) => {
      const finding = row.findings.find(({ kind }) => kind.code === code);
      return finding ? { row, finding } : [];
    });
    const onStreams = report.streamFindings.filter((finding) => finding.code === code);
    const stops = inMessages.length + onStreams.length;
    if (stops === 0) return viewer.tell(`No message with ${code} is in this file.`);
    const stop = visits++ % stops;
    if (stop < inMessages.length) return viewer.jump(inMessages[stop].row, inMessages[stop].finding);
    const held = stops < count ? `, of which this file holds ${grouped(stops)}` : '';
    visitStreamFinding(
      viewer,
      onStreams[stop - inMessages.length],
      count > 1 ? ` (${stop + 1} of ${grouped(count)}${held})` : '',
    );
  };
}

export function findingsCard(viewer: Viewer): HTMLElement {
  const { rows, report } = viewer.capture;
  const codes = report.statistics.expert.rows;
  if (codes.length === 0) return card('findings', 'Findings', null, hint(icon('passed'), 'No findings.'));
  const onMessages = new Set(rows.flatMap(({ findings }) => findings.map(({ kind }) => kind.code)));
  const lines = codes.map((group) => {
    const { severity, code, count, first } = group;
    const narrow = (): void => void viewer.narrow(`finding.code == ${quoted(code)}`);
    return actionRow(
      `${line(first[0].text)}${count > 1 ? ' (click again for the next)' : ''}`,
      tour(viewer, group),
      el('td', 'badge', severityIcon(severity)),
      el('td', 'code', line(code)),
      el('td', 'figure', grouped(count)),
      el('td', 'rest aside', line(first[0].text)),
      el('td', 'badge', onMessages.has(code) && button('tool', 'List only these messages', narrow, icon('filter'))),
    );
  });
  return card('findings', 'Findings', counted(codes.length, 'code'), table(lines));
}
