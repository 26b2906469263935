import { narrowInteger, plural } from '../../../src/kit/index.js';
import { type Datatype, fileOf, type Member, membersIn, switchOf, type UserType } from '../description/model.js';
import { enumOf } from '../description/names.js';
import { compile, compileAs, kindOfMember } from '../expression/compiler.js';
import { describe, fits } from '../expression/kinds.js';
import { compileSwitch } from '../expression/switch.js';
import { decodeText } from '../parse/encodings.js';
import { asFailure, Failure } from '../parse/failure.js';
import type { Processes } from '../parse/process.js';
import { type Evaluate, type Fill, type Plan, Slot, Struct } from '../parse/struct.js';
import { compileCheck } from './checks.js';
import { compileContent, encodingOf, type ReadContent } from './content.js';

/** What compiling a member needs of the whole description. */
export interface Surroundings {
  readonly plans: ReadonlyMap<UserType, Plan>;
  readonly processes: Processes;
}

type Of<Is extends Datatype['is']> = Extract<Datatype, { is: Is }>;

/** Reads a member once: the whole of it, or one of its repetitions. */
export function compileItem(member: Member, surroundings: Surroundings): Fill {
  const on = switchOf(member);
  const branches = member.cases.map((each) => ({
    label: each.label,
    result: { type: each.type, fill: compileDatatype(each.type, member, surroundings) },
  }));
  const pick = on && compileSwitch(on, branches, { type: member.owner, member });
  const check = compileCheck(member);
  return (struct, io, slot) => {
    const picked = pick ? pick(struct) : branches[0].result;
    if (!picked) {
      slot.value = null;
      return;
    }
    slot.io = io;
    slot.type = picked.type;
    slot.start = io.at;
    picked.fill(struct, io, slot);
    slot.end = io.at;
    if (!check || io.run.isFraming) return;
    struct.current = slot.value ?? null;
    const problem = check(struct.current, struct);
    if (problem === undefined) return;
    io.run.isInvalid = true;
    slot.failure ??= new Failure('malformed', problem);
  };
}

function compileDatatype(type: Datatype, member: Member, surroundings: Surroundings): Fill {
  const { node, id } = member;
  const isInteger = type.is === 'bits' || (type.is === 'number' && !type.name.startsWith('f'));
  if (!isInteger) node.get('enum')?.fail(`only an integer can have an enum, and ${id} is none`);
  if (type.is === 'number' || type.is === 'bits') {
    if (!switchOf(member)) node.get('size')?.fail(`${id} is a number, whose size is given by its type`);
    return type.is === 'number' ? numberReader(type) : bitsReader(type, type.bits === 1 && !enumOf(member));
  }
  const content = compileContent(member, type, surroundings.processes);
  if (type.is === 'struct') return structReader(type, member, content, surroundings);
  if (!content) return node.fail(`${id} needs one of size, size-eos and terminator`);
  const encoding = type.is === 'text' ? encodingOf(member) : undefined;
  return (struct, io, slot) => {
    const inner = content(struct, io);
    const bytes = inner.slice(inner.start, inner.end);
    if (encoding) io.run.spend(bytes.length);
    slot.content = inner;
    slot.value = encoding ? decodeText(encoding, bytes) : bytes;
  };
}

function numberReader({ name, bits, order }: Of<'number'>): Fill {
  const length = bits / 8;
  return (struct, io, slot) => {
    const cursor = io.take(length);
    cursor.byteOrder = ((order ?? struct.byteOrder) === 'big') !== io.run.isSwapped ? 'big' : 'little';
    const value = cursor[name]();
    slot.value = typeof value === 'bigint' ? narrowInteger(value) : value;
  };
}

function bitsReader({ bits, order }: Of<'bits'>, isBoolean: boolean): Fill {
  return (_struct, io, slot) => {
    const value = io.bits(bits, order);
    slot.value = isBoolean ? value === 1 : value;
    slot.unreadBits = io.unreadBits;
  };
}

function structReader(
  type: Of<'struct'>,
  member: Member,
  content: ReadContent | undefined,
  { plans }: Surroundings,
): Fill {
  const plan = plans.get(type.type) as Plan;
  const args = compileArguments(type, member);
  const isImported = fileOf(type.type) !== fileOf(member.owner);
  const parentOf = compileParent(member, isImported);
  return (struct, io, slot) => {
    const inner = content ? content(struct, io) : io;
    const child = new Struct(plan, inner, parentOf(struct), isImported ? null : struct.root, struct.byteOrder);
    for (let index = 0; index < args.length; index++) {
      const parameter = new Slot();
      parameter.value = args[index](struct);
      child.slots[index] = parameter;
    }
    slot.value = child;
    if (!content) return child.read();
    slot.content = inner;
    slot.end = io.at;
    try {
      child.read();
    } catch (thrown) {
      // Its end is known, so what follows it can still be read.
      if (!asFailure(thrown).isLocal) throw thrown;
      slot.failure = asFailure(thrown);
      io.run.isInvalid = true;
    }
  };
}

function compileArguments({ type, args, node }: Of<'struct'>, member: Member): Evaluate[] {
  const parameters = membersIn(type, 'parameter');
  if (args.length !== parameters.length) {
    node.fail(`${type.name} takes ${plural(parameters.length, 'argument')}, but is given ${args.length}`);
  }
  return parameters.map((parameter, index) => {
    const wanted = kindOfMember(parameter);
    const isByteList = wanted.is === 'array' && args[index].is === 'list';
    const syntax = isByteList
      ? ({ is: 'cast', of: args[index], type: { path: ['any'], isArray: true } } as const)
      : args[index];
    const { kind, evaluate } = compile(node, { type: member.owner, member }, syntax);
    if (fits(kind, wanted.is)) return evaluate;
    return node.fail(`${parameter.id} of ${type.name} is given ${describe(kind)}, but must be ${describe(wanted)}`);
  });
}

function compileParent(member: Member, isImported: boolean): Evaluate<Struct | null> {
  const parent = member.node.get('parent');
  if (!parent) return isImported ? () => null : (struct) => struct;
  return parent.text === 'false' ? () => null : compileAs('struct', parent, { type: member.owner, member });
}
