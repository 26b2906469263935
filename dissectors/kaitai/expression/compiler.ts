import { didYouMean, narrowInteger } from '../../../src/kit/index.js';
import { fileOf, type Member, type UserType } from '../description/model.js';
import { enumOf, findEnum, findType, numericType } from '../description/names.js';
import type { Node } from '../description/node.js';
import { bitsOfDatatype, bitsOfMember, bitsOfType } from '../description/sizes.js';
import type { Evaluate, Struct, Value } from '../parse/struct.js';
import {
  ANY,
  BOOLEAN,
  BYTES,
  constant,
  type Expression,
  expect,
  INTEGER,
  type Kind,
  kindOfDatatype,
  STREAM,
  TEXT,
  undefinedAt,
  union,
  type ValueOfKind,
} from './kinds.js';
import { callMethod, callOnAny, itemAt, shown } from './methods.js';
import { binary, joined, unary } from './operators.js';
import { parseCall, parseExpression } from './parser.js';
import type { Syntax, TypeName } from './syntax.js';

/** Where an expression stands. */
export interface Scope {
  readonly type: UserType;
  /** The member that it belongs to. */
  readonly member?: Member;
  /** The kind of `_`, where that is the value just read. */
  readonly current?: Kind;
}

const NAMED_KINDS = new Map<string, Kind>(
  Object.entries({ bool: BOOLEAN, str: TEXT, bytes: BYTES, io: STREAM, any: ANY, struct: { is: 'struct', types: [] } }),
);

/** The kinds of members and of the parents of types. One that depends on itself is `any` meanwhile. */
const knownKinds = new WeakMap<Member | UserType, Kind>();

export function compile(node: Node, scope: Scope, syntax: Syntax = parseExpression(node)): Expression {
  return new Compiler(node, scope).compile(syntax);
}

export function compileAs<Is extends Kind['is']>(is: Is, node: Node, scope: Scope): Evaluate<ValueOfKind[Is]> {
  return expect({ name: node.name, ...compile(node, scope) }, is, node);
}

function remembered(subject: Member | UserType, find: () => Kind): Kind {
  if (!knownKinds.has(subject)) {
    knownKinds.set(subject, ANY);
    knownKinds.set(subject, find());
  }
  return knownKinds.get(subject) as Kind;
}

export function kindOfMember(member: Member): Kind {
  return remembered(member, () => {
    const { node, owner, role } = member;
    const [names, type] = [enumOf(member), node.get('type')];
    if (role === 'sequence' || role === 'positioned') {
      return node.get('repeat') ? { is: 'array', of: kindOfItem(member) } : kindOfItem(member);
    }
    if (names) return { is: 'integer', names };
    if (role === 'value') return compile(node.require('value'), { type: owner }).kind;
    return type ? namedKind(parseCall(type), owner, type) : BYTES;
  });
}

/** The kind of a member that is read, or of each of its repetitions. */
export function kindOfItem(member: Member): Kind {
  return union(member.cases.map(({ type }) => kindOfDatatype(type, enumOf(member))));
}

function kindOfParent(type: UserType): Kind {
  return remembered(type, () => {
    const parents = type.uses.flatMap(({ node, owner }): Kind[] => {
      const parent = node.get('parent');
      if (!parent) return [{ is: 'struct', types: [owner] }];
      return parent.text === 'false' ? [] : [compile(parent, { type: owner }).kind];
    });
    return parents.length === 0 && type.outer ? { is: 'struct', types: [] } : union(parents);
  });
}

function namedKind({ path, isArray }: TypeName, from: UserType, node: Node): Kind {
  if (isArray) return { is: 'array', of: namedKind({ path, isArray: false }, from, node) };
  const numeric = numericType(path.join('::'));
  if (numeric) return kindOfDatatype(numeric);
  return NAMED_KINDS.get(path.join('::')) ?? { is: 'struct', types: [findType(path, from, node)] };
}

/** Turns the syntax of one expression into a closure, and checks its names and kinds. */
class Compiler {
  private readonly node: Node;
  private readonly scope: Scope;
  private readonly self: Expression;

  constructor(node: Node, scope: Scope) {
    this.node = node;
    this.scope = scope;
    this.self = { kind: { is: 'struct', types: [scope.type] }, evaluate: (struct) => struct };
  }

  compile(syntax: Syntax): Expression {
    const { node } = this;
    switch (syntax.is) {
      case 'integer':
        return constant(INTEGER, narrowInteger(syntax.value));
      case 'float':
      case 'text':
      case 'boolean':
        return constant({ is: syntax.is }, syntax.value);
      case 'list':
        return this.list(syntax.items, syntax.items.length > 0 && syntax.items.every(isByte));
      case 'template':
        return joined(syntax.items.map((item) => shown(this.compile(item), node)));
      case 'name':
        return this.name(syntax.name);
      case 'label':
        return this.label(syntax.path);
      case 'sizeof':
      case 'bitsizeof':
        return this.sizeOfType(syntax.type, syntax.is === 'sizeof' ? 8 : 1);
      case 'member':
        if (syntax.name === '_sizeof') return this.sizeOfValue(syntax.of);
        return this.member(
          this.compile(syntax.of),
          syntax.name,
          syntax.args.map((arg) => this.compile(arg)),
        );
      case 'index':
        return itemAt(this.compile(syntax.of), this.compile(syntax.index), node);
      case 'cast':
        return this.cast(syntax.of, namedKind(syntax.type, this.scope.type, node));
      case 'unary':
        return unary(syntax.operator, this.compile(syntax.of), node);
      case 'binary':
        return binary(syntax.operator, this.compile(syntax.left), this.compile(syntax.right), node);
      case 'conditional': {
        const test = expect(this.compile(syntax.test), 'boolean', node);
        const [yes, no] = [this.compile(syntax.yes), this.compile(syntax.no)];
        return { kind: union([yes.kind, no.kind]), evaluate: (it) => (test(it) ? yes : no).evaluate(it) };
      }
    }
  }

  private list(syntaxes: readonly Syntax[], isBytes: boolean): Expression {
    const items = syntaxes.map((item) => this.compile(item));
    if (!isBytes) {
      const kind: Kind = { is: 'array', of: union(items.map((item) => item.kind)) };
      return { kind, evaluate: (struct) => items.map((item) => item.evaluate(struct)) };
    }
    if (syntaxes.every(isByte))
      return constant(
        BYTES,
        Uint8Array.from(items, ({ literal }) => Number(literal)),
      );
    const bytes = items.map((item) => expect(item, 'integer', this.node));
    return { kind: BYTES, evaluate: (struct) => Uint8Array.from(bytes, (byte) => Number(byte(struct))) };
  }

  private name(name: string): Expression {
    const { type, member: user, current } = this.scope;
    if (name === '_sizeof') return this.size(bitsOfType(type), 8, type.name);
    if (name === '_index') {
      if (!user?.node.get('repeat')) this.node.fail('_index has a value only in a member that repeats');
      return { kind: INTEGER, evaluate: (struct) => struct.index, name };
    }
    if (name === '_') {
      const kind = current ?? this.node.fail('_ has a value only in repeat-until and valid');
      return { kind, evaluate: (struct) => struct.current, name };
    }
    const member = type.members.get(name);
    if (!member) return this.member(this.self, name, []);
    if (member.role === 'sequence' && user?.role === 'sequence' && member.index > user.index) {
      this.node.fail(`${name} comes after ${user.id}, and so has not been read yet`);
    }
    return { kind: kindOfMember(member), evaluate: (struct) => struct.get(member), name };
  }

  private label(path: readonly string[]): Expression {
    const names = findEnum(path.slice(0, -1), this.scope.type, this.node);
    const label = path.at(-1) as string;
    const value = names.values.get(label);
    if (value !== undefined) return constant({ is: 'integer', names }, narrowInteger(value));
    return this.node.fail(`the enum ${names.name} has no ${label}${didYouMean(label, names.values.keys())}`);
  }

  private member(of: Expression, name: string, args: readonly Expression[]): Expression {
    const { node } = this;
    const { kind } = of;
    const read = memberReader(name, node);
    if (kind.is === 'any') return callOnAny(of, name, args, read, node);
    if (kind.is !== 'struct') return callMethod(of, name, args, node);
    if (args.length > 0) node.fail(`${name} takes no arguments`);
    const receiver = expect(of, 'struct', node);
    return { kind: this.kindIn(kind.types, name), evaluate: (struct) => read(receiver(struct)), name };
  }

  /** The kind of a name in a struct of one of these types. */
  private kindIn(types: readonly UserType[], name: string): Kind {
    if (name === '_io') return STREAM;
    if (name === '_root') return { is: 'struct', types: [...new Set(types.map(fileOf))] };
    if (name === '_parent') return union(types.map(kindOfParent));
    const members = types.flatMap((type) => type.members.get(name) ?? []);
    if (members.length > 0 || types.length === 0) return union(members.map(kindOfMember));
    const owners = types.map((type) => type.name).join(' or ');
    const isInOuter = types.some((type) => type.uses.some(({ owner }) => owner.members.has(name)));
    const known = types.flatMap((type) => [...type.members.keys()]);
    const advice = isInOuter ? `; did you mean _parent.${name}?` : didYouMean(name, known);
    return this.node.fail(`${owners} has no member ${name}${advice}`);
  }

  private cast(of: Syntax, kind: Kind): Expression {
    if (of.is === 'list' && (kind.is === 'bytes' || kind.is === 'array')) {
      return { ...this.list(of.items, kind.is === 'bytes'), kind };
    }
    const operand = this.compile(of);
    if (kind.is === 'integer' && ['boolean', 'float'].includes(operand.kind.is))
      return callMethod(operand, 'to_i', [], this.node);
    return { kind, evaluate: expect(operand, kind.is, this.node), name: operand.name };
  }

  private sizeOfType({ path }: TypeName, unit: number): Expression {
    const numeric = numericType(path.join('::'));
    const bits = numeric ? bitsOfDatatype(numeric) : bitsOfType(findType(path, this.scope.type, this.node));
    return this.size(bits, unit, path.join('::'));
  }

  private sizeOfValue(of: Syntax): Expression {
    const owner = of.is === 'member' ? this.compile(of.of).kind : this.self.kind;
    const isNamed = of.is === 'member' || of.is === 'name';
    const member = isNamed && owner.is === 'struct' ? owner.types[0]?.members.get(of.name) : undefined;
    if (member && member.cases.length > 0) return this.size(bitsOfMember(member), 8, member.id);
    const { kind, name = 'the value' } = this.compile(of);
    return this.size(kind.is === 'struct' && kind.types.length === 1 ? bitsOfType(kind.types[0]) : null, 8, name);
  }

  private size(bits: number | null, unit: number, subject: string): Expression {
    return constant(INTEGER, Math.ceil((bits ?? this.node.fail(`${subject} has no fixed size`)) / unit));
  }
}

function isByte(syntax: Syntax): boolean {
  return syntax.is === 'integer' && syntax.value >= 0n && syntax.value <= 0xffn;
}

function memberReader(name: string, node: Node): Evaluate {
  if (name === '_io') return (struct) => struct.io;
  if (name === '_root') return (struct) => struct.root;
  if (name === '_parent') return (struct) => struct.parent;
  return (struct: Struct): Value => {
    const { type } = struct.plan;
    const member = type.members.get(name);
    if (!member) throw undefinedAt(node, `${type.name} has no member ${name}`);
    return struct.get(member);
  };
}
