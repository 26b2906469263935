import type { Endpoint, Peer } from './endpoint.js';
import type { Field } from './field.js';
import type { MessageFinding } from './finding.js';
import type { Time } from './time.js';

export type Role = 'request' | 'response' | 'oneway';

export interface OfferedObject {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** A decoded message. Its bytes, fields, objects and info are valid only during the call that hands it over. */
export interface Message {
  /** From 1, in the order completed. */
  readonly number: number;
  readonly packet: number | null;
  readonly time: Time | null;
  /** Seconds since the first packet. */
  readonly relativeTime: number | null;
  readonly stream: number;
  /** What a dump calls the stream. */
  readonly streamLabel: string | null;
  readonly source: Endpoint | null;
  readonly destination: Endpoint | null;
  readonly from: Peer;
  /** In this direction's byte stream. */
  readonly offset: number;
  readonly length: number;
  /** Shorter than `length` when a gap cuts the message. */
  readonly bytes: Uint8Array;
  readonly protocol: string;
  readonly type: string;
  readonly role: Role;
  readonly responseTo: number | null;
  /** The type of the request that it answers. */
  readonly requestType: string | null;
  readonly latencyMs: number | null;
  /** May hold any captured character. */
  readonly info: string;
  /** The top of the tree, or as much of it as was wanted. */
  readonly fields: readonly Field[];
  readonly findings: readonly MessageFinding[];
  readonly objects: readonly OfferedObject[];
}
