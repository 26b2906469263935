import { didYouMean, hex, quote } from '../../../src/kit/index.js';
import type { Node } from '../description/node.js';
import { decodeText, findEncoding } from '../parse/encodings.js';
import { type Evaluate, Struct, type Value } from '../parse/struct.js';
import { type Integer, wrapped } from './integers.js';
import {
  ANY,
  BOOLEAN,
  describe,
  type Expression,
  expect,
  INTEGER,
  type Kind,
  kindNameOf,
  TEXT,
  undefinedAt,
  type ValueOfKind,
} from './kinds.js';
import { compare, joined } from './operators.js';

/** A method is compiled for one receiver and its arguments. */
interface Method<T> {
  /** The numbers of arguments that it takes; none by default. */
  readonly arities?: readonly number[];
  compile(receiver: Evaluate<T>, item: Kind, args: readonly Expression[], node: Node): Expression;
}
type Sequence = Uint8Array | readonly Value[];

/** No integer of 64 bits has more digits, in any radix. */
const MOST_DIGITS = 64;

function simple<T>(kind: Kind, apply: (value: T, struct: Struct) => Value): Method<T> {
  return { compile: (receiver) => ({ kind, evaluate: (struct) => apply(receiver(struct), struct) }) };
}

/** A method that picks one item of a sequence. */
function picking(pick: (items: Sequence, struct: Struct) => Value): Method<Sequence> {
  return {
    compile: (receiver, kind, _args, node) => ({
      kind,
      evaluate(struct): Value {
        const items = receiver(struct);
        if (items.length === 0) throw undefinedAt(node, 'an empty array has no such item');
        return pick(items, struct);
      },
    }),
  };
}

function extreme(sign: number): Method<Sequence> {
  return picking((items, { io: { run } }) => {
    run.spend(items.length);
    let best = items[0];
    for (const item of items) if (sign * compare(item, best, run) > 0) best = item;
    return best;
  });
}

const LENGTH = simple<Sequence | string>(INTEGER, (items) => items.length);
const SEQUENCE = {
  size: LENGTH,
  length: LENGTH,
  first: picking((items) => items[0]),
  last: picking((items) => items[items.length - 1]),
  min: extreme(-1),
  max: extreme(1),
};

const FLOAT_TO_INTEGER: Method<Integer> = {
  compile: (receiver, _item, _args, node) => ({
    kind: INTEGER,
    evaluate(struct): Integer {
      const value = Number(receiver(struct));
      if (!Number.isFinite(value)) throw undefinedAt(node, `${value} is no integer`);
      return wrapped(BigInt(Math.trunc(value)));
    },
  }),
};

const TEXT_TO_INTEGER: Method<string> = {
  arities: [0, 1],
  compile(receiver, _item, [given], node): Expression {
    const radixOf = given ? expect(given, 'integer', node) : (): number => 10;
    function evaluate(struct: Struct): Integer {
      const [text, radix] = [receiver(struct), Number(radixOf(struct))];
      const digits = [...text.slice(0, MOST_DIGITS + 2).replace(/^[+-]/, '')].map((digit) =>
        Number.parseInt(digit, 36),
      );
      if (digits.length === 0 || digits.length > MOST_DIGITS || !digits.every((digit) => digit < radix)) {
        throw undefinedAt(node, `${quote(text)} is no integer in base ${radix}`);
      }
      const value = digits.reduce((sum, digit) => sum * BigInt(radix) + BigInt(digit), 0n);
      return wrapped(text.startsWith('-') ? -value : value);
    }
    return { kind: INTEGER, evaluate };
  },
};

const SUBSTRING: Method<string> = {
  arities: [2],
  compile(receiver, _item, args, node): Expression {
    const [from, to] = args.map((arg) => expect(arg, 'integer', node));
    return {
      kind: TEXT,
      evaluate: (it) => receiver(it).slice(Math.max(0, Number(from(it))), Math.max(0, Number(to(it)))),
    };
  },
};

const BYTES_TO_TEXT: Method<Uint8Array> = {
  arities: [1],
  compile(receiver, _item, [{ literal }], node): Expression {
    if (typeof literal !== 'string')
      return node.fail('to_s needs the name of an encoding in quotes, as in to_s("UTF-8")');
    const encoding = findEncoding(literal) ?? node.fail(`the encoding ${quote(literal)} is not known`);
    function evaluate(struct: Struct): string {
      const bytes = receiver(struct);
      struct.io.run.spend(bytes.length);
      return decodeText(encoding, bytes);
    }
    return { kind: TEXT, evaluate };
  },
};

const METHODS: { readonly [Is in Kind['is']]: Readonly<Record<string, Method<ValueOfKind[Is]>>> } = {
  integer: { to_s: simple(TEXT, (value) => String(value)), to_i: simple(INTEGER, (value) => value) },
  float: { to_i: FLOAT_TO_INTEGER },
  boolean: { to_i: simple(INTEGER, (value) => Number(value)) },
  text: {
    length: LENGTH,
    reverse: { compile: (receiver) => joined([(struct) => [...receiver(struct)].reverse().join('')]) },
    substring: SUBSTRING,
    to_i: TEXT_TO_INTEGER,
  },
  bytes: { ...SEQUENCE, to_s: BYTES_TO_TEXT },
  array: SEQUENCE,
  stream: {
    pos: simple(INTEGER, (io) => io.at - io.start),
    size: simple(INTEGER, (io) => io.end - io.start),
    eof: simple(BOOLEAN, (io) => io.isAtEnd),
  },
  struct: {},
  any: {},
};

function itemKind(kind: Kind): Kind {
  return kind.is === 'array' ? kind.of : kind.is === 'bytes' ? INTEGER : ANY;
}

function lookUp(is: Kind['is'], name: string, count: number): Method<Value> | undefined {
  const method = Object.hasOwn(METHODS[is], name) ? (METHODS[is][name] as Method<Value>) : undefined;
  return (method?.arities ?? [0]).includes(count) ? method : undefined;
}

export function callMethod(of: Expression, name: string, args: readonly Expression[], node: Node): Expression {
  const { kind } = of;
  const known = Object.keys(METHODS[kind.is]);
  const method = lookUp(kind.is, name, args.length);
  if (method) return method.compile(expect(of, kind.is, node), itemKind(kind), args, node);
  if (known.includes(name)) node.fail(`${name} of ${describe(kind)} does not take ${args.length} arguments`);
  const advice = didYouMean(name, known) || `; it has ${known.join(', ')}`;
  return node.fail(`${of.name ?? 'the value'} is ${describe(kind)}, and has no ${name}${advice}`);
}

/** For a receiver whose kind shows only as it is read. `member` handles a struct. */
export function callOnAny(
  of: Expression,
  name: string,
  args: readonly Expression[],
  member: (receiver: Struct) => Value,
  node: Node,
): Expression {
  const receiverOf = expect(of, 'any', node);
  let receiver: Value = null;
  const methods = new Map(
    (Object.keys(METHODS) as Kind['is'][]).map((is) => [
      is,
      lookUp(is, name, args.length)?.compile(() => receiver, ANY, args, node),
    ]),
  );
  function evaluate(struct: Struct): Value {
    receiver = receiverOf(struct);
    if (receiver instanceof Struct) return member(receiver);
    const method = methods.get(kindNameOf(receiver));
    if (method) return method.evaluate(struct);
    throw undefinedAt(node, `${of.name ?? 'the value'} has no ${name}`);
  }
  return { kind: ANY, evaluate, name };
}

export function itemAt(of: Expression, index: Expression, node: Node): Expression {
  const { kind, name = 'the value' } = of;
  const itemsOf = expect(of, kind.is === 'bytes' || kind.is === 'any' ? kind.is : 'array', node);
  const indexOf = expect(index, 'integer', node);
  function evaluate(struct: Struct): Value {
    const [items, at] = [itemsOf(struct), indexOf(struct)];
    const item = items instanceof Uint8Array || Array.isArray(items) ? items[Number(at)] : undefined;
    if (item === undefined) throw undefinedAt(node, `${name} has no item ${at}`);
    return item;
  }
  return { kind: itemKind(kind), evaluate, name: `an item of ${name}` };
}

/** A value as text, for `f"…"` and for Info. An enum gives its name. */
export function shown(expression: Expression, node: Node): Evaluate<string> {
  const { kind } = expression;
  const evaluate = expect(expression, 'any', node);
  const names = kind.is === 'integer' ? kind.names?.names : undefined;
  if (kind.is === 'array' || kind.is === 'stream') node.fail(`${describe(kind)} cannot be shown as text`);
  return (struct) => {
    const value = evaluate(struct);
    if (value instanceof Uint8Array) {
      struct.io.run.spend(2 * value.length);
      return hex(value);
    }
    if (value instanceof Struct) return summaryOf(value) ?? value.plan.type.name;
    return typeof value === 'object' ? '' : (names?.get(value as Integer) ?? String(value));
  };
}

/** What the type's `to-string` gives. */
export function summaryOf(struct: Struct): string | undefined {
  const { run } = struct.io;
  run.countValue();
  run.enter();
  try {
    return struct.plan.summary?.(struct);
  } finally {
    run.leave();
  }
}
