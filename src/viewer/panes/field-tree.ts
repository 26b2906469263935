import { NO_OFFSET } from '../../model/field.js';
import { fieldLabel } from '../../output/text/field-name.js';
import type { FieldNode } from '../data/body.js';
import { type Finding, severityRank } from '../data/entry.js';
import { fieldAtFault, pathTo } from '../data/fields.js';
import { Outline } from '../data/outline.js';
import { line, meaningOf, shortValue } from '../text.js';
import type { Viewer } from '../viewer.js';
import { el, hasModifier, titled, withAttributes } from '../widgets/dom.js';
import { icon, severityIcon } from '../widgets/icons.js';
import { VirtualList } from '../widgets/virtual-list.js';

/** Deeper fields are not indented further, or their names would leave the pane. */
const DEEPEST_INDENT = 20;

export class FieldTree {
  readonly element: HTMLElement;
  private readonly outline = new Outline();
  private readonly list: VirtualList<FieldNode>;
  /** The gravest finding on each field, or below it. */
  private readonly faults = new Map<FieldNode, { readonly finding: Finding; readonly isOwn: boolean }>();
  private readonly viewer: Viewer;

  constructor(viewer: Viewer) {
    this.viewer = viewer;
    const list = new VirtualList<FieldNode>('fields', 'tree', 'Fields', {
      draw: (field, index) => this.draw(field, index),
      mark(element, field) {
        element.ariaSelected = String(field === viewer.field.value);
      },
      click: (field, event) => {
        viewer.chooseField(field);
        if (event.detail === 2 || (event.target as Element).closest('.twist')) this.toggle(field);
      },
    });
    this.list = list;
    const position = (): number => (viewer.field.value ? list.items.indexOf(viewer.field.value) : -1);
    list.onMove(position, (field) => viewer.chooseField(field));
    list.element.addEventListener('keydown', (event) => {
      if (!hasModifier(event) && viewer.field.value && this.press(event.key, viewer.field.value))
        event.preventDefault();
    });
    viewer.opened.follow(() => this.open());
    viewer.field.follow((field) => {
      if (field && this.outline.uncover(field)) this.refresh();
      list.refreshMarks();
      list.reveal(position());
    });
    const titles = [el('span', 'name', 'Field'), el('span', 'content', 'Value'), ...rangeCells('Offset', 'Length')];
    this.element = el('div', 'tree', el('div', 'row titles', ...titles), list.element);
  }

  private open(): void {
    const { faults } = this;
    const { entry, body } = this.viewer.opened.value ?? {};
    if (!entry || !body) return;
    faults.clear();
    for (const finding of entry.findings) {
      const target = fieldAtFault(body, finding);
      for (const field of target ? pathTo(target) : []) {
        if (severityRank(finding.kind.severity) > severityRank(faults.get(field)?.finding.kind.severity))
          faults.set(field, { finding, isOwn: field === target });
      }
    }
    this.outline.start(body);
    this.list.element.scrollTop = 0;
    this.refresh();
  }

  private refresh(): void {
    this.list.show(this.outline.visible());
  }

  private toggle(field: FieldNode): void {
    if (!field.children?.length) return;
    this.outline.setOpen(field, !this.outline.isOpen(field));
    this.refresh();
  }

  private press(key: string, field: FieldNode): boolean {
    const isOpen = this.outline.isOpen(field);
    if (key === 'ArrowLeft' && !isOpen) this.viewer.chooseField(field.parent ?? field);
    else if (key === 'ArrowRight' && isOpen) this.viewer.chooseField(field.children?.[0] ?? field);
    else if (['ArrowLeft', 'ArrowRight', ' '].includes(key) || (key === 'Enter' && field.children?.length))
      this.toggle(field);
    else if (key === '*') {
      this.outline.openAllBelow(field);
      this.refresh();
    } else return false;
    return true;
  }

  private draw(field: FieldNode, index: number): HTMLElement {
    const isOpen = this.outline.isOpen(field);
    const isParent = Boolean(field.children?.length);
    const fault = this.faults.get(field);
    const finding = fault && (fault.isOwn || !isOpen) ? fault.finding : null;
    const value = shortValue(field);
    const meaning = meaningOf(field);
    const name = el(
      'span',
      'name',
      el('span', isParent ? 'twist' : 'leaf', isParent && icon(isOpen ? 'down' : 'right')),
      el('span', 'label', line(fieldLabel(field))),
      finding && titled(el('span', 'badge', severityIcon(finding.kind.severity)), line(finding.text)),
    );
    name.style.setProperty('--depth', String(Math.min(field.depth, DEEPEST_INDENT)));
    const element = el(
      'div',
      `row ${field.use} ${finding?.kind.severity ?? ''}`,
      name,
      el(
        'span',
        'content',
        value && el('span', `value is-${typeof field.value}`, value),
        meaning && el('span', 'meaning', meaning),
      ),
      ...(field.offset === NO_OFFSET ? rangeCells('', '') : rangeCells(`${field.offset}`, `${field.length}`)),
    );
    if (isParent) element.ariaExpanded = String(isOpen);
    return withAttributes(element, { role: 'treeitem', id: `field-${index}`, 'aria-level': `${field.depth + 1}` });
  }
}

function rangeCells(offset: string, length: string): HTMLElement[] {
  return [offset, length].map((text) => el('span', 'range figure', text));
}
