import type { Endpoint, Peer } from '../model/endpoint.js';
import type { Diagnosis, FindingKind } from '../model/finding.js';
import type { Role } from '../model/message-head.js';
import type { Time } from '../model/time.js';

/** One connection. The object stays the same until `streamEnded`, so it can be a key. */
export interface TrackedStream<State> {
  readonly number: number;
  /** Null where a dump names no addresses. */
  readonly client: Endpoint | null;
  readonly server: Endpoint | null;
  /** The server that a proxy was asked for, if `server` is one. */
  readonly target: Endpoint | null;
  /** What a dump calls the stream. */
  readonly label: string | null;
  /** What `createState` made for it. */
  readonly state: State;
  /** Whether the input shows both directions from their first byte. */
  readonly seenFromStart: boolean;
}

export interface FindingDetails extends Partial<Diagnosis> {
  /** The name of the field at fault. */
  readonly field?: string;
}

interface Tracked<Facts> {
  /** Messages are numbered across all streams, in the order in which they were completed and handed over. */
  readonly number: number;
  /** Of its last byte. A stream may hand a message over late, so these order two streams more exactly than `number`. */
  readonly packet: number | null;
  readonly time: Time | null;
  readonly type: string;
  readonly from: Peer;
  /** What `decode` left in `message.facts`. */
  readonly facts: Facts | undefined;
  /** Raises a finding on this message. After the call that handed the message over, it is a late finding. */
  report(kind: FindingKind, text: string, details?: FindingDetails): void;
}

/** It may be kept. */
export interface TrackedRequest<Facts> extends Tracked<Facts> {}

/** It is valid only during the call, but `facts`, `request` and `stream` may be kept. */
export interface TrackedMessage<State, Facts> extends Tracked<Facts> {
  readonly stream: TrackedStream<State>;
  readonly role: Role;
  /** For a response, its request if that is known. For a request, the object that its responses will have here. */
  readonly request: TrackedRequest<Facts> | null;
  /** All its bytes were there, and none of its findings so far is an error. */
  readonly isSound: boolean;
}

/** What `-z PROTOCOL,NAME` gives. */
export interface TrackerStatistic {
  /** For the terminal. They may hold captured text, which the output makes safe. */
  readonly lines: readonly string[];
  /** For JSON: anything that `JSON.stringify` takes. */
  readonly data: unknown;
}

export interface TrackerSetup<Options> {
  readonly options: Options;
  /** The names of the dissector's `statistics` that were asked for. */
  readonly statistics: ReadonlySet<string>;
  /** Counts so many more bytes of the tracker's state against `--max-memory`, or fewer. */
  charge(bytes: number): void;
}

/** Checks what spans messages and connections. A run has one for each protocol, and its state must be bounded. */
export interface Tracker<State = unknown, Facts = unknown> {
  /** Sees each real message once, after `decode` and before any filter. It never sees a trial decoding. */
  message(message: TrackedMessage<State, Facts>): void;
  /** Messages that this peer sent, or parts of them, are missing or could not be decoded. */
  loss?(stream: TrackedStream<State>, from: Peer): void;
  /** May name the reason why the server closed the connection on this request. */
  explainDrop?(request: TrackedRequest<Facts>, stream: TrackedStream<State>): Diagnosis | undefined;
  /** `open` has the requests that no captured response completed, oldest first. They may still have taken effect. */
  streamEnded?(stream: TrackedStream<State>, open: readonly TrackedRequest<Facts>[]): void;
  /** The run is past `--max-memory`: free about so many bytes, and give them back with `charge`. */
  forget?(bytes: number): void;
  /** Called after the last stream has ended, once for each name in `TrackerSetup.statistics`. */
  statistic?(name: string): TrackerStatistic;
}
