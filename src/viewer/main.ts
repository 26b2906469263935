import { Capture } from './data/capture.js';
import { followFragment } from './fragment.js';
import { helpDialog } from './help.js';
import { overview } from './overview/index.js';
import { masthead } from './overview/masthead.js';
import { notices } from './overview/notices.js';
import { bytesPane } from './panes/bytes-pane.js';
import { fieldBar } from './panes/field-bar.js';
import { FieldTree } from './panes/field-tree.js';
import { filterBar } from './panes/filter-bar.js';
import { messageHead } from './panes/message-head.js';
import { messageList } from './panes/message-list.js';
import { bindShortcuts, focusOn } from './shortcuts.js';
import { COMPARISON } from './side/comparison.js';
import { sidePane, sideViews } from './side/index.js';
import { SEQUENCE } from './side/sequence-diagram.js';
import type { SideView } from './side/view.js';
import { restoreTheme } from './theme.js';
import { Viewer } from './viewer.js';
import { el, fill } from './widgets/dom.js';
import { splitter } from './widgets/splitter.js';

/** From here on there is room for the sequence diagram beside the panes. */
const WIDE_SCREEN = 1400;

function panes(viewer: Viewer, views: readonly SideView[]): HTMLElement {
  const list = messageList(viewer);
  const tree = el('section', 'pane', new FieldTree(viewer).element, fieldBar(viewer));
  const bytes = bytesPane(viewer);
  const halves = el('div', 'halves', tree, splitter('x', tree, bytes), bytes);
  const head = messageHead(viewer);
  const detail = el('div', 'detail', head, halves);
  detail.hidden = viewer.capture.entries.length === 0;
  viewer.opened.follow((opened) => halves.toggleAttribute('hidden', opened?.body === null));
  // On a small screen the page scrolls, and a link in the overview would otherwise seem to do nothing.
  viewer.jumps.follow((count) => count > 0 && head.scrollIntoView({ block: 'nearest' }));
  return el('main', '', el('div', 'stack', list, splitter('y', list, detail), detail), sidePane(viewer, views));
}

async function start(): Promise<void> {
  restoreTheme();
  const capture = await Capture.open((kind) => [...document.querySelectorAll(`[data-block="${kind}"]`)]);
  const viewer = new Viewer(capture);
  const views = sideViews(capture.report);
  const help = helpDialog(capture.catalog);
  const head = masthead(viewer, () => help.showModal());
  const parts = [head, overview(viewer), filterBar(viewer, views), notices(viewer), panes(viewer, views), help];
  const app = el('div', 'app', ...parts);
  document.getElementById('cover')?.replaceWith(app);
  if (capture.report.diff) viewer.side.set(COMPARISON.title);
  else if (innerWidth >= WIDE_SCREEN) viewer.side.set(SEQUENCE.title);
  bindShortcuts(viewer, views, help);
  addEventListener('unhandledrejection', ({ reason }) =>
    viewer.tell(`The viewer failed, perhaps as the file is damaged: ${reason}`, 'error'),
  );
  focusOn('.messages', true);
  await followFragment(viewer);
  app.dataset.ready = '';
}

start().catch((error: unknown) => {
  const place = document.getElementById('progress');
  if (!place) throw error;
  fill(place, `The viewer cannot open this file. It is damaged, or the browser is older than 2024: ${error}`);
});
