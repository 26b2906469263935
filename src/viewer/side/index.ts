import type { Report } from '../../output/formats/html/format.js';
import type { Viewer } from '../viewer.js';
import { button, el, fill } from '../widgets/dom.js';
import { icon } from '../widgets/icons.js';
import { COMPARISON } from './comparison.js';
import { ownStatisticView } from './own-statistic.js';
import { SEQUENCE } from './sequence-diagram.js';
import { TURNS } from './turns-view.js';
import type { SideContent, SideView } from './view.js';

export function sideViews({ ownStatistics, diff }: Report): SideView[] {
  return [
    SEQUENCE,
    TURNS,
    ...(ownStatistics.length > 0 ? [ownStatisticView(ownStatistics)] : []),
    ...(diff ? [COMPARISON] : []),
  ];
}

/** The pane beside the list, which shows one view at a time. */
export function sidePane(viewer: Viewer, views: readonly SideView[]): HTMLElement {
  const titles = el('div', 'titles');
  const close = button('tool', 'Close this pane', () => viewer.side.set(null), icon('close'));
  const pane = el('section', 'pane side-pane', titles);
  const contents = new Map<SideView, SideContent>();
  let current: SideContent | undefined;
  viewer.side.follow((title) => {
    const view = views.find((each) => each.title === title);
    current = view && (contents.get(view) ?? view.create(viewer));
    pane.hidden = !view;
    if (!view || !current) return;
    contents.set(view, current);
    if (!current.element.isConnected) pane.append(current.element);
    for (const content of contents.values()) content.element.hidden = content !== current;
    fill(titles, current.heading, close);
    current.update?.();
  });
  viewer.opened.follow(() => current?.update?.());
  return pane;
}
