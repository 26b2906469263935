import type { DataSource, FieldNode } from '../data/body.js';
import { covers, fieldAt, fieldAtFault } from '../data/fields.js';
import { severityRank } from '../data/row.js';
import { counted, grouped, hexByte, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { el, titled } from '../widgets/dom.js';
import { VirtualList } from '../widgets/virtual-list.js';

/** Sixteen bytes a row need this much. */
const WIDE_PIXELS = 540;

function offsetOf({ target }: Event): number | null {
  const offset = (target as HTMLElement).dataset.offset;
  return offset === undefined ? null : Number(offset);
}

/** The bytes of one source, in hex and as text. Its items are the offsets that rows start at. */
export class HexView {
  readonly element: HTMLElement;
  private readonly list: VirtualList<number>;
  private source: DataSource | null = null;
  private perRow = 16;
  private pointed: FieldNode | null = null;
  /** The gravest first. */
  private faults: { readonly field: FieldNode | null; readonly severity: string }[] = [];
  /** A click on a byte must not scroll it away, to the start of its field. */
  private isClicking = false;
  private readonly viewer: Viewer;

  constructor(viewer: Viewer) {
    this.viewer = viewer;
    this.list = new VirtualList<number>('hex', 'group', 'Bytes', {
      draw: (start) => this.draw(start),
      mark: (element) => this.mark(element),
      click: (_, event) => {
        if (offsetOf(event) === null) return;
        this.isClicking = true;
        viewer.field.set(this.fieldUnder(event));
        this.isClicking = false;
      },
    });
    this.element = this.list.element;
    this.element.addEventListener('mouseover', (event) => this.point(event));
    this.element.addEventListener('mouseleave', (event) => this.point(event));
    new ResizeObserver(() => {
      const perRow = this.element.offsetWidth < WIDE_PIXELS ? 8 : 16;
      if (perRow === this.perRow || this.element.hidden) return;
      this.perRow = perRow;
      this.layOut();
      this.revealField();
    }).observe(this.element);
  }

  show(source: DataSource): void {
    const opened = this.viewer.opened.value;
    if (opened && source !== this.source) {
      this.source = source;
      this.faults = opened.row.findings
        .map((finding) => ({ field: fieldAtFault(opened.body, finding), severity: finding.kind.severity }))
        .sort((a, b) => severityRank(b.severity) - severityRank(a.severity));
      this.element.scrollTop = 0;
      this.layOut();
    }
    this.list.refreshMarks();
    if (!this.isClicking) this.revealField();
  }

  private revealField(): void {
    const field = this.viewer.field.value;
    if (field?.source === this.source && field.offset >= 0) this.list.reveal(Math.floor(field.offset / this.perRow));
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
    const opened = this.viewer.opened.value;
    return opened && this.source && offset !== null ? fieldAt(opened.body, this.source, offset) : null;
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
    const [pairs, characters] = [el('span', 'pairs'), el('span', 'characters')];
    pairs.style.setProperty('--bytes', String(this.perRow));
    for (const [index, byte] of bytes.subarray(start, start + this.perRow).entries()) {
      const isPrintable = byte >= 0x20 && byte < 0x7f;
      const severity = this.faults.find(({ field }) => covers(field, source, start + index))?.severity ?? '';
      const pair = el('span', `${byte === 0 ? 'faint' : ''} ${severity}`, hexByte(byte));
      const character = el('span', isPrintable ? '' : 'faint', isPrintable ? String.fromCharCode(byte) : '·');
      pair.dataset.offset = character.dataset.offset = String(start + index);
      pairs.append(pair);
      characters.append(character);
    }
    const digits = Math.max(4, (bytes.length - 1).toString(16).length);
    return el('div', 'row', el('span', 'place', start.toString(16).padStart(digits, '0')), pairs, characters);
  }

  private mark(row: HTMLElement): void {
    const source = this.source as DataSource;
    for (const cell of row.querySelectorAll<HTMLElement>('[data-offset]')) {
      const offset = Number(cell.dataset.offset);
      cell.classList.toggle('marked', covers(this.viewer.field.value, source, offset));
      cell.classList.toggle('pointed', covers(this.pointed, source, offset));
    }
  }
}
