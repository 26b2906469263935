import type { Draft, PairKey } from '../kit/dissector.js';
import type { Peer } from '../model/endpoint.js';
import type { Role } from '../model/message-head.js';
import type { OpenRequest } from './pair/open-request.js';

export const UNKNOWN = 'UNKNOWN';

/** Thrown through a dissector to put a response off until its request has had the chance to arrive. */
export const POSTPONE: unique symbol = Symbol('postpone');

export interface RequestFinder {
  /** May throw `POSTPONE`. */
  findRequest(key: PairKey | undefined, fits: ((memo: unknown) => boolean) | undefined): OpenRequest | null;
}

/** Collects what a dissector says of a message. One object serves message after message. */
export class MessageDraft implements Draft<unknown, unknown, unknown> {
  from: Peer;
  state: unknown;
  readonly options: unknown;
  /** Null on trial, when a response pairs with nothing. */
  finder: RequestFinder | null = null;
  atStart = false;
  type: string = UNKNOWN;
  subtype: string | null = null;
  info: string | (() => string) = '';
  facts: unknown;
  losses = 0;
  pipelined = false;
  role: Role | null = null;
  key: PairKey | undefined;
  memo: unknown;
  optional = false;
  more = false;
  /** The request that this response answers. */
  answers: OpenRequest | null = null;
  opens = false;
  endsClearText = false;
  charged = 0;

  constructor(from: Peer, state: unknown, options: unknown) {
    this.from = from;
    this.state = state;
    this.options = options;
  }

  reset(): void {
    this.type = UNKNOWN;
    this.info = '';
    this.subtype = this.role = this.answers = null;
    this.key = this.memo = this.facts = undefined;
    this.more = this.opens = this.endsClearText = false;
    this.charged = 0;
  }

  request(key?: PairKey, memo?: unknown, optional = false): void {
    this.role = 'request';
    this.key = key;
    this.memo = memo;
    this.optional = optional;
  }

  response(key?: PairKey, more = false, fits?: (memo: unknown) => boolean): unknown {
    this.role = 'response';
    this.key = key;
    this.more = more;
    this.answers = this.finder?.findRequest(key, fits) ?? null;
    return this.answers?.memo;
  }

  oneway(): void {
    this.role = 'oneway';
  }

  opensConnection(): void {
    this.opens = true;
  }

  charge(bytes: number): void {
    if (Number.isFinite(bytes)) this.charged += bytes;
  }

  startsTls(): void {
    this.endsClearText = true;
  }
}
