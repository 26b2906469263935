import { type Child, el, withAttributes } from './dom.js';

export function table(rows: readonly HTMLElement[], ...titles: readonly HTMLElement[]): HTMLElement {
  return el('table', '', titles.length > 0 && el('thead', '', el('tr', '', ...titles)), el('tbody', '', ...rows));
}

/** A table's row that acts on a click or on Enter. `roving` gives it the focus. */
export function actionRow(title: string, act: () => void, ...cells: readonly Child[]): HTMLElement {
  const row = withAttributes(el('tr', '', ...cells), { title, 'data-action': '' });
  row.addEventListener('click', act);
  row.addEventListener('keydown', (event) => event.key === 'Enter' && event.target === row && act());
  return row;
}
