import { type Datatype, inherited, type Member } from '../description/model.js';
import type { Node } from '../description/node.js';
import { byteOf, contentsOf } from '../description/sizes.js';
import { compile, compileAs } from '../expression/compiler.js';
import { expect } from '../expression/kinds.js';
import { parseCall } from '../expression/parser.js';
import { type Encoding, findEncoding } from '../parse/encodings.js';
import { Failure } from '../parse/failure.js';
import { PROCESSES, type Processes } from '../parse/process.js';
import { indexOf, Stream } from '../parse/stream.js';
import type { Struct, Value } from '../parse/struct.js';

/** Moves past a member's bytes, and returns those that make up its value. */
export type ReadContent = (struct: Struct, io: Stream) => Stream;
export type Measure = (struct: Struct, io: Stream) => number;

export function encodingOf({ node, owner, id }: Member): Encoding {
  const name =
    node.get('encoding') ?? inherited(owner, 'encoding') ?? node.fail(`${id} needs an encoding, here or in meta`);
  return findEncoding(name.text) ?? name.fail(`the encoding ${JSON.stringify(name.text)} is not known`);
}

/** The length of a member's bytes, where one of its keys gives that. */
export function compileSize(member: Member): Measure | undefined {
  const { node, owner } = member;
  const [contents, size, isToEnd] = [node.get('contents'), node.get('size'), node.get('size-eos')?.flag];
  if (isToEnd && size) size.fail('only one of size and size-eos may be given');
  if (isToEnd) return (_struct, io) => Math.max(0, io.end - io.at);
  if (contents && !size) {
    const { length } = contentsOf(contents);
    return () => length;
  }
  const evaluate = size && compileAs('integer', size, { type: owner, member });
  return evaluate && ((struct) => Number(evaluate(struct)));
}

/** Undefined if nothing says where the member ends. */
export function compileContent(member: Member, type: Datatype, own: Processes): ReadContent | undefined {
  const { node } = member;
  const size = compileSize(member);
  const terminator = terminatorOf(member, type);
  const read = size ? sized(size, terminator, node) : terminator && terminated(terminator, node);
  const process = node.get('process');
  if (!process) return read;
  if (!read) return process.fail('process needs one of size, size-eos and terminator');
  return processed(read, process, member, own);
}

function terminatorOf(member: Member, type: Datatype): Uint8Array | undefined {
  const given = member.node.get('terminator');
  if (given?.isList && given.items.length === 0) given.fail('terminator has no bytes');
  if (given) return Uint8Array.from(given.isList ? given.items : [given], byteOf);
  return type.is === 'text' && type.isTerminated ? new Uint8Array(encodingOf(member).unit) : undefined;
}

function sized(size: Measure, terminator: Uint8Array | undefined, node: Node): ReadContent {
  const padRight = node.get('pad-right');
  const padding = padRight && byteOf(padRight);
  const included = terminator && node.get('include')?.flag ? terminator.length : 0;
  return (struct, io) => {
    const start = io.skip(size(struct, io));
    if (!terminator && padding === undefined) return new Stream(io.run, io.source, start, io.at);
    const bytes = io.slice(start, io.at);
    io.run.spend(bytes.length);
    const found = terminator ? indexOf(bytes, terminator) : -1;
    let length = found < 0 ? bytes.length : found + included;
    if (found < 0) while (length > 0 && bytes[length - 1] === padding) length--;
    return new Stream(io.run, io.source, start, start + length);
  };
}

function terminated(terminator: Uint8Array, node: Node): ReadContent {
  const isRequired = node.get('eos-error')?.flag ?? true;
  const included = node.get('include')?.flag ? terminator.length : 0;
  const consumed = (node.get('consume')?.flag ?? true) ? terminator.length : 0;
  return (_struct, io) => {
    const found = io.find(terminator, isRequired);
    const start = io.skip(found < 0 ? Math.max(0, io.end - io.at) : found + consumed);
    return new Stream(io.run, io.source, start, found < 0 ? io.at : start + found + included);
  };
}

function processed(read: ReadContent, node: Node, member: Member, own: Processes): ReadContent {
  const call = parseCall(node);
  const name = call.path.join('.');
  const known = { ...PROCESSES, ...own };
  if (!Object.hasOwn(known, name))
    node.fail(`the process ${name} is not known; there are ${Object.keys(known).join(', ')}`);
  const apply = known[name] as (bytes: Uint8Array, ...args: Value[]) => Uint8Array;
  const isBuiltIn = !Object.hasOwn(own, name);
  if (isBuiltIn && call.args.length !== apply.length - 1) {
    node.fail(`${name} takes ${apply.length > 1 ? 'one argument' : 'no arguments'}`);
  }
  const args = call.args.map((syntax) => {
    const arg = compile(node, { type: member.owner, member }, syntax);
    return expect(arg, !isBuiltIn ? 'any' : name === 'xor' && arg.kind.is === 'bytes' ? 'bytes' : 'integer', node);
  });
  return (struct, io) => {
    const { start, end } = read(struct, io);
    const values = args.map((arg) => arg(struct));
    const bytes = io.slice(start, end);
    try {
      const result = apply(bytes, ...values);
      io.run.spend(Math.max(bytes.length, result.length));
      return Stream.over(io.run, result);
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      throw new Failure('malformed', `${name} fails on ${member.id}: ${error.message}`);
    }
  };
}
