import { duration } from '../../base/words.js';
import { SIGNS } from '../../output/text/changes.js';
import { mainFinding } from '../../output/text/findings.js';
import type { Change } from '../../query/compare/diff.js';
import { arePaired } from '../data/capture.js';
import {
  type Entry,
  type Finding,
  idOf,
  isRow,
  type LoneFinding,
  type Row,
  severityOf,
  severityRank,
} from '../data/entry.js';
import { addressText, line, wireDelay } from '../text.js';
import type { Order, Viewer } from '../viewer.js';
import { button, type Child, el, titled, withAttributes } from '../widgets/dom.js';
import { severityIcon } from '../widgets/icons.js';
import { roving } from '../widgets/roving.js';
import { VirtualList } from '../widgets/virtual-list.js';

interface Column {
  readonly title: string;
  readonly className: string;
  key(row: Row): ReturnType<Order['key']>;
  /** The key, unless given. */
  text?(row: Row): string;
  /** It sorts the greatest first, until it is clicked again. */
  readonly startsFalling?: boolean;
  /** In characters. */
  readonly narrowest?: number;
  readonly widest?: number;
}

const COLUMNS: readonly Column[] = [
  { title: 'No.', className: 'number figure', key: (row) => row.number, startsFalling: true },
  {
    title: 'Time',
    className: 'time figure',
    key: (row) => row.relativeTime,
    text: (row) => row.relativeTime?.toFixed(6) ?? '',
  },
  { title: 'Stream', className: 'stream figure', key: (row) => row.stream },
  { title: 'Source', className: 'address', key: (row) => addressText(row.source) || null, widest: 24 },
  { title: 'Destination', className: 'address', key: (row) => addressText(row.destination) || null, widest: 24 },
  { title: 'Protocol', className: 'protocol', key: (row) => row.protocol, widest: 16 },
  { title: 'Dir', className: 'direction peer', key: (row) => (row.from === 'client' ? 'C→S' : 'S→C') },
  { title: 'Type', className: 'type peer', key: (row) => line(row.type), widest: 26 },
  { title: 'Length', className: 'length figure', key: (row) => row.length, startsFalling: true },
  {
    title: 'Latency',
    className: 'latency figure',
    key: (row) => row.latencyMs,
    text: ({ latencyMs }) => (latencyMs === null ? '' : duration(latencyMs)),
    startsFalling: true,
    // A smaller time can be longer than the largest, as 434.0 ms is beside 2.92 s.
    narrowest: 8,
  },
  { title: 'Delay', className: 'delay', key: (row) => wireDelay(row) || null },
];

const SEVERITY: Column = { title: '', className: 'badge', key: () => null, startsFalling: true };
const INFO: Column = { title: 'Info', className: 'info', key: (row) => row.info };

function textOf(column: Column, row: Row): string {
  return column.text?.(row) ?? String(column.key(row) ?? '');
}

/** In characters, or 0 for a column that no message has a value for. A figure is widest where it is largest. */
function widthOf(column: Column, rows: readonly Row[]): number {
  let widest: Row | null = null;
  let most = Number.NEGATIVE_INFINITY;
  for (const row of rows) {
    const key = column.key(row);
    const size = typeof key === 'string' ? key.length : key;
    if (size !== null && size > most) [widest, most] = [row, size];
  }
  return widest
    ? Math.min(column.widest ?? 24, Math.max(column.narrowest ?? 0, column.title.length, textOf(column, widest).length))
    : 0;
}

function infoOf({ info, findings }: Row): Child[] {
  const main = mainFinding<Finding>(findings);
  // Info already tells of an error response.
  if (!main || (findings.length === 1 && main.kind.code === 'error_response')) return [el('span', '', line(info))];
  const more = findings.length > 1 ? ` (+${findings.length - 1} more)` : '';
  return [info && el('span', '', line(info)), el('span', 'finding-text', `${line(main.text)}${more}`)];
}

/** A lone finding takes the whole row, as its line does in the terminal. */
function loneText({ stream, findings: [{ text, subject }] }: LoneFinding): HTMLElement {
  const place = stream === null ? 'capture' : `stream ${stream}${subject.number ? `, #${subject.number}` : ''}`;
  return el('span', 'info', el('span', 'aside', place), el('span', 'finding-text', line(text)));
}

function changeSign({ kind }: Change): HTMLElement {
  return titled(el('b', `sign ${kind === 'added' ? 'passed' : 'warning'}`, SIGNS[kind]), kind);
}

/** Of a lone finding, only the severity and the stream can be sorted by. */
function sortKey(column: Column): Order['key'] {
  if (column === SEVERITY) return (entry) => severityRank(severityOf(entry));
  return (entry) => (isRow(entry) ? column.key(entry) : column.title === 'Stream' ? entry.stream : null);
}

export function messageList(viewer: Viewer): HTMLElement {
  const { rows } = viewer.capture;
  const widths = new Map(COLUMNS.map((column) => [column, widthOf(column, rows)]));
  const columns = COLUMNS.filter((column) => widths.get(column));
  const sized = (column: Column, cell: HTMLElement): HTMLElement => {
    if (widths.has(column)) cell.style.setProperty('--characters', String(widths.get(column)));
    return cell;
  };
  const cellsOf = (row: Row): HTMLElement[] => [
    ...columns.map((column) => sized(column, el('span', column.className, textOf(column, row)))),
    el('span', 'info', ...infoOf(row)),
  ];
  const list: VirtualList<Entry> = new VirtualList<Entry>('messages', 'listbox', 'Messages', {
    draw(entry, index) {
      const severity = severityOf(entry);
      const change = isRow(entry) && entry.responseTo === null && viewer.capture.changeOf(entry);
      const element = el(
        'div',
        `row ${isRow(entry) ? `from-${entry.from} ${entry.role}` : 'lone'} ${severity ?? ''}`,
        el('span', 'badge', severity ? severityIcon(severity) : change && changeSign(change)),
        ...(isRow(entry) ? cellsOf(entry) : [loneText(entry)]),
      );
      const place = { 'aria-posinset': `${index + 1}`, 'aria-setsize': `${list.items.length}` };
      return withAttributes(element, { role: 'option', id: `message-${idOf(entry)}`, ...place });
    },
    mark(element, entry) {
      element.ariaSelected = String(entry === viewer.chosen.value);
      element.classList.toggle('paired', arePaired(entry, viewer.chosen.value));
    },
    click: (entry) => void viewer.choose(entry),
  });
  list.onMove(
    () => viewer.position(),
    (entry) => void viewer.choose(entry),
  );
  const empty = el('p', 'empty', rows.length === 0 ? 'No message was decoded.' : 'Nothing in this file matches.');
  viewer.shown.follow((shown) => {
    empty.hidden = shown.length > 0 && rows.length > 0;
    list.show(shown);
    list.reveal(Math.max(0, viewer.position()));
  });
  // Whoever sorts wants to see what comes first.
  viewer.order.follow((order) => order && list.reveal(0));
  viewer.chosen.follow(() => {
    list.refreshMarks();
    list.reveal(viewer.position());
  });
  const titles = [SEVERITY, ...columns, INFO].map((column) => sized(column, sortButton(viewer, column)));
  return el('section', 'pane list', roving(el('div', 'row titles', ...titles)), list.element, empty);
}

/** Sorts one way, then the other, then not at all. */
function sortButton(viewer: Viewer, column: Column): HTMLElement {
  const { title, className, startsFalling } = column;
  const cycle = startsFalling ? ['falling', 'rising'] : ['rising', 'falling'];
  const sort = (): void => {
    const next: string | undefined = cycle[cycle.indexOf(element.dataset.order ?? '') + 1];
    for (const other of element.parentElement?.children ?? []) other.removeAttribute('data-order');
    if (next) element.dataset.order = next;
    viewer.sort(next ? { key: sortKey(column), isFalling: next === 'falling' } : null);
  };
  const element = button(className, `Sort by ${title || 'severity'}`, sort, el('span', '', title));
  return element;
}
