import type { Scalar, Shape } from '../../model/field.js';
import type { FilterableField, Value } from './filterable.js';
import { fromHex } from './octets.js';
import { type Kind, numberOf, type Operand } from './operand.js';

type Finder = (roots: readonly FilterableField[]) => FilterableField[];

/** Whether a step of a path is an array's item, such as `[2]`. */
export function isIndex(step: string): boolean {
  return /^\[\d+\]$/.test(step);
}

/** Finds the fields at a path, in the order of the tree. Each name lies somewhere below the step before. */
function finder(path: readonly string[]): Finder {
  const last = path.findLastIndex(isIndex);
  if (last < 0) {
    return (roots) => {
      const found: FilterableField[] = [];
      search(roots, path, 0, false, found);
      return found;
    };
  }
  const findArrays = finder(path.slice(0, last));
  const index = Number(path[last].slice(1, -1));
  const findItems: Finder = (roots) => findArrays(roots).flatMap((array) => elementsOf(array)[index] ?? []);
  if (last === path.length - 1) return findItems;
  const findBelow = finder(path.slice(last + 1));
  // One item may lie inside another.
  return (roots) => [...new Set(findItems(roots).flatMap((item) => findBelow(item.children ?? [])))];
}

/** The items of an array, which may be inside wrappers. */
function elementsOf(field: Value): readonly FilterableField[] {
  const content = contentOf(field);
  if (content) return elementsOf(content);
  if (shapeOf(field) !== 'array') return [];
  return field.children?.filter((child) => (field.shape ? isData(child) : isIndex(child.name))) ?? [];
}

/** `isCovered` says that an array or wrapper above was found already, so its data must not be counted again. */
function search(
  fields: readonly FilterableField[],
  path: readonly string[],
  step: number,
  isCovered: boolean,
  found: FilterableField[],
): void {
  for (const field of fields) {
    const named = field.name === path[step];
    const hit = named && step === path.length - 1;
    const counted = isCovered && isData(field);
    if (hit && !counted) found.push(field);
    if (!field.children) continue;
    const covers = (hit || counted) && shapeOf(field) !== 'object' && shapeOf(field) !== 'scalar';
    search(field.children, path, named && !hit ? step + 1 : step, covers, found);
  }
}

function isData(field: Value): boolean {
  return field.use === undefined || field.use === 'data';
}

function shapeOf(field: Value): Shape {
  if (field.shape || !field.children) return field.shape ?? 'scalar';
  return field.children.some((child) => child.name === '[0]') ? 'array' : 'object';
}

/** A wrapper's one data child. */
export function contentOf(field: Value): Value | undefined {
  return field.shape === 'wrapper' ? field.children?.find(isData) : undefined;
}

/** The fields, with each array replaced by its items and each wrapper without a value by its content. */
function itemsOf(fields: readonly Value[]): readonly Value[] {
  if (fields.every((field) => !field.children)) return fields;
  const items: Value[] = [];
  for (const field of fields) addItems(field, items);
  return items;
}

function addItems(field: Value, items: Value[]): void {
  const content = contentOf(field);
  if (content && field.value === undefined && field.display === undefined) {
    addItems(content, items);
  } else if (shapeOf(field) === 'array' && field.value === undefined) {
    for (const item of elementsOf(field)) addItems(item, items);
  } else {
    items.push(field);
  }
}

/** The field and, for a wrapper, its content. A test passes if it passes for any of them. */
export function withContent(field: Value): Value[] {
  const content = contentOf(field);
  return content ? [field, ...itemsOf([content]).flatMap(withContent)] : [field];
}

/** The outermost value that converts, among a field's own and its content's. */
export function convert<T>(field: Value, to: (value: Scalar | undefined) => T | undefined): T | undefined {
  const content = contentOf(field);
  return to(field.value) ?? (content && convert(content, to));
}

/** An empty wrapper, such as an absent option, is null, as it is in `values`. */
export function isNull(field: Value): boolean {
  return field.value === null || (field.value === undefined && field.shape === 'wrapper' && !contentOf(field));
}

const FROM_JSON: Partial<Record<Kind, (text: string) => Scalar | undefined>> = {
  integer: numberOf,
  bytes: fromHex,
  float: (text) => (/^(NaN|-?Infinity)$/.test(text) ? Number(text) : undefined),
};

/** Reads a path of one protocol's tree. */
export function treeReader(protocol: string, path: readonly string[], kind: Kind): Pick<Operand, 'read' | 'find'> {
  const findAll = finder(path);
  const fromJson = FROM_JSON[kind];
  const isText = (field: Value): boolean => typeof field.value === 'string';
  const revive = (field: Value): Value => {
    const value = isText(field) ? fromJson?.(field.value as string) : undefined;
    return value === undefined ? field : { value, display: field.display, length: field.length };
  };
  const find: Operand['read'] = (message) =>
    message.protocol === protocol ? findAll(message.searchable ?? message.fields) : [];
  return {
    find,
    read: (message) => {
      const items = itemsOf(find(message));
      return fromJson && items.some(isText) ? items.map(revive) : items;
    },
  };
}
