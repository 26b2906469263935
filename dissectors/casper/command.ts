import { type Draft, type FieldNames, type Group, type Reader, UNKNOWN_TYPE } from '../../src/kit/index.js';
import type { Connection, Facts } from './chain.js';
import type { CasperOptions, Context } from './context.js';
import type { SentRequest } from './echo.js';
import { UNSUPPORTED_VERSION } from './findings.js';
import { COMMAND_NAMES, GET, MESSAGE_TYPES, VERSION } from './header.js';
import { get } from './layouts/get.js';
import { transaction } from './layouts/transaction.js';
import { subtypeOf } from './read-query.js';

export type Message = Draft<Connection, SentRequest, CasperOptions, Facts>;

export interface Command {
  readonly tag: number;
  readonly body: unknown;
}

export function readVersion(r: Reader): void {
  const version = r.u16('version');
  if (version !== VERSION) r.report(UNSUPPORTED_VERSION, `the version is ${version}, not ${VERSION}`, 'version');
}

/** A request after its length, as it is sent or as it is echoed. */
export function readCommand(r: Reader, message: Message, cx: Context): Command {
  readVersion(r);
  const tag = r.u8('type_tag', COMMAND_NAMES);
  const type = MESSAGE_TYPES[tag];
  if (type) message.type = type;
  r.u16('id');
  if (!type) r.fail(`the command ${tag} is not known`, UNKNOWN_TYPE);
  if (tag !== GET) return { tag, body: transaction.read(r, 'transaction', cx, r.position) };
  const body = get.fill(r, cx);
  message.subtype = subtypeOf(body);
  return { tag, body };
}

export function showCommand({ tag, body }: Command): string {
  const layout: Group = tag === GET ? get : transaction;
  return layout.show(body);
}

export function declareCommand(names: FieldNames): void {
  for (const name of ['length', 'version', 'id']) names.add(name, 'integer');
  names.add('type_tag', COMMAND_NAMES);
  get.declareMembers(names);
  transaction.declare('transaction', names);
}
