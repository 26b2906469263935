import { el, withAttributes } from './dom.js';

const KEY_PIXELS = 24;

/** A bar between two panes that moves by pointer or arrow keys. It shares their room out through `flex-grow`. */
export function splitter(axis: 'x' | 'y', before: HTMLElement, after: HTMLElement): HTMLElement {
  const bar = withAttributes(el('div', `splitter ${axis}`), {
    role: 'separator',
    tabindex: '0',
    'aria-label': 'Resize the panes',
    'aria-orientation': axis === 'x' ? 'vertical' : 'horizontal',
  });
  const sizeOf = (pane: HTMLElement): number => (axis === 'x' ? pane.offsetWidth : pane.offsetHeight);
  const resize = (size: number): void => {
    const both = sizeOf(before) + sizeOf(after);
    const share = Math.max(0.1, Math.min(0.9, size / both));
    before.style.flex = `${share * 100} 1 0`;
    after.style.flex = `${(1 - share) * 100} 1 0`;
  };
  bar.addEventListener('pointerdown', (event) => {
    event.preventDefault();
    bar.setPointerCapture(event.pointerId);
  });
  bar.addEventListener('pointermove', (event) => {
    if (bar.hasPointerCapture(event.pointerId)) resize(event[axis] - before.getBoundingClientRect()[axis]);
  });
  bar.addEventListener('keydown', ({ key }) => {
    const direction = (axis === 'x' ? ['ArrowLeft', 'ArrowRight'] : ['ArrowUp', 'ArrowDown']).indexOf(key);
    if (direction >= 0) resize(sizeOf(before) + (direction === 0 ? -KEY_PIXELS : KEY_PIXELS));
  });
  return bar;
}
