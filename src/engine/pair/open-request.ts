import type { PairKey } from '../../kit/dissector.js';
import type { FindingDetails, TrackedRequest } from '../../kit/tracker.js';
import type { Peer } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { MessageHead } from '../../model/message-head.js';
import type { Stamp, Time } from '../../model/time.js';

/** What a dissector said of a request. */
export interface RequestDetails {
  readonly key: PairKey | undefined;
  readonly memo: unknown;
  readonly facts: unknown;
  readonly optional: boolean;
}

export interface RequestOrigin {
  reportOnRequest(request: OpenRequest, kind: FindingKind, text: string, details?: FindingDetails): void;
}

/** A request that awaits its last response. A run may hold very many, so it keeps only what its stream does not. */
export class OpenRequest implements TrackedRequest<unknown> {
  readonly number: number;
  readonly type: string;
  readonly subtype: string | null;
  readonly from: Peer;
  readonly offset: number;
  readonly length: number;
  /** Empty unless an output shows Info. */
  readonly info: string;
  /** Of its last byte. */
  readonly stamp: Stamp;
  readonly key: PairKey | undefined;
  readonly memo: unknown;
  readonly facts: unknown;
  readonly optional: boolean;
  /** It has had a response that promised more. */
  partlyAnswered = false;
  /** Requests may have been lost between the previous one and this. */
  afterLoss = false;
  older: OpenRequest | null = null;
  newer: OpenRequest | null = null;
  /** Open requests with one key form a ring, in order. The index holds the newest, so this leads to the oldest. */
  nextWithKey: OpenRequest = this;
  private readonly origin: RequestOrigin;

  constructor(head: MessageHead, info: string, stamp: Stamp, details: RequestDetails, origin: RequestOrigin) {
    this.number = head.number;
    this.type = head.type;
    this.subtype = head.subtype;
    this.from = head.from;
    this.offset = head.offset;
    this.length = head.length;
    this.info = info;
    this.stamp = stamp;
    this.key = details.key;
    this.memo = details.memo;
    this.facts = details.facts;
    this.optional = details.optional;
    this.origin = origin;
  }

  get packet(): number | null {
    return this.stamp.packet;
  }

  get time(): Time | null {
    return this.stamp.time;
  }

  report(kind: FindingKind, text: string, details?: FindingDetails): void {
    this.origin.reportOnRequest(this, kind, text, details);
  }
}
