import {
  bool,
  bytes,
  clip,
  either,
  group,
  i32,
  i64,
  type Layout,
  LIMIT_EXCEEDED,
  LIMITS,
  type Listed,
  option,
  type Reader,
  RecentMap,
  rest,
  scalar,
  struct,
  u8,
  u32,
  u64,
} from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { byteString, string, u128, u256, u512 } from '../codec/scalars.js';
import type { Context } from '../context.js';
import { withCommas } from '../display.js';
import { publicKey, uref } from './common.js';
import { key } from './key.js';

/** A CLType: its name, and the layout of its values. */
export interface CLType {
  readonly name: string;
  readonly layout: Layout;
  /** It is `Any`, or holds one. */
  readonly isOpaque?: boolean;
}

export const DEEPEST_TYPE = 50;
const SHOWN_ITEMS = 4;
/** A longer list of U8 is a blob, and is given as bytes. */
const LONGEST_BYTE_LIST = 128;

/** One byte of a list's item may stand beside thousands of values that take none, so those have a limit of their own. */
function mayBeEmpty<T>(inner: Layout<T>): Layout<T> {
  return {
    ...inner,
    read(r: Reader, name: string, cx: Context, start: number): T {
      if (cx.emptyValuesLeft-- <= 0) {
        r.fail(`there are more values without bytes than the limit of ${LIMITS.fieldsPerMessage}`, LIMIT_EXCEEDED);
      }
      return inner.read(r, name, cx, start);
    },
  };
}

const unit = mayBeEmpty(
  scalar(
    'any',
    () => null,
    () => '()',
  ),
);
const opaque = mayBeEmpty(bytes(rest));

/** By tag. */
export const SIMPLE_TYPES: Readonly<Record<number, CLType>> = {
  0: { name: 'Bool', layout: bool },
  1: { name: 'I32', layout: i32 },
  2: { name: 'I64', layout: i64 },
  3: { name: 'U8', layout: u8 },
  4: { name: 'U32', layout: u32 },
  5: { name: 'U64', layout: u64 },
  6: { name: 'U128', layout: u128 },
  7: { name: 'U256', layout: u256 },
  8: { name: 'U512', layout: u512 },
  9: { name: 'Unit', layout: unit },
  10: { name: 'String', layout: string },
  11: { name: 'Key', layout: key },
  12: { name: 'URef', layout: uref },
  21: { name: 'Any', layout: opaque, isOpaque: true },
  22: { name: 'PublicKey', layout: publicKey },
};

function sequence<T>(itemName: string, item: Layout<T>, brackets: string): Layout<Listed<T>> {
  function show({ count, items }: Listed<T>): string {
    const shown = Math.min(items.length, SHOWN_ITEMS);
    let text = '';
    for (let index = 0; index < shown; index++) text = withCommas(text, item.show(items[index]));
    return brackets[0] + clip(withCommas(text, count > shown && `${count - shown} more`), 120) + brackets[1];
  }
  return vec(itemName, item, show);
}

function listOf(item: Layout): Layout {
  const items = sequence('item', item, '[]');
  if (item !== u8) return items;
  const isBlob = ({ raw }: Reader): boolean =>
    raw.peek() > LONGEST_BYTE_LIST || raw.peek(1) + raw.peek(2) + raw.peek(3) > 0;
  return either(isBlob, byteString, items);
}

function mapOf(keys: Layout, values: Layout): Layout {
  const entry = struct({ key: keys, value: values }, (it) => `${keys.show(it.key)}: ${values.show(it.value)}`);
  return sequence('entry', entry, '{}');
}

function resultOf(ok: Layout, err: Layout): Layout {
  return group<{ isOk: boolean; value: unknown }, Context>({
    fill(r: Reader, cx: Context) {
      const start = r.position;
      const isOk = bool.take(r, 'ok', null);
      return { isOk, value: isOk ? ok.read(r, 'ok', cx, start) : err.read(r, 'err', cx, start) };
    },
    show: ({ isOk, value }) => (isOk ? `Ok(${ok.show(value)})` : `Err(${err.show(value)})`),
    declareMembers(): void {},
  });
}

function tupleOf(members: readonly Layout[]): Layout<unknown[]> {
  const show = (values: unknown[]): string => `(${clip(members.map((it, at) => it.show(values[at])).join(', '), 120)})`;
  return {
    read(r: Reader, name: string, cx: Context, start: number): unknown[] {
      // A list that holds this tuple keeps more than one value for it.
      r.mayKeep();
      r.open(name, 'array', start);
      const values = members.map((member) => member.read(r, 'item', cx, r.position));
      r.describe(() => show(values));
      r.close();
      return values;
    },
    show,
    declare(): void {},
  };
}

export interface GenericType {
  readonly name: string;
  readonly arity: number;
  layoutOf(...parameters: Layout[]): Layout;
}

const tuple = (arity: number): GenericType => ({
  name: `Tuple${arity}`,
  arity,
  layoutOf: (...members) => tupleOf(members),
});

/** By tag. */
export const GENERIC_TYPES: Readonly<Record<number, GenericType>> = {
  13: { name: 'Option', arity: 1, layoutOf: (inner) => option(inner) },
  14: { name: 'List', arity: 1, layoutOf: listOf },
  16: { name: 'Result', arity: 2, layoutOf: resultOf },
  17: { name: 'Map', arity: 2, layoutOf: mapOf },
  18: tuple(1),
  19: tuple(2),
  20: tuple(3),
};

/** A few types make up most traffic, so their layouts are kept. The capacity counts the characters of their names. */
const madeTypes = new RecentMap<string, CLType>(32 * 1024, ({ name }) => name.length);

/** `Any` has no length, so nothing tells where it ends inside another type. Such a value stays bytes as a whole. */
export function generic({ name: outerName, layoutOf }: GenericType, parameters: readonly CLType[]): CLType {
  const name = `${outerName}<${parameters.reduce((names, it) => withCommas(names, it.name), '')}>`;
  return madeTypes.getOrCreate(name, () => {
    const isOpaque = parameters.some((it) => it.isOpaque);
    return { name, layout: isOpaque ? opaque : layoutOf(...parameters.map((it) => it.layout)), isOpaque };
  });
}

export function byteArrayType(length: number): CLType {
  const name = `ByteArray<${length}>`;
  return madeTypes.getOrCreate(name, () => ({
    name,
    layout: length === 0 ? mayBeEmpty(bytes(length)) : bytes(length),
  }));
}
