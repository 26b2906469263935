import {
  clip,
  type FieldNames,
  group,
  type Layout,
  LIMIT_EXCEEDED,
  LIMITS,
  plural,
  type Reader,
} from '../../../src/kit/index.js';
import { encodedAs } from '../codec/encodings.js';
import { failOnTag, readCount } from '../codec/prefixes.js';
import type { Context } from '../context.js';
import { BAD_CL_VALUE } from '../findings.js';
import { byteArrayType, type CLType, DEEPEST_TYPE, GENERIC_TYPES, generic, SIMPLE_TYPES } from './cl-type.js';

const BYTE_ARRAY = 15;
const PUBLIC_KEY = 22;
/** bincode counts PublicKey as the type after URef, which moves up all the types between. */
const BINCODE_PUBLIC_KEY = 13;

function readTypeTag(r: Reader, cx: Context): number {
  if (!cx.bincode) return r.raw.u8();
  const index = r.raw.u32();
  const isMoved = index > BINCODE_PUBLIC_KEY && index <= PUBLIC_KEY;
  const tag = index === BINCODE_PUBLIC_KEY ? PUBLIC_KEY : isMoved ? index - 1 : index;
  cx.canonical?.replace(4, tag);
  return tag;
}

function readType(r: Reader, cx: Context, start: number, depth: number): CLType {
  if (depth === DEEPEST_TYPE) r.fail(`a CLType is nested more than ${plural(DEEPEST_TYPE, 'level')} deep`);
  const tag = readTypeTag(r, cx);
  const simple = SIMPLE_TYPES[tag];
  if (simple) return simple;
  if (tag > PUBLIC_KEY) return failOnTag(r, 'the CLType', tag);
  if (r.position - start > LIMITS.typeBytes) {
    r.fail(`a CLType is longer than the limit of ${LIMITS.typeBytes} bytes`, LIMIT_EXCEEDED);
  }
  // A type is held as long as its value, so it counts like one.
  r.mayKeep();
  if (tag === BYTE_ARRAY) return byteArrayType(r.raw.u32());
  const parameters: CLType[] = [];
  while (parameters.length < GENERIC_TYPES[tag].arity) parameters.push(readType(r, cx, start, depth + 1));
  return generic(GENERIC_TYPES[tag], parameters);
}

/** Reads a type without recording it. After a fault none of it counts as read, so that its bytes are still shown. */
function takeType(r: Reader, name: string, cx: Context, onFault?: () => void): CLType {
  const start = r.reading(name).position;
  try {
    return readType(r, cx, start, 0);
  } catch (fault) {
    r.raw.position = start;
    onFault?.();
    throw fault;
  }
}

export const clType: Layout<CLType> = {
  read(r: Reader, name: string, cx: Context, start: number): CLType {
    const type = takeType(r, name, cx);
    r.emit(name, start, type.name);
    return type;
  },
  show: (type) => type.name,
  declare: (name, names) => names.add(name, 'text'),
};

export interface CLValue {
  readonly type: CLType;
  /** Undefined if the bytes are not of the type. */
  readonly parsed: unknown;
}

/** The bytes are bytesrepr whatever surrounds them. */
function readParsed(r: Reader, cx: Context, type: CLType, start: number, length: number): unknown {
  const layout = cx.bincode ? encodedAs('bytesrepr', type.layout) : type.layout;
  cx.inClValue = true;
  const parsed = r.section(
    length,
    () => {
      const value = layout.read(r, 'parsed', cx, start);
      if (r.remaining > 0) r.fail(`${plural(r.remaining, 'byte')} after a value of the type ${clip(type.name, 60)}`);
      return value;
    },
    BAD_CL_VALUE,
  );
  cx.inClValue = false;
  return parsed;
}

/** In bytesrepr the type follows the bytes that it explains, so this reads ahead and comes back. */
function readValueThenType(r: Reader, cx: Context): CLValue {
  const start = r.position;
  const length = readCount(r, 'parsed', cx);
  const bytesStart = r.position;
  r.raw.skip(length);
  const type = takeType(r, 'cl_type', cx, () => r.emit('undecoded', start, r.raw.since(bytesStart)));
  const end = r.position;
  r.raw.position = bytesStart;
  const parsed = readParsed(r, cx, type, start, length);
  r.raw.position = end;
  r.emit('cl_type', bytesStart + length, type.name);
  return { type, parsed };
}

function readTypeThenValue(r: Reader, cx: Context): CLValue {
  const beforeType = cx.canonical?.mark() ?? 0;
  const type = clType.read(r, 'cl_type', cx, r.position);
  const afterType = cx.canonical?.mark() ?? 0;
  const start = r.position;
  const parsed = readParsed(r, cx, type, start, readCount(r, 'parsed', cx));
  cx.canonical?.moveToEnd(beforeType, afterType);
  return { type, parsed };
}

export function showParsed({ type, parsed }: CLValue): string {
  return parsed === undefined ? '?' : type.layout.show(parsed);
}

export const clValue = group<CLValue, Context>({
  fill: (r, cx) => (cx.bincode ? readTypeThenValue(r, cx) : readValueThenType(r, cx)),
  show: (value) => `${clip(value.type.name, 60)} ${showParsed(value)}`,
  declareMembers(names: FieldNames): void {
    clType.declare('cl_type', names);
    for (const name of ['parsed', 'item', 'entry', 'key', 'value', 'ok', 'err']) names.add(name, 'any');
  },
});
