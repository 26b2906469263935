import { type Field, NO_OFFSET, type Scalar } from '../../model/field.js';
import { abridged } from '../text/long-values.js';
import { type PlainScalar, plainScalar } from './values.js';

/** A node of a message's `tree`. */
export interface TreeNode {
  name: string;
  /** The tag of a map's entry as it was sent, which may be `30` or `"30"`. */
  key?: number | string;
  /** A bit field's bits among those of its bytes, as in `..01 1...`. */
  mask?: string;
  /** As on the wire. Bytes or text of more than 128 bytes have only a `display`. */
  value?: PlainScalar;
  display?: string;
  /** From the start of the message, or of the nearest `source` above. A computed node has no range. */
  offset?: number;
  length?: number;
  /** The children were read from the bytes that this method, such as `zstd`, gave. */
  source?: string;
  children?: TreeNode[];
}

/** Builds nodes in a target: an object for the library, or the output's buffer for JSON. */
export type NodeBuilder<Target> = {
  readonly [Key in Exclude<keyof TreeNode, 'name' | 'value' | 'children'>]: (
    target: Target,
    value: Required<TreeNode>[Key],
  ) => void;
} & { value(target: Target, value: Scalar): void; children(target: Target, fields: readonly Field[]): void };

/** Gives the builder every member of the field's node but its name, in order. */
export function buildNode<Target>(field: Field, builder: NodeBuilder<Target>, target: Target): void {
  const beginning = abridged(field);
  const display = field.display ?? beginning;
  if (field.key !== undefined) builder.key(target, field.key);
  if (field.mask !== undefined) builder.mask(target, field.mask);
  if (beginning === null && field.value !== undefined) builder.value(target, field.value);
  if (display !== null) builder.display(target, display);
  if (field.offset !== NO_OFFSET) {
    builder.offset(target, field.offset);
    builder.length(target, field.length);
  }
  if (field.source) builder.source(target, field.source.name);
  if (field.children?.length) builder.children(target, field.children);
}

function assign<Key extends keyof TreeNode>(key: Key): (node: TreeNode, value: TreeNode[Key]) => void {
  return (node, value) => {
    node[key] = value;
  };
}

const OBJECT_BUILDER: NodeBuilder<TreeNode> = {
  key: assign('key'),
  mask: assign('mask'),
  value(node, value): void {
    node.value = plainScalar(value);
  },
  display: assign('display'),
  offset: assign('offset'),
  length: assign('length'),
  source: assign('source'),
  children(node, fields): void {
    node.children = fields.map(treeNode);
  },
};

export function treeNode(field: Field): TreeNode {
  const node: TreeNode = { name: field.name };
  buildNode(field, OBJECT_BUILDER, node);
  return node;
}
