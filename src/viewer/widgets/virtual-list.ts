import { el, hasModifier, withAttributes } from './dom.js';

/** As `--row` in the styles. */
const ROW_PIXELS = 20;
const SPARE_ROWS = 4;

export interface Drawing<T> {
  draw(item: T, index: number): HTMLElement;
  /** Sets what changes while a row stays in view, such as whether it is chosen. */
  mark?(element: HTMLElement, item: T): void;
  click?(item: T, event: MouseEvent): void;
}

/** A scrolling list of rows of one height, of which only those in view exist. */
export class VirtualList<T> {
  readonly element: HTMLElement;
  items: readonly T[] = [];
  private readonly content = withAttributes(el('div', 'rows'), { role: 'presentation' });
  private readonly drawn = new Map<number, HTMLElement>();
  private readonly drawing: Drawing<T>;
  private revealed: { readonly index: number; readonly rows: number; readonly scrollTop: number } | null = null;

  constructor(className: string, role: string, label: string, drawing: Drawing<T>) {
    this.drawing = drawing;
    this.element = el('div', `scroller ${className}`, this.content);
    withAttributes(this.element, { role, 'aria-label': label, tabindex: '0' });
    this.element.addEventListener('scroll', () => this.update());
    new ResizeObserver(() => this.resized()).observe(this.element);
  }

  show(items: readonly T[]): void {
    this.items = items;
    this.revealed = null;
    this.drawn.clear();
    this.content.replaceChildren();
    this.content.style.height = `${items.length * ROW_PIXELS}px`;
    this.update();
  }

  refreshMarks(): void {
    this.element.removeAttribute('aria-activedescendant');
    for (const [index, row] of this.drawn) this.mark(row, index);
  }

  /** Scrolls a row that is just out of view to the edge, and one that is far away towards the middle. */
  reveal(index: number, rows = 1): void {
    if (index < 0) return;
    const { scrollTop, clientHeight } = this.element;
    const top = index * ROW_PIXELS;
    const fitting = Math.floor(clientHeight / ROW_PIXELS);
    const bottom = top + Math.max(1, Math.min(rows, fitting)) * ROW_PIXELS;
    const distance = top < scrollTop ? top - scrollTop : Math.max(0, bottom - scrollTop - clientHeight);
    const rowsAbove = Math.max(0, Math.floor((fitting - rows + 1) / 2.5));
    this.element.scrollTop = Math.abs(distance) <= ROW_PIXELS ? scrollTop + distance : top - rowsAbove * ROW_PIXELS;
    this.revealed = { index, rows, scrollTop: this.element.scrollTop };
    this.update();
  }

  /** For a row that heads others: scrolls it to the top, unless it is in the upper part of the view. */
  revealAtTop(index: number): void {
    const { scrollTop, clientHeight } = this.element;
    const top = index * ROW_PIXELS;
    if (index >= 0 && (top < scrollTop || top > scrollTop + clientHeight * 0.7)) this.element.scrollTop = top;
    this.update();
  }

  /** How many rows Page Up and Page Down move by. */
  get page(): number {
    return Math.max(1, Math.floor(this.element.clientHeight / ROW_PIXELS) - 1);
  }

  /** Lets the arrow keys, Page Up, Page Down, Home and End move on from the current item. */
  onMove(current: () => number, move: (item: T) => void): void {
    this.element.addEventListener('keydown', (event) => {
      const { length } = this.items;
      const { page } = this;
      const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -length, End: length };
      if (!Object.hasOwn(steps, event.key) || hasModifier(event) || length === 0) return;
      event.preventDefault();
      move(this.items[Math.max(0, Math.min(length - 1, current() + steps[event.key as keyof typeof steps]))]);
    });
  }

  /** What was revealed stays in view, unless the reader has scrolled since. */
  private resized(): void {
    const { revealed } = this;
    if (revealed?.scrollTop === this.element.scrollTop) this.reveal(revealed.index, revealed.rows);
    else this.update();
  }

  private update(): void {
    const { drawn, items } = this;
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / ROW_PIXELS) - SPARE_ROWS);
    const end = Math.min(items.length, Math.ceil((scrollTop + clientHeight) / ROW_PIXELS) + SPARE_ROWS);
    for (const [index, row] of drawn) {
      if (index >= first && index < end) continue;
      row.remove();
      drawn.delete(index);
    }
    // Rows stay in document order, for copying and for screen readers.
    let next: HTMLElement | null = null;
    for (let index = end - 1; index >= first; index--)
      next = drawn.get(index) ?? this.content.insertBefore(this.draw(index), next);
  }

  private draw(index: number): HTMLElement {
    const item = this.items[index];
    const row = this.drawing.draw(item, index);
    row.style.top = `${index * ROW_PIXELS}px`;
    row.addEventListener('click', (event) => this.drawing.click?.(item, event));
    this.drawn.set(index, row);
    this.mark(row, index);
    return row;
  }

  private mark(row: HTMLElement, index: number): void {
    this.drawing.mark?.(row, this.items[index]);
    if (row.ariaSelected === 'true') this.element.setAttribute('aria-activedescendant', row.id);
  }
}
