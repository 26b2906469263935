import type { OwnStatisticText } from '../../output/renderer.js';
import { counted } from '../text.js';
import type { Viewer } from '../viewer.js';
import { el } from '../widgets/dom.js';
import { withMessageLinks } from '../widgets/message-links.js';
import { roving } from '../widgets/roving.js';
import type { SideContent, SideView } from './view.js';

/** A browser takes seconds to lay out more. */
const MOST_LINES = 5000;

/** What dissectors tell of a whole run, such as CXDB's conversations: the text of each `-z PROTOCOL,NAME`. */
export function ownStatisticView(statistics: readonly OwnStatisticText[]): SideView {
  const name = statistics.length === 1 ? statistics[0].name.split(',')[1] : 'statistics';
  const title = name[0].toUpperCase() + name.slice(1);
  const create = (viewer: Viewer): SideContent => {
    const lines = statistics.flatMap(({ lines }, index) => (index > 0 ? ['', ...lines] : lines));
    const drawn = lines.slice(0, MOST_LINES).map((text) => {
      const indent = text.length - text.trimStart().length;
      const element = el('p', indent > 0 ? 'line' : 'line heading', ...withMessageLinks(viewer, text.trim()));
      element.style.setProperty('--indent', String(indent));
      return element;
    });
    const rest =
      lines.length > MOST_LINES && el('p', 'aside', `And ${counted(lines.length - MOST_LINES, 'more line')}.`);
    const element = roving(el('div', 'view', el('div', 'scroller transcript', ...drawn, rest)));
    return { heading: el('h2', '', statistics.map(({ name }) => name.replace(',', ' ')).join(', ')), element };
  };
  return { title, key: 'c', create };
}
