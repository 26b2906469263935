import { hasModifier } from './dom.js';

const ITEMS = 'button, [data-action]';
/** Up and Down move by these, where the items are in any. */
const LINES = 'tr, .line';

/** Makes the container one stop for Tab, with the arrow keys, Home and End moving among its buttons and rows. */
export function roving<T extends HTMLElement>(container: T): T {
  let stop: HTMLElement | undefined;
  const items = (): HTMLElement[] => [...container.querySelectorAll<HTMLElement>(ITEMS)];
  const setStop = (item: HTMLElement | undefined): void => {
    if (stop) stop.tabIndex = -1;
    stop = item;
    if (stop) stop.tabIndex = 0;
  };
  const reset = (): void => {
    const all = items();
    // Firefox makes a stop of whatever scrolls.
    for (const item of [container, ...container.querySelectorAll<HTMLElement>('.scroller'), ...all]) item.tabIndex = -1;
    setStop(all.find((item) => item === stop) ?? all[0]);
  };
  container.classList.add('roving');
  reset();
  new MutationObserver(reset).observe(container, { childList: true, subtree: true });
  container.addEventListener('focusin', ({ target }) => {
    if ((target as Element).matches(ITEMS)) setStop(target as HTMLElement);
  });
  container.addEventListener('keydown', (event) => {
    const next = hasModifier(event) ? undefined : destination(items(), event.target as HTMLElement, event.key);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
  return container;
}

function destination(items: readonly HTMLElement[], current: HTMLElement, key: string): HTMLElement | undefined {
  const lineOf = (item: HTMLElement): Element => item.closest(LINES) ?? item;
  const starts = items.filter((item, index) => index === 0 || lineOf(item) !== lineOf(items[index - 1]));
  const [position, line] = [items.indexOf(current), starts.findIndex((item) => lineOf(item) === lineOf(current))];
  const moves: Record<string, HTMLElement | undefined> = {
    ArrowLeft: items[position - 1],
    ArrowRight: items[position + 1],
    ArrowUp: starts[line - 1],
    ArrowDown: starts[line + 1],
    Home: starts[0],
    End: starts.at(-1),
  };
  return Object.hasOwn(moves, key) ? (moves[key] ?? current) : undefined;
}
