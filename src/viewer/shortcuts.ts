import type { Viewer } from './viewer.js';
import { button, el, hasModifier } from './widgets/dom.js';
import { icon } from './widgets/icons.js';

const HELP: readonly (readonly [keys: string, about: string])[] = [
  ['↑ ↓ PgUp PgDn Home End', 'Move through the list, the tree or the diagram'],
  ['← → *', 'In the tree: fold, unfold, unfold everything below'],
  ['Enter Esc', 'From the list to the tree, and back'],
  ['/', 'Type a filter; Tab completes a name, Enter applies it'],
  ['n p', 'Next and previous message with a finding'],
  ['r', 'From a request to its response, and back'],
  ['o s', 'Show or hide the overview, and the sequence diagram'],
];

export function focusOn(selector: string): void {
  document.querySelector<HTMLElement>(selector)?.focus();
}

export function helpDialog(): HTMLDialogElement {
  const lines = HELP.flatMap(([keys, about]) => [
    el('dt', '', ...keys.split(' ').map((key) => el('kbd', '', key))),
    el('dd', '', about),
  ]);
  const close = button('tool', 'Close', () => dialog.close(), icon('close'));
  const dialog = el('dialog', '', el('div', 'titles', el('h2', '', 'Keys'), close), el('dl', '', ...lines));
  return dialog;
}

/** The keys that work wherever the focus is. */
export function bindShortcuts(viewer: Viewer, help: HTMLDialogElement): void {
  const toPair = (): void => {
    const row = viewer.chosen.value;
    const other = row && (row.responseTo ?? viewer.capture.responsesTo(row)[0]?.number);
    if (other) viewer.jumpToNumber(other);
  };
  const toTree = (): void => {
    focusOn('.fields');
    if (!viewer.field.value) viewer.field.set(viewer.opened.value?.body.fields[0] ?? null);
  };
  const actions = new Map<string, () => void>([
    ['/', () => focusOn('#filter')],
    ['n', () => viewer.stepToFinding(1)],
    ['p', () => viewer.stepToFinding(-1)],
    ['r', toPair],
    ['o', () => viewer.showsOverview.set(!viewer.showsOverview.value)],
    ['s', () => viewer.showsSequence.set(!viewer.showsSequence.value)],
    ['?', () => help.showModal()],
  ]);
  addEventListener('keydown', (event) => {
    const { key } = event;
    const target = event.target as Element;
    if (event.defaultPrevented || hasModifier(event) || help.open) return;
    const isVertical = key === 'ArrowDown' || key === 'ArrowUp';
    if (key === 'Escape' || (isVertical && target.id === 'filter')) focusOn('.messages');
    else if (isVertical && target.matches('body, button, tr')) {
      // After a click on a link, the arrows go on in the list.
      focusOn('.messages');
      document.activeElement?.dispatchEvent(new KeyboardEvent('keydown', { key }));
    } else if (key === 'Enter' && target.matches('.messages')) toTree();
    else if (actions.has(key) && target.id !== 'filter') actions.get(key)?.();
    else return;
    event.preventDefault();
  });
}
