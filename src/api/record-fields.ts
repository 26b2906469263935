/**
 * Rebuilds a message's fields from its record. `tree` has every node but not the long values, and `values` has those
 * and shows which nodes are data, so the two are walked side by side.
 */
import type { Scalar, Use } from '../model/field.js';
import type { TreeNode } from '../output/records/tree.js';
import type { Plain, PlainObject, PlainScalar } from '../output/records/values.js';
import type { FilterableField } from '../query/filter/index.js';

export function restoreFields(nodes: readonly TreeNode[], values: PlainObject): FilterableField[] {
  const counts = new Map<string, number>();
  for (const { name } of nodes) counts.set(name, (counts.get(name) ?? 0) + 1);
  const seen = new Map<string, number>();
  return nodes.map((node) => {
    const { name } = node;
    if (!Object.hasOwn(values, name)) return outsideData(node, Object.hasOwn(values, `$${name}`));
    const value = values[name];
    const index = seen.get(name) ?? 0;
    seen.set(name, index + 1);
    // A name that comes more than once has an array of its values.
    const isRepeated = Array.isArray(value) && value.length > 1 && value.length === counts.get(name);
    return restore(node, isRepeated ? value[index] : value);
  });
}

function restore(node: TreeNode, value: Plain): FilterableField {
  const { children } = node;
  if (typeof value !== 'object' || value === null) {
    if (node.value === undefined ? !children : value === node.value || value === node.display)
      return restoreScalar(node, value);
  } else if (Array.isArray(value)) {
    const items = itemsOf(children ?? [], value.length);
    if (items) return { ...node, shape: 'array', children: withData(node, items, value) };
  } else if (holdsKeys(children ?? [], value)) {
    return { ...node, shape: 'object', children: restoreFields(children ?? [], value) };
  }
  const content = children?.findLast((child) => mayHold(child, value));
  return {
    ...node,
    value: wireValue(node, node.value),
    shape: 'wrapper',
    children: withData(node, content ? [content] : [], [value]),
  };
}

function restoreScalar(node: TreeNode, value: PlainScalar): FilterableField {
  const isEnum = node.value !== undefined && value !== node.value;
  const children = node.children?.map((child) => outsideData(child, false));
  if (isEnum) return { ...node, shape: 'scalar', children, enumName: String(value) };
  return { ...node, shape: 'scalar', children, value: wireValue(node, value) };
}

/** JSON has bytes as hex, which is longer than their range, and text never is. Digits may be a wide integer. */
function wireValue({ length }: TreeNode, value: PlainScalar | undefined): Scalar | undefined {
  if (typeof value !== 'string' || length === undefined || value.length <= length || value.length > 2 * length)
    return value;
  const isBytes = /^(?:[\da-f]{2})+$/.test(value) && /[a-f]/.test(value);
  return isBytes ? Buffer.from(value, 'hex') : value;
}

/** The children that are an array's items, or null if the node only wraps an array. */
function itemsOf(children: readonly TreeNode[], count: number): readonly TreeNode[] | null {
  const indexed = children.filter(({ name }) => name.startsWith('['));
  if (indexed.length === count && (count > 0 || !children.at(-1)?.children)) return indexed;
  const last = children.slice(-count);
  if (count === 1) return last.some((child) => !child.children) ? last : null;
  return last.length === count && last.every(({ name }) => name === last[0].name) ? last : null;
}

function holdsKeys(children: readonly TreeNode[], value: PlainObject): boolean {
  const names = new Set(children.map(({ name }) => name));
  return Object.keys(value).every((key) => names.has(key) || key.startsWith('$'));
}

/** Whether a wrapper's child can be where its value comes from. */
function mayHold(child: TreeNode, value: Plain): boolean {
  if (child.children || child.value === undefined) return true;
  return value === child.value || value === child.display;
}

/** The node's children, of which `data` stand for `values`. */
function withData(node: TreeNode, data: readonly TreeNode[], values: readonly Plain[]): FilterableField[] {
  let next = 0;
  return (node.children ?? []).map((child) =>
    child === data[next] ? restore(child, values[next++]) : outsideData(child, false),
  );
}

function outsideData(node: TreeNode, isAnnotation: boolean): FilterableField {
  const use: Use = isAnnotation ? 'annotation' : 'framing';
  return { ...node, value: wireValue(node, node.value), use };
}
