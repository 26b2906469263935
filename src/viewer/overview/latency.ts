import { duration } from '../../base/words.js';
import { delayShares, delaysText } from '../../output/text/statistics-tables.js';
import { WIRE_DELAYS } from '../../output/text/stream-words.js';
import type { DelaySplit, LatencyRow } from '../../query/statistics/index.js';
import { grouped, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { el, titled } from '../widgets/dom.js';
import { actionRow, table } from '../widgets/table.js';
import { card, hint } from './card.js';

/** A thin line from the least to the greatest and a bar from the median to p95, on a log scale that all rows share. */
function spreads(rows: readonly LatencyRow[]): HTMLElement[] {
  const log = (milliseconds: number): number => Math.log(Math.max(milliseconds, 0.001));
  const least = log(Math.min(...rows.map((row) => row.min_ms)));
  const range = log(Math.max(...rows.map((row) => row.max_ms))) - least || 1;
  const stretch = (className: string, from: number, to: number): HTMLElement => {
    const element = el('i', className);
    element.style.left = `${(100 * (log(from) - least)) / range}%`;
    element.style.width = `${(100 * (log(to) - log(from))) / range}%`;
    return element;
  };
  return rows.map((row) =>
    titled(
      el('div', 'spread', stretch('', row.min_ms, row.max_ms), stretch('most', row.median_ms, row.p95_ms)),
      'Line: least to greatest. Bar: median to p95. Logarithmic.',
    ),
  );
}

/** The delay on the wire that cost most, with its share of all the latency. */
function mainWireDelay(split: DelaySplit): string {
  const [delay, share] = delayShares(split).find(([delay, share]) => delay in WIRE_DELAYS && share > 0) ?? [];
  return delay ? `${WIRE_DELAYS[delay]} ${share}%` : '';
}

export function latencyCard(viewer: Viewer): HTMLElement {
  const { rows } = viewer.capture.report.statistics.latency;
  if (rows.length === 0) return card('latency', 'Latency', null, hint('No timed response has its request.'));
  const drawings = spreads(rows);
  const lines = rows.map((row, index) => {
    const about = row.exact ? '' : '~';
    const times = [about + duration(row.median_ms), about + duration(row.p95_ms), duration(row.max_ms)];
    return actionRow(
      `${row.protocol} ${line(row.type)}: time went to ${delaysText(row.delays) ?? 'no known cause'}. Go to the slowest, #${row.slowest}`,
      () => viewer.jumpToNumber(row.slowest),
      el('td', 'rest', el('code', '', line(row.type)), el('span', 'aside', mainWireDelay(row.delays))),
      el('td', 'drawing', drawings[index]),
      ...[grouped(row.count), ...times].map((text) => el('td', 'figure', text)),
    );
  });
  const titles = ['count', 'median', 'p95', 'max'].map((title) => el('th', 'figure', title));
  // The table's own head is the card's title, which saves a line.
  return el(
    'section',
    'card latency',
    el('div', 'scroller', table(lines, el('th', '', el('h2', '', 'Latency')), el('th', 'drawing'), ...titles)),
  );
}
