import type { Peer } from '../../../src/kit/index.js';
import type { Plans } from '../compile/plans.js';
import { type Enum, membersIn, switchOf, type UserType } from '../description/model.js';
import { findType } from '../description/names.js';
import type { Node } from '../description/node.js';
import { compile, compileAs } from '../expression/compiler.js';
import { shown } from '../expression/methods.js';
import { parseCall } from '../expression/parser.js';
import type { Evaluate, Plan } from '../parse/struct.js';
import type { Entry } from './reading.js';

export const SETTINGS = ['ports', 'client', 'server', 'type', 'key', 'info', 'oneway', 'more', 'error'];

/** What `-binproto` says of the messages that one side sends. */
export interface Side extends Entry {
  readonly type: Evaluate<string>;
  /** The enum that `type` gives a name of, if it does. */
  readonly typeNames: Enum | undefined;
  readonly key: Evaluate<string> | undefined;
  readonly info: Evaluate<string> | undefined;
  readonly oneway: Evaluate<boolean> | undefined;
  readonly more: Evaluate<boolean> | undefined;
  readonly error: Evaluate<boolean> | undefined;
}

export function entryOf(type: UserType, file: UserType, plans: Plans, named: Node): Entry {
  if (membersIn(type, 'parameter').length > 0) named.fail(`${type.name} has params, and so cannot be a message`);
  const byteOrder = file.meta?.get('endian')?.prose === 'le' ? 'little' : 'big';
  return { plan: plans.get(type) as Plan, root: plans.get(file) as Plan, byteOrder };
}

export function compileSide(peer: Peer, file: UserType, plans: Plans): Side {
  const settings = file.meta?.get('-binproto');
  const named = settings?.get(peer);
  const type = named ? findType(parseCall(named).path, file, named) : messageTypeOf(file);
  const scope = { type };
  /** A setting is one expression, or a map that has one for each side. */
  const setting = (name: string): Node | undefined => {
    const node = settings?.get(name);
    return node?.isMap ? node.allow(['client', 'server']).get(peer) : node;
  };
  const [key, info] = ['key', 'info'].map(setting).map((node) => node && shown(compile(node, scope), node));
  const [oneway, more, error] = ['oneway', 'more', 'error']
    .map(setting)
    .map((node) => node && compileAs('boolean', node, scope));
  return {
    ...entryOf(type, file, plans, named ?? file.node),
    ...compileType(setting('type'), type),
    key,
    info,
    oneway,
    more,
    error,
  };
}

/** A file that is nothing but one type repeated to its end describes a stream of those. */
function messageTypeOf(file: UserType): UserType {
  const [only, ...others] = membersIn(file, 'sequence');
  const isStream = only?.node.get('repeat')?.text === 'eos' && others.length === 0 && only.cases.length === 1;
  const type = isStream && !only.node.get('size') ? only.cases[0].type : undefined;
  return type?.is === 'struct' && type.args.length === 0 ? type.type : file;
}

/** Without a setting, the first switch on an enum gives the type. Failing that, it is the user type's name. */
function compileType(given: Node | undefined, type: UserType): Pick<Side, 'type' | 'typeNames'> {
  const switches = membersIn(type, 'sequence').flatMap((member) => {
    const as = member.node.get('-binproto-as');
    const on = switchOf(member) ?? (as?.isMap ? as.get('switch-on') : undefined);
    return on && !member.node.get('repeat') ? [on] : [];
  });
  for (const node of given ? [given] : switches) {
    const expression = compile(node, { type });
    const typeNames = expression.kind.is === 'integer' ? expression.kind.names : undefined;
    if (given || typeNames) return { type: shown(expression, node), typeNames };
  }
  return { type: () => type.name, typeNames: undefined };
}

export function portsOf(file: UserType): number[] {
  const ports = file.meta?.get('-binproto')?.get('ports');
  return (ports?.isList ? ports.items : ports ? [ports] : []).map((node) => {
    const port = Number(node.text);
    return Number.isInteger(port) && port > 0 && port < 65_536 ? port : node.fail(`${node.text} is no port number`);
  });
}
