import type { Peer } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import type { Comparison } from './comparison.js';
import type { ByteOrder, Cursor } from './cursor.js';
import type { FieldTypes } from './field-types.js';
import type { Reader } from './reader.js';
import type { Redaction } from './redaction.js';
import type { Tracker, TrackerSetup } from './tracker.js';
import type { ValueTypes } from './value-type.js';

/** `yes`: chance bytes would hardly look like this. `maybe`: they fit, but only more messages can confirm it. */
export type Plausibility = 'no' | 'maybe' | 'yes';

export type PairKey = string | number | bigint;

/** Set with `-o PROTOCOL.NAME:VALUE`. */
export interface Option<T> {
  readonly about: string;
  readonly default: T;
  readonly choices?: readonly string[];
  /** The value is a path, and `parse` gets the file's text. */
  readonly file?: boolean;
  /** Every value that is given counts, in order. Otherwise the last one wins. */
  readonly repeatable?: boolean;
  /**
   * Throws an Error that says what is wrong. Without it, the option's value is the text. A repeatable option gets what
   * the values before this one gave, or else its default, as `earlier`.
   */
  parse?(text: string, earlier?: T): T;
}

/** Where in a connection the bytes at hand lie. */
export interface Place<State, Options> {
  readonly from: Peer;
  /** What both directions share. `frame` and `probe` only read it. */
  readonly state: State;
  readonly options: Options;
  /** These are the first bytes that this side sent on the connection, and the capture shows that they are. */
  readonly atStart: boolean;
}

/** The message being decoded. `Memo` is what a request leaves for its responses. */
export interface Draft<State, Memo, Options, Facts = unknown> extends Place<State, Options> {
  /** `UNKNOWN` until set. */
  type: string;
  /** What a request asks for within its type, such as which record a GET wants. Statistics give each a row. */
  subtype: string | null;
  /** One line for the list. A function is called only if the output needs it, before the next message. */
  info: string | (() => string);
  /** What the dissector's tracker is to know of this message. It must hold no view of the message's bytes. */
  facts: Facts | undefined;
  /** How often bytes of this connection have been lost so far. State learnt before a loss may be out of date. */
  readonly losses: number;
  /** An earlier request of this side is known to have been unanswered when this message began. */
  readonly pipelined: boolean;

  /**
   * Makes it a request. With `order` pairing the key is optional: it finds the pair again after a loss, if responses
   * repeat it. Call this early and fill the memo later, so that a broken request still pairs. An `optional` request
   * may go unanswered: in order, it takes only a response with its key.
   */
  request(key?: PairKey, memo?: Memo, optional?: boolean): void;
  /**
   * Makes it a response, and returns its request's memo if the request is known. `more` keeps the request open.
   * Call it before changing any state: if the request may be yet to come, decoding starts again later.
   * `fits` says whether this can be the response to a request. It is asked only where a loss left the order in doubt.
   */
  response(key?: PairKey, more?: boolean, fits?: (memo: Memo) => boolean): Memo | undefined;
  /** Makes it a message that is never answered. Without one of these three calls the role follows `from`. */
  oneway(): void;
  /** Says that only a connection's first message looks like this, so no earlier request was missed. */
  opensConnection(): void;
  /** Counts so many more bytes of `state` against `--max-memory`, or fewer, until the stream ends. */
  charge(bytes: number): void;
  /** Says that TLS starts here: all that either side sends after this message. Decoding goes on inside it. */
  startsTls(): void;
}

/** One protocol. The engine does all buffering, detection, recovery and pairing. */
export interface Dissector<State = unknown, Memo = unknown, Options = unknown, Facts = unknown> {
  /** Lower case, as used in filters and `-d`. */
  readonly name: string;
  /** As `-G protocols` shows it. */
  readonly title?: string;
  /** Usual server ports. They are hints: the content must still fit. */
  readonly ports?: readonly number[];
  readonly byteOrder: ByteOrder;
  /** Whether a response answers the request with its key, or the other side's oldest. `key` by default. */
  readonly pairing?: 'key' | 'order';
  readonly options?: { readonly [Name in keyof Options]: Option<Options[Name]> };
  /** The protocol's own findings. Their codes start with its name and a dot. */
  readonly findings?: readonly FindingKind[];
  /** Every type that `decode` sets. Filters refuse any other. Without it, any is accepted. */
  readonly messageTypes?: readonly string[];
  /** The names that filters may use. Without it, any name is accepted. */
  fields?(options: Options): FieldTypes;
  /** One line about each field that has one, for `-G fields`. */
  readonly fieldDocs?: Readonly<Record<string, string>>;
  /** How two runs of the protocol are compared. */
  comparison?(options: Options): Comparison;
  /** What `--as` can decode outside a message. Its fields are among `fields`. */
  types?(options: Options): ValueTypes;
  /** The types that it gives to `unpackAs`. A run checks them first, and their fields and findings become its own. */
  readonly uses?: readonly string[];
  /** @internal Where the user has written each name in `uses`, as `FILE:LINE`. */
  readonly placesOfUses?: Readonly<Record<string, string>>;
  /** @internal The description that it was made from, and all that this imports. No output may replace them. */
  readonly descriptionFiles?: readonly string[];
  /** @internal Its code is this package's, so its calls to the kit need no checks as it runs. */
  readonly isTrusted?: boolean;
  /** What `--redact` may show. Without it, only enums and the numbers whose names say that they are structure. */
  readonly redaction?: Redaction;
  createState?(options: Options): State;
  /** Called once a run, for checks that span messages and connections. */
  createTracker?(setup: TrackerSetup<Options>): Tracker<State, Facts>;
  /** What the tracker can tell with `-z PROTOCOL,NAME`: each name, with one line about it. */
  readonly statistics?: Readonly<Record<string, string>>;

  /**
   * Does a message plausibly start here? It is tried at every byte while looking for a boundary, so say `no` early.
   * The engine confirms the answer by decoding the message with a fresh state, and by probing after it.
   * Without it, a message is looked for only where a segment starts, and any that decodes counts as `maybe`.
   */
  probe?(head: Cursor, place: Place<State, Options>): Plausibility;
  /**
   * The length of the message that starts here, framing included, or null if its end cannot be known. It is called
   * again as more bytes come. `head.find`, `head.checkpoint` and `head.resume` spare it reading the same ones again.
   */
  frame(head: Cursor, place: Place<State, Options>): number | null;
  /** Reads the whole message, from its first byte. */
  decode(r: Reader, message: Draft<State, Memo, Options, Facts>): void;
}
