import type { Draft } from '../../src/kit/index.js';
import type { Connection } from './connection.js';
import type { Integer } from './leader.js';
import type { Instance, Member, Subscription } from './objects.js';
import { CODES, type Code } from './protocol.js';

export type Message = Draft<Connection, RequestMemo, unknown>;

/** What a request leaves for its response. It is filled as far as the request can be read. */
export class RequestMemo {
  readonly number: number;
  readonly code: Code;
  object: Instance | undefined = undefined;
  member: Member | undefined = undefined;
  cursor: Integer | undefined = undefined;
  /** Where the request is counted as pending, if it subscribes or watches. */
  subscription: Subscription | undefined = undefined;
  /** The versions that an INIT offers. */
  offer: { readonly major: Integer; readonly lowest: Integer; readonly highest: Integer } | undefined = undefined;
  /** What follows the member in Info: the brackets of a call, or the place of an element. */
  suffix = '';

  constructor(number: number) {
    this.number = number;
    this.code = CODES[number];
  }

  /** Names the request's target for Info. It is empty if the request has none. */
  toString(): string {
    if (this.cursor !== undefined) return `cursor ${this.cursor}${this.member ? ` on ${this.member}` : ''}`;
    return this.member ? this.member.toString() + this.suffix : (this.object?.toString() ?? '');
  }
}
