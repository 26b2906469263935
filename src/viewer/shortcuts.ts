import { wholeValue } from './data/value.js';
import type { SideView } from './side/view.js';
import type { Viewer } from './viewer.js';
import { hasModifier } from './widgets/dom.js';

export function focusOn(selector: string, preventScroll = false): void {
  document.querySelector<HTMLElement>(selector)?.focus({ preventScroll });
}

/** The keys that work wherever the focus is. */
export function bindShortcuts(viewer: Viewer, views: readonly SideView[], help: HTMLDialogElement): void {
  const toTree = (): void => {
    focusOn('.fields');
    if (!viewer.field.value) viewer.chooseField(viewer.opened.value?.body?.fields[0] ?? null);
  };
  const actions = new Map<string, () => void>([
    ...views.map(({ key, title }): [string, () => void] => [key, () => viewer.toggleSide(title)]),
    ['/', () => focusOn('#filter')],
    ['n', () => viewer.stepToFinding(1)],
    ['p', () => viewer.stepToFinding(-1)],
    ['r', () => viewer.stepToPair()],
    ['o', () => viewer.showsOverview.set(!viewer.showsOverview.value)],
    ['?', () => help.showModal()],
  ]);
  addEventListener('keydown', (event) => {
    const { key } = event;
    const target = event.target as Element;
    if (event.defaultPrevented || hasModifier(event) || help.open) return;
    const isVertical = key === 'ArrowDown' || key === 'ArrowUp';
    if (key === 'Escape' || (isVertical && target.id === 'filter')) focusOn('.messages');
    else if (isVertical && target.matches('body, button')) {
      focusOn('.messages');
      document.activeElement?.dispatchEvent(new KeyboardEvent('keydown', { key }));
    } else if (key === 'Enter' && target.matches('.messages')) toTree();
    else if (key === 'Enter' && target.matches('.fields')) focusOn('.hex');
    else if (actions.has(key) && target.id !== 'filter') actions.get(key)?.();
    else return;
    event.preventDefault();
  });
  // After a click on a link, the arrows go on in the list. A click that a key made leaves the focus where it is.
  const afterClick = ({ detail, target }: MouseEvent): void => {
    if (detail > 0 && (target as Element).closest('.roving [tabindex]:not(.scroller)')) focusOn('.messages', true);
  };
  addEventListener('click', afterClick, { capture: true });
  addEventListener('copy', (event) => {
    const field = viewer.field.value;
    if (!field || document.activeElement?.id === 'filter' || getSelection()?.toString()) return;
    event.clipboardData?.setData('text/plain', wholeValue(field));
    event.preventDefault();
  });
}
