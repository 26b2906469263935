import type { Endpoint, Side } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { Close } from '../../model/stream.js';

export const CLIENT: Side = 0;
export const SERVER: Side = 1;

export interface ConnectionInfo {
  /** The client and the target. A connection with no TCP leg has a label instead. */
  readonly endpoints?: readonly [Endpoint, Endpoint];
  readonly label?: string;
  readonly tls: boolean;
}

/** Takes what happens on one relayed connection. */
export interface ConnectionLog {
  /** The bytes are valid only during the call. */
  data(side: Side, bytes: Buffer): void;
  end(side: Side, how: Close['how']): void;
  report(kind: FindingKind, text: string): void;
  close(): void;
}

/** Takes what happens in a relay. No call may block or throw, since traffic waits for it. */
export interface RelayLog {
  open(info: ConnectionInfo): ConnectionLog;
  report(kind: FindingKind, text: string): void;
}

/** Something that passes traffic on. */
export interface Forwarder {
  /** No connection is open, or being opened. */
  readonly isIdle: boolean;
  /** Bytes were read from one side that the other has not taken yet. */
  readonly holdsBytes: boolean;
  close(): void;
}
