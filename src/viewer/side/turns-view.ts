import { isRow, type Row } from '../data/entry.js';
import { FOLDED_BYTES, type TurnLine, turnsOf, type Unfolded } from '../data/turns.js';
import { counted, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el } from '../widgets/dom.js';
import { hexCells, offsetCell, offsetOf, watchLineLength } from '../widgets/hex-line.js';
import { VirtualList } from '../widgets/virtual-list.js';
import { StreamHead } from './stream-head.js';
import type { SideContent, SideView } from './view.js';

export const TURNS: SideView = { title: 'Follow', key: 'f', create: turnsView };

/** The bytes of the chosen entry's stream by turns, as in Wireshark's Follow Stream. */
function turnsView(viewer: Viewer): SideContent {
  const { capture } = viewer;
  const head = new StreamHead();
  let perLine = 8;
  let stream: number | null | undefined;
  let unfolded: Unfolded | null = null;
  const layOut = (near: Row | null): void =>
    list.show(typeof stream === 'number' ? turnsOf(capture, stream, near, perLine, unfolded) : []);
  const unfold = async (row: Row): Promise<void> => {
    const { bytes } = await capture.source(row);
    if (row.stream !== stream) return;
    unfolded = { row, heldBytes: bytes.length };
    layOut(row);
    const title = list.items.findIndex((item) => item.kind === 'title' && item.row === row);
    list.reveal(title + 1 + Math.ceil(Math.min(bytes.length, FOLDED_BYTES) / perLine));
    // The button that had the focus is gone.
    list.element.focus({ preventScroll: true });
  };
  const addBytes = async (element: HTMLElement, row: Row, start: number): Promise<void> => {
    const { bytes } = await capture.source(row);
    element.append(offsetCell(row.offset + start, row.offset + row.length));
    if (start < bytes.length) element.append(...hexCells(bytes, start, perLine));
    else element.append(el('span', 'aside', 'these bytes are missing'));
  };
  const draw = (item: TurnLine): HTMLElement => {
    const element = el('div', `row ${item.kind}-line from-${item.from ?? 'nobody'}`);
    if (item.kind === 'bytes') void addBytes(element, item.row, item.start);
    else if (item.kind === 'remark') element.append(el('span', 'aside', item.text));
    else if (item.kind === 'fold')
      element.append(button('link', 'Show the whole message', () => void unfold(item.row), item.text));
    else {
      const { number, from, type, length } = item.row;
      const title = `#${number} ${from === 'client' ? 'C→S' : 'S→C'} ${line(type)}`;
      element.append(el('b', 'peer', title), el('small', '', counted(length, 'byte')));
    }
    return element;
  };
  const open = async ({ row }: TurnLine, offset: number | null): Promise<void> => {
    if (!row) return;
    await viewer.choose(row);
    const { entry, body } = viewer.opened.value ?? {};
    if (entry === row && body && offset !== null) viewer.chooseByte(body.source, offset);
  };
  /** A click on a line must not scroll it away, to the title of its message. */
  let clicked: Row | undefined;
  const list = new VirtualList<TurnLine>('turns', 'group', "The stream's bytes", {
    draw,
    mark: (element, { row }) => element.classList.toggle('paired', row === viewer.chosen.value),
    click(item, event) {
      clicked = item.row;
      void open(item, offsetOf(event));
    },
  });
  const position = (): number =>
    list.items.findIndex(({ kind, row }) => kind === 'title' && row === viewer.chosen.value);
  const update = (isResized = false): void => {
    const chosen = viewer.chosen.value;
    const isElsewhere = (chosen?.stream ?? null) !== stream || (isRow(chosen) && position() < 0);
    if (isElsewhere || isResized) {
      stream = chosen?.stream ?? null;
      head.show(capture, stream);
      layOut(isRow(chosen) ? chosen : null);
    }
    list.refreshMarks();
    if (isElsewhere || chosen !== clicked) list.revealAtTop(position());
  };
  watchLineLength(
    list.element,
    () => perLine,
    (fitting) => {
      perLine = fitting;
      update(true);
    },
  );
  return { heading: head.heading, element: el('div', 'view', head.element, list.element), update };
}
