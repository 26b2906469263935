import { type Child, el } from '../widgets/dom.js';

export function card(name: string, title: string, aside: Child, ...content: readonly Child[]): HTMLElement {
  const head = el('div', 'titles', el('h2', '', title), aside && el('span', 'aside', aside));
  return el('section', `card ${name}`, head, el('div', 'scroller', ...content));
}

export function hint(...content: readonly Child[]): HTMLElement {
  return el('p', 'hint', ...content);
}
