import { Capture } from './data/capture.js';
import { followFragment } from './fragment.js';
import { overview } from './overview/index.js';
import { masthead } from './overview/masthead.js';
import { notices } from './overview/notices.js';
import { bytesPane } from './panes/bytes-pane.js';
import { fieldBar } from './panes/field-bar.js';
import { FieldTree } from './panes/field-tree.js';
import { filterBar } from './panes/filter-bar.js';
import { messageHead } from './panes/message-head.js';
import { messageList } from './panes/message-list.js';
import { sequenceDiagram } from './panes/sequence-diagram.js';
import { bindShortcuts, focusOn, helpDialog } from './shortcuts.js';
import { Viewer } from './viewer.js';
import { el, fill } from './widgets/dom.js';
import { splitter } from './widgets/splitter.js';

/** From here on there is room for the sequence diagram beside the panes. */
const WIDE_SCREEN = 1600;

function panes(viewer: Viewer): HTMLElement {
  const list = messageList(viewer);
  const tree = el('section', 'pane', new FieldTree(viewer).element, fieldBar(viewer));
  const bytes = bytesPane(viewer);
  const detail = el('div', 'detail', messageHead(viewer), el('div', 'halves', tree, splitter('x', tree, bytes), bytes));
  detail.hidden = viewer.capture.rows.length === 0;
  return el('main', '', el('div', 'stack', list, splitter('y', list, detail), detail), sequenceDiagram(viewer));
}

async function start(): Promise<void> {
  const capture = await Capture.open((kind) => [...document.querySelectorAll(`[data-block="${kind}"]`)]);
  const viewer = new Viewer(capture);
  const help = helpDialog();
  const head = masthead(viewer, () => help.showModal());
  const app = el('div', 'app', head, overview(viewer), filterBar(viewer), notices(viewer), panes(viewer), help);
  document.getElementById('cover')?.replaceWith(app);
  viewer.showsSequence.set(innerWidth >= WIDE_SCREEN);
  bindShortcuts(viewer, help);
  addEventListener('unhandledrejection', ({ reason }) =>
    viewer.tell(`The viewer failed, perhaps as the file is damaged: ${reason}`, 'error'),
  );
  focusOn('.messages');
  await followFragment(viewer);
  app.dataset.ready = '';
}

start().catch((error: unknown) => {
  const place = document.getElementById('progress');
  if (!place) throw error;
  fill(place, `The viewer cannot open this file. It is damaged, or the browser is older than 2024: ${error}`);
});
