import { type Child, el, withAttributes } from '../widgets/dom.js';

export function card(name: string, title: string, aside: Child, ...content: readonly Child[]): HTMLElement {
  const head = el('div', 'titles', el('h2', '', title), aside && el('span', 'aside', aside));
  return el('section', `card ${name}`, head, el('div', 'scroller', ...content));
}

export function hint(...content: readonly Child[]): HTMLElement {
  return el('p', 'hint', ...content);
}

export function table(rows: readonly HTMLElement[], ...titles: readonly HTMLElement[]): HTMLElement {
  return el('table', '', titles.length > 0 && el('thead', '', el('tr', '', ...titles)), el('tbody', '', ...rows));
}

/** A table's row that acts on a click or on Enter. */
export function actionRow(title: string, act: () => void, ...cells: readonly Child[]): HTMLElement {
  const row = withAttributes(el('tr', '', ...cells), { title, tabindex: '0' });
  row.addEventListener('click', act);
  row.addEventListener('keydown', (event) => event.key === 'Enter' && event.target === row && act());
  return row;
}
