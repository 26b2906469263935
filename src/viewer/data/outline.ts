import type { Body, FieldNode } from './body.js';
import { pathTo } from './fields.js';

/** A tree starts with as many levels open as fit in so many rows. */
const ROWS_AT_FIRST = 300;

function keyOf(field: FieldNode): string {
  return JSON.stringify(pathTo(field).map(({ name }) => name));
}

/** Which fields of a tree are unfolded. What the reader folds or unfolds carries over to the next message, by name. */
export class Outline {
  private readonly openByPath = new Map<string, boolean>();
  private readonly openByField = new Map<FieldNode, boolean>();
  private roots: readonly FieldNode[] = [];
  private openLevels = 0;

  start({ fields, nodes }: Body): void {
    const perLevel: number[] = [];
    for (const { depth } of nodes) perLevel[depth] = (perLevel[depth] ?? 0) + 1;
    this.roots = fields;
    this.openByField.clear();
    this.openLevels = 0;
    let rows = 0;
    for (const [depth, count] of perLevel.entries()) {
      rows += count;
      if (rows <= ROWS_AT_FIRST) this.openLevels = depth;
    }
  }

  isOpen(field: FieldNode): boolean {
    if (!field.children?.length) return false;
    const chosen =
      this.openByField.get(field) ?? (this.openByPath.size > 0 ? this.openByPath.get(keyOf(field)) : undefined);
    return chosen ?? field.depth < this.openLevels;
  }

  setOpen(field: FieldNode, isOpen: boolean): void {
    this.openByPath.set(keyOf(field), isOpen);
    this.openByField.set(field, isOpen);
  }

  openAllBelow(field: FieldNode): void {
    if (!field.children) return;
    this.openByField.set(field, true);
    for (const child of field.children) this.openAllBelow(child);
  }

  /** Unfolds what hides the field, and says whether anything did. */
  uncover(field: FieldNode): boolean {
    const folded = pathTo(field).filter((node) => node !== field && !this.isOpen(node));
    for (const node of folded) this.openByField.set(node, true);
    return folded.length > 0;
  }

  visible(fields = this.roots, rows: FieldNode[] = []): FieldNode[] {
    for (const field of fields) {
      rows.push(field);
      if (field.children && this.isOpen(field)) this.visible(field.children, rows);
    }
    return rows;
  }
}
