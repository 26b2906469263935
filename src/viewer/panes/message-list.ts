import { duration } from '../../base/words.js';
import { arePaired } from '../data/capture.js';
import { type Row, severityRank } from '../data/row.js';
import { addressText, line } from '../text.js';
import type { Order, Viewer } from '../viewer.js';
import { button, type Child, el, withAttributes } from '../widgets/dom.js';
import { severityIcon } from '../widgets/icons.js';
import { VirtualList } from '../widgets/virtual-list.js';

interface Column {
  readonly title: string;
  readonly className: string;
  readonly key: Order['key'];
  /** The key, unless given. */
  text?(row: Row): string;
  /** In characters. */
  readonly widest?: number;
}

const COLUMNS: readonly Column[] = [
  { title: 'No.', className: 'number figure', key: (row) => row.number },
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
  { title: 'Dir', className: 'peer', key: (row) => (row.from === 'client' ? 'C→S' : 'S→C') },
  { title: 'Type', className: 'type peer', key: (row) => line(row.type), widest: 26 },
  { title: 'Length', className: 'figure', key: (row) => row.length },
  {
    title: 'Latency',
    className: 'latency figure',
    key: (row) => row.latencyMs,
    text: ({ latencyMs }) => (latencyMs === null ? '' : duration(latencyMs)),
  },
];

const SEVERITY: Column = { title: '', className: 'badge', key: (row) => severityRank(row.worst?.kind.severity) };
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
  return widest ? Math.min(column.widest ?? 24, Math.max(column.title.length, textOf(column, widest).length)) : 0;
}

function infoOf({ info, worst, findings }: Row): Child[] {
  // Info already tells of an error response.
  if (!worst || (findings.length === 1 && worst.kind.code === 'error_response')) return [el('span', '', line(info))];
  const more = findings.length > 1 ? ` (+${findings.length - 1} more)` : '';
  return [info && el('span', '', line(info)), el('span', 'finding-text', `${line(worst.text)}${more}`)];
}

export function messageList(viewer: Viewer): HTMLElement {
  const { rows } = viewer.capture;
  const widths = new Map(COLUMNS.map((column) => [column, widthOf(column, rows)]));
  const columns = COLUMNS.filter((column) => widths.get(column));
  const sized = (column: Column, cell: HTMLElement): HTMLElement => {
    if (widths.has(column)) cell.style.setProperty('--characters', String(widths.get(column)));
    return cell;
  };
  const list: VirtualList<Row> = new VirtualList<Row>('messages', 'listbox', 'Messages', {
    draw(row, index) {
      const severity = row.worst?.kind.severity;
      const element = el(
        'div',
        `row from-${row.from} ${row.role} ${severity ?? ''}`,
        el('span', 'badge', severity && severityIcon(severity)),
        ...columns.map((column) => sized(column, el('span', column.className, textOf(column, row)))),
        el('span', 'info', ...infoOf(row)),
      );
      const place = { 'aria-posinset': `${index + 1}`, 'aria-setsize': `${list.items.length}` };
      return withAttributes(element, { role: 'option', id: `message-${row.number}`, ...place });
    },
    mark(element, row) {
      const chosen = viewer.chosen.value;
      element.ariaSelected = String(row === chosen);
      element.classList.toggle('paired', chosen !== null && row !== chosen && arePaired(row, chosen));
    },
    click: (row) => void viewer.choose(row),
  });
  list.onMove(
    () => viewer.position(),
    (row) => void viewer.choose(row),
  );
  const empty = el('p', 'empty', rows.length === 0 ? 'No message was decoded.' : 'No message matches the filter.');
  viewer.shown.follow((shown) => {
    empty.hidden = shown.length > 0;
    list.show(shown);
    list.reveal(Math.max(0, viewer.position()));
  });
  viewer.chosen.follow(() => {
    list.refreshMarks();
    list.reveal(viewer.position());
  });
  const titles = [SEVERITY, ...columns, INFO].map((column) => sized(column, sortButton(viewer, column)));
  return el('section', 'pane list', el('div', 'row titles', ...titles), list.element, empty);
}

/** Sorts one way, then the other, then not at all. Sizes, times and severities start with the greatest. */
function sortButton(viewer: Viewer, { title, className, key }: Column): HTMLElement {
  const cycle = ['Length', 'Latency', 'No.', ''].includes(title) ? ['falling', 'rising'] : ['rising', 'falling'];
  const sort = (): void => {
    const next: string | undefined = cycle[cycle.indexOf(element.dataset.order ?? '') + 1];
    for (const other of element.parentElement?.children ?? []) other.removeAttribute('data-order');
    if (next) element.dataset.order = next;
    viewer.sort(next ? { key, isFalling: next === 'falling' } : null);
  };
  const element = button(className, `Sort by ${title || 'severity'}`, sort, el('span', '', title));
  return element;
}
