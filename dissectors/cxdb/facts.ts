/** What decoding leaves for a reply and for the model. Nothing here is a view of a message's bytes. */
import type { Glimpse } from '../../src/kit/index.js';

/** The id of a context, turn or session: a number as long as that is exact. */
export type Id = number | bigint;

/** A hash as 32-bit words. They are ten times quicker to make than a string, and smaller than a Uint8Array. */
export type PackedHash = readonly number[];

/** What a message says of a turn's payload. */
export interface TurnContent {
  readonly hash: PackedHash;
  /** The fingerprint of its type id, version, encoding and length. */
  readonly type: number;
  /** Clipped. */
  readonly typeId: string;
  readonly version: number;
  readonly length: number;
  readonly glimpse: Glimpse | undefined;
}

export interface DirectoryEntry {
  readonly name: string;
  readonly hash: PackedHash;
}

/** `unreadable`: it has digit strings for keys. */
export type Metadata = 'readable' | 'unreadable';

/** The members are filled as the request is read, so a broken one has the first few. */
export class Request {
  readonly type: string;
  readonly id: bigint;
  context: Id | null = null;
  /** The base of a new context, the parent of an append, or the turn that gets a tree. */
  turn: Id | null = null;
  /** The hash that the reply must repeat. */
  hash: PackedHash | null = null;
  /** Of GET_LAST. */
  limit = 0;
  withPayloads: boolean | null = null;
  /** Of PUT_BLOB, if the blob is a directory. */
  entries: readonly DirectoryEntry[] | null = null;
  /** Of HELLO, if it has a tag: the layout that holds it. */
  tagLayout: 'real' | 'spec' | null = null;
  /** Of APPEND_TURN, once its payload is read. */
  append: Append | null = null;

  constructor(type: string, id: bigint) {
    this.type = type;
    this.id = id;
  }
}

/** An idempotency key in its context, as two independent numbers. */
export interface Key {
  readonly fingerprint: number;
  readonly check: number;
}

export interface Append {
  readonly content: TurnContent;
  /** How the payload differs from its type, as sentences. */
  readonly misfits: readonly string[];
  readonly metadata: Metadata | null;
  key: Key | null;
  root: PackedHash | null;
}

export interface ListedTurn {
  readonly id: Id;
  readonly parent: Id;
  readonly depth: number;
  readonly content: TurnContent;
}

export type Reply =
  | { readonly kind: 'hello'; readonly session: Id; readonly isInSpecLayout: boolean }
  | HeadReply
  | ListReply
  | { readonly kind: 'attachment'; readonly turn: Id }
  | { readonly kind: 'stored blob'; readonly wasNew: boolean }
  | { readonly kind: 'blob' }
  | { readonly kind: 'error' };

/** Of CTX_CREATE, CTX_FORK, GET_HEAD and APPEND_TURN. Turn 0 is the head of an empty context. */
export interface HeadReply {
  readonly kind: 'head';
  readonly context: Id;
  readonly turn: Id;
  readonly depth: number;
}

export interface ListReply {
  readonly kind: 'list';
  readonly count: number;
  /** Oldest first. Of a very long list, only the newest. */
  readonly turns: readonly ListedTurn[];
}

export type Facts = Request | Reply;
