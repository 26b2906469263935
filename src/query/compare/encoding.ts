/** Finds how each value was written, by walking a message's `values` and its tree side by side. */
import { createHash } from 'node:crypto';
import type { Json, JsonObject } from './diff.js';

/** What is read of a tree. A `Field` is one, and so is a node of a JSON report's `tree`. */
export interface WireNode {
  readonly name: string;
  readonly length?: number;
  readonly key?: number | string;
  readonly source?: unknown;
  readonly children?: readonly WireNode[] | null;
}

/**
 * Two entries for each value, in the order of a walk that takes a parent before its members: the bytes that the value
 * takes without its members', and its key as it was sent. Either is null if it is not known.
 */
export type Encoding = (number | string | null)[];

const LONGEST_TEXT = 4096;
/** Among more children than this, a name is looked up and not searched for. */
const FEW_CHILDREN = 24;

/** It also shortens long texts in `values` to their beginning and a digest, so that what is kept stays small. */
export function encodingOf(values: JsonObject, tree: readonly WireNode[] | undefined): Encoding {
  const encoding: Encoding = [];
  visitMembers(values, tree, encoding);
  return encoding;
}

function visit(value: Json, node: WireNode | undefined, encoding: Encoding): Json {
  if (typeof value !== 'object' || value === null) {
    encoding.push(node?.source ? null : (node?.length ?? null), node?.key ?? null);
    return typeof value === 'string' && value.length > LONGEST_TEXT ? shortened(value) : value;
  }
  const holder = node && holderOf(value, node);
  encoding.push(holder ? ownLength(holder) : null, node?.key ?? null);
  if (Array.isArray(value)) {
    const items = holder && itemsOf(holder, value.length);
    for (let index = 0; index < value.length; index++) value[index] = visit(value[index], items?.[index], encoding);
  } else visitMembers(value, holder?.children, encoding);
  return value;
}

function visitMembers(object: JsonObject, children: WireNode['children'], encoding: Encoding): void {
  const byName = children && children.length > FEW_CHILDREN ? new Map(children.map((it) => [it.name, it])) : null;
  for (const name in object) {
    const value = object[name];
    const kept = visit(value, byName ? byName.get(name) : childNamed(children, name), encoding);
    if (kept !== value) Object.defineProperty(object, name, { value: kept });
  }
}

function childNamed(children: WireNode['children'], name: string): WireNode | undefined {
  if (children) for (const child of children) if (child.name === name) return child;
  return undefined;
}

/** The node whose children are the value's members. It may lie inside wrappers, such as bytes that hold msgpack. */
function holderOf(value: Json[] | JsonObject, node: WireNode): WireNode | undefined {
  const { children } = node;
  if (!children?.length) return node;
  if (Array.isArray(value)) {
    const isWrapper = children.length === 1 && children[0].children?.[0]?.name === '[0]' && children[0].name !== '[0]';
    return isWrapper ? children[0] : node;
  }
  const holdsMember = children.some(({ name }) => Object.hasOwn(value, name) || Object.hasOwn(value, `$${name}`));
  return holdsMember ? node : holderOf(value, children[children.length - 1]);
}

/** Items are named by their index, or else come last, after any count. */
function itemsOf({ children }: WireNode, count: number): readonly WireNode[] | undefined {
  if (!children || children.length < count) return undefined;
  if (children.length === count) return children;
  const indexed = children.filter(({ name }) => name[0] === '[');
  return indexed.length === count ? indexed : children.slice(children.length - count);
}

function ownLength({ length, source, children }: WireNode): number | null {
  if (length === undefined || source) return null;
  let own = length;
  if (children) for (const child of children) own -= child.length ?? 0;
  return own;
}

function shortened(text: string): string {
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 16);
  return `${text.slice(0, LONGEST_TEXT)}… (${text.length} characters, digest ${digest})`;
}
