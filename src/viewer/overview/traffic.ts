import { byteSize } from '../../base/words.js';
import type { IoRow } from '../../query/statistics/index.js';
import { counted, grouped } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el } from '../widgets/dom.js';
import { severityIcon } from '../widgets/icons.js';
import { card, hint } from './card.js';

/** Without the noise of binary fractions. */
function exact(seconds: number): number {
  return Number(seconds.toFixed(9));
}

function span(seconds: number): string {
  if (seconds === 0 || Math.abs(seconds) >= 1) return `${exact(seconds)} s`;
  return Math.abs(seconds) >= 1e-3 ? `${exact(seconds * 1e3)} ms` : `${exact(seconds * 1e6)} µs`;
}

function column(viewer: Viewer, row: IoRow, interval: number, peak: number): HTMLElement {
  const { start, messages, errors, client_bytes, server_bytes } = row;
  const time = 'frame.time_relative';
  const narrow = (): void => void viewer.narrow(`${time} >= ${exact(start)} && ${time} < ${exact(start + interval)}`);
  const bytes = `${byteSize(client_bytes)} from clients, ${byteSize(server_bytes)} from servers`;
  const faults = errors > 0 ? `, ${counted(errors, 'error')}` : '';
  const bar = el('i', errors > 0 ? 'error' : '', errors > 0 && severityIcon('error'));
  bar.style.height = `${(100 * messages) / peak}%`;
  return button('column', `From ${span(start)}: ${counted(messages, 'message')}${faults}; ${bytes}`, narrow, bar);
}

export function trafficCard(viewer: Viewer): HTMLElement {
  const { rows, interval, untimed } = viewer.capture.report.statistics.io;
  if (rows.length === 0) return card('traffic', 'Traffic', null, hint(untimed ? 'The input has no times.' : 'None.'));
  const peak = Math.max(...rows.map((row) => row.messages));
  const first = rows[0].start;
  const chart = el('div', 'chart');
  for (const row of rows) {
    const element = column(viewer, row, interval, peak);
    element.style.gridColumn = String(Math.round((row.start - first) / interval) + 1);
    chart.append(element);
  }
  const labels = [span(first), `peak ${grouped(peak)}`, span(rows[rows.length - 1].start + interval)];
  const axis = el('div', 'axis', ...labels.map((label) => el('span', '', label)));
  return card('traffic', 'Traffic', `per ${span(interval)}`, chart, axis);
}
