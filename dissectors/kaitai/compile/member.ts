import type { Member } from '../description/model.js';
import { casesOf } from '../description/names.js';
import { bitsOfItem } from '../description/sizes.js';
import { compile, compileAs, kindOfItem, kindOfMember, type Scope } from '../expression/compiler.js';
import { compileSwitch } from '../expression/switch.js';
import { Failure } from '../parse/failure.js';
import type { Stream } from '../parse/stream.js';
import { type Fill, Slot, type Step, type Struct, type Value } from '../parse/struct.js';
import { compileSize, type Measure } from './content.js';
import { compileItem, type Surroundings } from './item.js';

export function compileMember(member: Member, surroundings: Surroundings): Step {
  const scope = { type: member.owner, member };
  const fill = compileFill(member, scope, surroundings);
  const condition = member.node.get('if');
  const kind = kindOfMember(member);
  const item = kind.is === 'array' ? kind.of : kind;
  return {
    member,
    fill: condition ? conditional(fill, compileAs('boolean', condition, scope)) : fill,
    names: item.is === 'integer' ? item.names : undefined,
    contentType: compileContentType(member, scope),
  };
}

function compileFill(member: Member, scope: Scope, surroundings: Surroundings): Fill {
  // A parameter is filled by the member that passes it.
  if (member.role === 'parameter') return () => {};
  if (member.role === 'value') return computed(member, scope);
  const fill = repeated(compileItem(member, surroundings), member, scope);
  return member.role === 'sequence' ? skippable(fill, member, scope) : positioned(fill, member, scope);
}

function conditional(fill: Fill, holds: (struct: Struct) => boolean): Fill {
  return (struct, io, slot) => {
    if (holds(struct)) fill(struct, io, slot);
    else slot.value = null;
  };
}

function computed({ node }: Member, scope: Scope): Fill {
  const value = node.require('value');
  const evaluate = node.get('enum') ? compileAs('integer', value, scope) : compile(value, scope).evaluate;
  return (struct, _io, slot) => {
    slot.value = evaluate(struct);
  };
}

function positioned(fill: Fill, { node, id }: Member, scope: Scope): Fill {
  const [stream, pos] = [node.get('io'), node.get('pos')];
  const streamOf = stream && compileAs('stream', stream, scope);
  const positionOf = pos && compileAs('integer', pos, scope);
  return (struct, own, slot) => {
    const io = streamOf ? streamOf(struct) : own;
    const position = positionOf ? Number(positionOf(struct)) : io.at - io.start;
    if (position < 0) throw new Failure('malformed', `${id} has the position ${position}`);
    fillAt(io.start + position, fill, struct, io, slot);
  };
}

/** Reads elsewhere in the stream, and comes back. */
function fillAt(start: number, fill: Fill, struct: Struct, io: Stream, slot: Slot): void {
  const { at, unreadBits } = io;
  io.at = start;
  io.unreadBits = 0;
  try {
    fill(struct, io, slot);
  } finally {
    io.at = at;
    io.unreadBits = unreadBits;
  }
}

function repeated(item: Fill, member: Member, scope: Scope): Fill {
  const { node, id } = member;
  const repeat = node.get('repeat')?.choice({ eos: 'eos', expr: 'expr', until: 'until' });
  for (const way of ['expr', 'until'])
    if (repeat !== way) node.get(`repeat-${way}`)?.fail(`repeat-${way} needs repeat: ${way}`);
  if (!repeat) return item;
  const countOf = repeat === 'expr' ? compileAs('integer', node.require('repeat-expr'), scope) : undefined;
  const isLast =
    repeat === 'until'
      ? compileAs('boolean', node.require('repeat-until'), { ...scope, current: kindOfItem(member) })
      : undefined;
  return (struct, io, slot) => {
    const count = countOf ? Number(countOf(struct)) : Number.POSITIVE_INFINITY;
    const values: Value[] = [];
    slot.io = io;
    slot.start = io.at;
    slot.items = [];
    slot.value = values;
    for (let index = 0; index < count && !(repeat === 'eos' && io.isAtEnd); index++) {
      const each = new Slot();
      const { at, unreadBits } = io;
      slot.items.push(each);
      struct.index = index;
      io.run.member = id;
      io.run.countValue();
      item(struct, io, each);
      struct.current = each.value ?? null;
      values.push(struct.current);
      if (isLast?.(struct)) break;
      if (io.at !== at || io.unreadBits !== unreadBits) continue;
      if (repeat === 'eos' && each.value === null) throw new Failure('malformed', `${id} at offset ${at} fits no case`);
      io.run.countEmptyItem(id);
    }
    slot.end = io.at;
  };
}

/** The length of a member that can be passed without reading it. */
function compileExtent(member: Member, scope: Scope): Measure | undefined {
  const { node, cases } = member;
  const bits = bitsOfItem(member);
  const isWhole =
    bits !== null && cases.every(({ type }) => type.is !== 'bits' && (type.is !== 'struct' || node.get('size')));
  const count = node.get('repeat-expr');
  if (count && isWhole) {
    const countOf = compileAs('integer', count, scope);
    return (struct) => (Math.max(0, Number(countOf(struct))) * bits) / 8;
  }
  if (node.get('repeat')) return undefined;
  if (isWhole) return () => bits / 8;
  return cases.some(({ type }) => type.is === 'number' || type.is === 'bits') ? undefined : compileSize(member);
}

/** Framing passes over what it can, so that it knows a message's length before the whole of it has come. */
function skippable(fill: Fill, member: Member, scope: Scope): Fill {
  const extentOf = compileExtent(member, scope);
  if (!extentOf) return fill;
  const isCheap = member.cases[0].type.is === 'number' && !member.node.get('repeat');
  return (struct, io, slot) => {
    if (!io.run.isFraming || (isCheap && io.at + 8 <= io.source.available)) fill(struct, io, slot);
    else slot.deferred = fillAt.bind(null, io.skip(extentOf(struct, io)), fill, struct, io, slot);
  };
}

/** The names that `-binproto-as` may give: one, or the cases of a switch. */
export function contentTypesOf({ node }: Member): ReturnType<typeof casesOf> {
  const as = node.get('-binproto-as');
  return as?.isMap ? casesOf(as) : as ? [{ label: null, value: as }] : [];
}

function compileContentType(member: Member, scope: Scope): Step['contentType'] {
  const { node, cases, id } = member;
  const as = node.get('-binproto-as');
  if (!as) return undefined;
  const hasEnd = ['size', 'size-eos', 'terminator'].some((key) => node.get(key)) || cases[0].type.is === 'text';
  if (!hasEnd) as.fail(`-binproto-as needs the bytes of ${id} to end by size, size-eos or terminator`);
  if (!as.isMap) {
    const { text } = as;
    return () => text;
  }
  const branches = contentTypesOf(member).map(({ label, value }) => ({ label, result: value.text }));
  return compileSwitch(as.require('switch-on'), branches, scope);
}
