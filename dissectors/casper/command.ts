import { type Draft, type FieldNames, type Group, type Reader, UNKNOWN_TYPE } from '../../src/kit/index.js';
import type { Connection, Facts } from './chain.js';
import type { CasperOptions, Context } from './context.js';
import { UNSUPPORTED_VERSION } from './findings.js';
import { COMMAND_NAMES, GET, MESSAGE_TYPES, VERSION } from './header.js';
import { type Get, get } from './layouts/get.js';
import { transaction } from './layouts/transaction.js';
import type { Query } from './query.js';
import { queryOf, subtypeOf } from './read-query.js';
import type { SentRequest } from './sent-request.js';

export type Message = Draft<Connection, SentRequest, CasperOptions, Facts>;

/** A request that has been read. It is valid only while its message is handled. */
export class Command {
  readonly tag: number;
  private readonly body: unknown;

  constructor(tag: number, body: unknown) {
    this.tag = tag;
    this.body = body;
  }

  get summary(): string {
    const layout: Group = this.tag === GET ? get : transaction;
    return layout.show(this.body);
  }

  /** `hash` is the one that the layouts noted as they read the request. */
  query(hash: Uint8Array | undefined): Query {
    const query = this.tag === GET ? queryOf(this.body as Get) : {};
    if (hash) query.hash = hash;
    return query;
  }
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
  if (tag !== GET) return new Command(tag, transaction.read(r, 'transaction', cx, r.position));
  const body = get.fill(r, cx);
  message.subtype = subtypeOf(body);
  return new Command(tag, body);
}

export function declareCommand(names: FieldNames): void {
  for (const name of ['length', 'version', 'id']) names.add(name, 'integer');
  names.add('type_tag', COMMAND_NAMES);
  get.declareMembers(names);
  transaction.declare('transaction', names);
}
