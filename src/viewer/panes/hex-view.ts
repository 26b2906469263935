import type { DataSource, FieldNode } from '../data/body.js';
import { type Finding, severityRank } from '../data/entry.js';
import { covers, fieldAt, fieldAtFault } from '../data/fields.js';
import { counted, grouped, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { el, hasModifier, titled } from '../widgets/dom.js';
import { hexCells, offsetCell, offsetOf, watchLineLength } from '../widgets/hex-line.js';
import { VirtualList } from '../widgets/virtual-list.js';

/** The bytes of one source, in hex and as text. Its items are the offsets that rows start at. */
export class HexView {
  readonly element: HTMLElement;
  private readonly list: VirtualList<number>;
  private source: DataSource | null = null;
  private perRow = 16;
  private pointed: FieldNode | null = null;
  /** The gravest first. */
  private faults: { readonly field: FieldNode | null; readonly severity: string }[] = [];
  private readonly viewer: Viewer;

  constructor(viewer: Viewer) {
    this.viewer = viewer;
    this.list = new VirtualList<number>('hex', 'group', 'Bytes', {
      draw: (start) => this.draw(start),
      mark: (element) => this.mark(element),
      click: (_, event) => {
        const offset = offsetOf(event);
        if (this.source && offset !== null) viewer.chooseByte(this.source, offset);
      },
    });
    this.element = this.list.element;
    this.element.addEventListener('mouseover', (event) => this.point(event));
    this.element.addEventListener('mouseleave', (event) => this.point(event));
    this.element.addEventListener('keydown', (event) => {
      if (!hasModifier(event) && this.press(event.key)) event.preventDefault();
    });
    watchLineLength(
      this.element,
      () => this.perRow,
      (perRow) => {
        this.perRow = perRow;
        this.layOut();
        this.revealCursor();
      },
    );
  }

  show(source: DataSource): void {
    const { entry, body } = this.viewer.opened.value ?? {};
    if (entry && body && source !== this.source) {
      this.source = source;
      this.faults = entry.findings
        .map((finding: Finding) => ({ field: fieldAtFault(body, finding), severity: finding.kind.severity }))
        .sort((a, b) => severityRank(b.severity) - severityRank(a.severity));
      this.element.scrollTop = 0;
      this.layOut();
    }
    this.list.refreshMarks();
    this.revealCursor();
  }

  /** The cursor's offset, if it is in these bytes. */
  private get cursor(): number | null {
    const cursor = this.viewer.cursor.value;
    return cursor?.source === this.source ? cursor.offset : null;
  }

  private revealCursor(): void {
    const { cursor, perRow } = this;
    if (cursor === null) return;
    const row = Math.floor(cursor / perRow);
    this.list.reveal(row, Math.ceil((cursor + (this.viewer.cursor.value?.extent ?? 1)) / perRow) - row);
  }

  /** Moves the cursor, which chooses the field under it. Says whether it took the key. */
  private press(key: string): boolean {
    const { source, perRow, cursor } = this;
    const length = source?.bytes.length ?? 0;
    const page = this.list.page * perRow;
    const steps: Record<string, number> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -perRow,
      ArrowDown: perRow,
      PageUp: -page,
      PageDown: page,
      Home: -length,
      End: length,
    };
    if (!source || length === 0 || !Object.hasOwn(steps, key)) return false;
    const offset = cursor === null && key !== 'End' ? 0 : (cursor ?? 0) + steps[key];
    this.viewer.chooseByte(source, Math.max(0, Math.min(length - 1, offset)));
    return true;
  }

  /** A source that is cut has one more row, which says so. */
  private layOut(): void {
    const { source, perRow } = this;
    if (!source) return;
    const length = Math.ceil(source.bytes.length / perRow) + Number(source.length > source.bytes.length);
    this.list.show(Array.from({ length }, (_, row) => row * perRow));
  }

  private fieldUnder(event: Event): FieldNode | null {
    const offset = offsetOf(event);
    const body = this.viewer.opened.value?.body;
    return body && this.source && offset !== null ? fieldAt(body, this.source, offset) : null;
  }

  private point(event: Event): void {
    const field = this.fieldUnder(event);
    if (field) titled(event.target as Element, `Byte ${offsetOf(event)}: ${line(field.name)}`);
    if (field === this.pointed) return;
    this.pointed = field;
    this.list.refreshMarks();
  }

  private draw(start: number): HTMLElement {
    const source = this.source as DataSource;
    const { bytes, length } = source;
    if (start >= bytes.length)
      return el('div', 'row rest', `… ${counted(length - bytes.length, 'byte')} of ${grouped(length)} are left out`);
    const [pairs, characters] = hexCells(bytes, start, this.perRow);
    for (const [index, pair] of [...pairs.children].entries()) {
      const fault = this.faults.find(({ field }) => covers(field, source, start + index));
      if (fault) pair.classList.add(fault.severity);
    }
    return el('div', 'row', offsetCell(start, bytes.length - 1), pairs, characters);
  }

  private mark(row: HTMLElement): void {
    const source = this.source as DataSource;
    for (const cell of row.querySelectorAll<HTMLElement>('[data-offset]')) {
      const offset = Number(cell.dataset.offset);
      cell.classList.toggle('marked', covers(this.viewer.field.value, source, offset));
      cell.classList.toggle('cursor', offset === this.cursor);
      cell.classList.toggle('pointed', covers(this.pointed, source, offset));
    }
  }
}
