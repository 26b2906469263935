import { type FieldCatalog, listFields } from '../query/filter/index.js';
import { line } from './text.js';
import { button, el } from './widgets/dom.js';
import { icon } from './widgets/icons.js';

const KEYS: readonly (readonly [keys: string, about: string])[] = [
  ['↑ ↓ PgUp PgDn Home End', 'Move through the list, the tree, the bytes or the diagram'],
  ['← → *', 'In the tree: fold, unfold, unfold everything below'],
  ['Enter Esc', 'From the list to the tree to the bytes, and back to the list'],
  ['Tab', 'The next card or pane; the arrows move inside it'],
  ['Ctrl+C', "Copy the chosen field's value"],
  ['/', 'Type a filter; Tab completes a name, Enter applies it'],
  ['n p', 'Next and previous finding'],
  ['r', 'From a request to its response, and back'],
  ['o s f', "Show or hide the overview, the sequence diagram, the stream's bytes"],
  ['c d', 'Show or hide the conversations, the comparison'],
];

/** The names of all protocols are many, so they are drawn only when asked for. */
function fieldNames(catalog: FieldCatalog): HTMLElement {
  const details = el('details', '', el('summary', '', 'Names for filters'));
  const draw = (): void => {
    const lines = listFields(catalog).flatMap(({ name, type, about, values }) => [
      el('dt', '', el('code', '', name)),
      el('dd', 'aside', line([type, about, values.join(' ')].filter(Boolean).join(' · '))),
    ]);
    const prefixes = "request.NAME reads a message's request, and first.NAME its stream's first request.";
    details.append(el('p', 'aside', prefixes), el('dl', '', ...lines));
  };
  details.addEventListener('toggle', draw, { once: true });
  return details;
}

export function helpDialog(catalog: FieldCatalog): HTMLDialogElement {
  const lines = KEYS.flatMap(([keys, about]) => [
    el('dt', '', ...keys.split(' ').map((key) => el('kbd', '', key))),
    el('dd', '', about),
  ]);
  const close = button('tool', 'Close', () => dialog.close(), icon('close'));
  const titles = el('div', 'titles', el('h2', '', 'Keys and names'), close);
  const dialog = el('dialog', '', titles, el('dl', '', ...lines), fieldNames(catalog));
  return dialog;
}
