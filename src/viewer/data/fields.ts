import { NO_OFFSET } from '../../model/field.js';
import type { Body, DataSource, FieldNode } from './body.js';
import type { Finding } from './row.js';

/** The field's ancestors and itself, from the top. */
export function pathTo(field: FieldNode): FieldNode[] {
  const path: FieldNode[] = [];
  for (let node: FieldNode | null = field; node; node = node.parent) path.push(node);
  return path.reverse();
}

export function fieldAtFault({ nodes, fields }: Body, { node, field }: Finding): FieldNode | null {
  return node === null ? (fields.find(({ name }) => name === field) ?? null) : nodes[node];
}

export function covers(field: FieldNode | null, source: DataSource, offset: number): boolean {
  if (field?.source !== source || field.offset === NO_OFFSET) return false;
  return offset >= field.offset && offset < field.offset + field.length;
}

/** The smallest field that holds the byte, and of equals the deepest. */
export function fieldAt({ nodes }: Body, source: DataSource, offset: number): FieldNode | null {
  let best: FieldNode | null = null;
  for (const node of nodes) {
    if (!covers(node, source, offset)) continue;
    if (!best || node.length < best.length || (node.length === best.length && node.depth > best.depth)) best = node;
  }
  return best;
}
