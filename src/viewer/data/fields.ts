import { NO_OFFSET } from '../../model/field.js';
import type { Body, DataSource, FieldNode } from './body.js';
import { type Finding, isOwn } from './entry.js';

/** These end the decoding, so the field that they name may never have been read. */
const STOPPING_CODES: readonly string[] = ['malformed', 'truncated'];

/** The field's ancestors and itself, from the top. */
export function pathTo(field: FieldNode): FieldNode[] {
  const path: FieldNode[] = [];
  for (let node: FieldNode | null = field; node; node = node.parent) path.push(node);
  return path.reverse();
}

export function hasBytes({ offset, length, source }: FieldNode): boolean {
  return offset !== NO_OFFSET && length > 0 && offset < source.bytes.length;
}

export function fieldAtFault(body: Body, finding: Finding): FieldNode | null {
  if (!isOwn(finding)) return null;
  const target = finding.node === null ? null : body.nodes[finding.node];
  if (!STOPPING_CODES.includes(finding.kind.code)) return target ?? fieldNamed(body, finding.field);
  return target && hasBytes(target) ? target : whereDecodingStopped(body);
}

/** The one nearest the top. Several at that depth cannot be told apart, so the group that holds them all stands in. */
function fieldNamed({ nodes }: Body, name: string | null): FieldNode | null {
  const named = nodes.filter((node) => node.name === name).sort((a, b) => a.depth - b.depth);
  if (named.length === 0) return null;
  const last = pathTo(named.findLast(({ depth }) => depth === named[0].depth) as FieldNode);
  return pathTo(named[0]).findLast((node) => last.includes(node)) ?? named[0];
}

/** The field of the message's last byte: what was left undecoded, or else the last that was read. */
function whereDecodingStopped(body: Body): FieldNode | null {
  const rest = body.fields.findLast(({ name }) => name === 'undecoded');
  return rest ?? fieldAt(body, body.source, body.source.bytes.length - 1);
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
